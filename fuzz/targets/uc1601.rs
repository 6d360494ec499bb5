#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("uc1601"), |data: &[u8]| lcdscope_fuzz::models::uc1601(data));
