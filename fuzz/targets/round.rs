#![no_main]

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| carrywise_fuzz::round(bytes));
