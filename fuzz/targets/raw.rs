#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("raw"), |data: &[u8]| lcdscope_fuzz::files::raw(data));
