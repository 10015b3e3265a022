//! Any bytes, read as a table or a list of probabilities, give a sound source or a safe message.

#![no_main]

use std::collections::HashSet;

use ec_cli::typed::{NamedSource, Sum, parse_list, parse_table};

fn check(result: Result<NamedSource, String>) {
    match result {
        Ok(NamedSource { names, source }) => {
            assert_eq!(
                names.iter().collect::<HashSet<_>>().len(),
                source.alphabet_size()
            );
        }
        Err(message) => assert!(!message.contains(char::is_control)),
    }
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let sum = [Sum::MustBeOne, Sum::Normalize][data.len() % 2];
    check(parse_table(data, sum).map(|table| table.source));
    if let Ok(text) = str::from_utf8(data) {
        check(parse_list(text, sum));
    }
});
