#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("script"), |data: &[u8]| lcdscope_fuzz::languages::script(data));
