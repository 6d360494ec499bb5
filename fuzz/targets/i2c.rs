#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("i2c"), |data: &[u8]| lcdscope_fuzz::links::i2c(data));
