#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("multiplex"), |data: &[u8]| lcdscope_fuzz::links::multiplex(data));
