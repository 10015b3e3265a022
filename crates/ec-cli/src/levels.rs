//! The levels of gzip and zstd, in terms of ours.

use std::ffi::OsString;

use clap::builder::{PossibleValue, PossibleValuesParser, TypedValueParser};
use ec_pack::Level;

/// zstd's default is 3 and gzip's 6; gzip's best is 9 and zstd's 19.
fn numbers(level: Level) -> &'static [&'static str] {
    match level {
        Level::Fast => &["1", "2"],
        Level::Max => &[
            "9", "10", "11", "12", "13", "14", "15", "16", "17", "18", "19",
        ],
        _ => &["3", "4", "5", "6", "7", "8"],
    }
}

/// Takes a level's name or one of its numbers.
pub(crate) fn parser() -> impl TypedValueParser<Value = Level> {
    let value = |&level: &Level| PossibleValue::new(level.name()).aliases(numbers(level));
    PossibleValuesParser::new(Level::ALL.iter().map(value)).try_map(|word| {
        let numbered = (Level::ALL.iter()).find(|&&level| numbers(level).contains(&&*word));
        numbered.map_or_else(|| word.parse(), |&level| Ok(level))
    })
}

/// Turns `-19` into `--level=19` for `compress`, also amid other letters, as in `-9c`.
///
/// To clap, `-19` would be the two flags `-1` and `-9`.
pub(crate) fn spell_out(args: Vec<OsString>) -> Vec<OsString> {
    if args.get(1).is_none_or(|command| command != "compress") {
        return args;
    }
    let mut args = args.into_iter();
    let mut spelt = Vec::new();
    for arg in args.by_ref() {
        let ends_flags = arg == "--";
        match arg.to_str().and_then(split_at_number) {
            Some((before, number, after)) => {
                let flags = |letters: &str| (!letters.is_empty()).then(|| format!("-{letters}"));
                let words = [
                    flags(before),
                    Some(format!("--level={number}")),
                    flags(after),
                ];
                spelt.extend(words.into_iter().flatten().map(OsString::from));
            }
            None => spelt.push(arg),
        }
        if ends_flags {
            break;
        }
    }
    spelt.extend(args);
    spelt
}

/// Splits a word of short flags round its first number, unless that is in the value of a flag.
fn split_at_number(word: &str) -> Option<(&str, &str, &str)> {
    let letters = word.strip_prefix('-')?;
    let (before, rest) = letters.split_at(letters.find(|c: char| c.is_ascii_digit())?);
    let after = rest.trim_start_matches(|c: char| c.is_ascii_digit());
    let number = &rest[..rest.len() - after.len()];
    (!before.contains(['-', 'o', 'T'])).then_some((before, number, after))
}
