#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("text_commands"), |data: &[u8]| lcdscope_fuzz::models::text_commands(data));
