#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("dsview"), |data: &[u8]| lcdscope_fuzz::files::dsview(data));
