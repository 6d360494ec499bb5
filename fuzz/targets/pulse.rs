#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("pulse"), |data: &[u8]| lcdscope_fuzz::links::pulse(data));
