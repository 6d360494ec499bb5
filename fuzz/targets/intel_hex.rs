#![no_main]

libfuzzer_sys::fuzz_target!(init: lcdscope_fuzz::seeds::plant("intel_hex"), |data: &[u8]| lcdscope_fuzz::languages::intel_hex(data));
