#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("hd44780"), |data: &[u8]| lcdscope_fuzz::models::hd44780(data));
