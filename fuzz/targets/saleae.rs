#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("saleae"), |data: &[u8]| lcdscope_fuzz::files::saleae(data));
