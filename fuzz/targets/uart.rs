#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("uart"), |data: &[u8]| lcdscope_fuzz::links::uart(data));
