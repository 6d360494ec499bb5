#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("csv"), |data: &[u8]| lcdscope_fuzz::files::csv(data));
