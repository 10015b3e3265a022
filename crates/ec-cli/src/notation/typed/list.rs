//! A list on the command line, such as `0.4,1/5,40%` or `a=3; b=1`.

use num_rational::BigRational;
use num_traits::One;

use super::{Entry, NamedSource, Number, Sum, into_source};

/// Reads values, each with an optional `name=`, separated by commas, semicolons or spaces.
///
/// # Errors
///
/// A message that names the item and the cause.
pub fn parse_list(text: &str, sum: Sum) -> Result<NamedSource, String> {
    let text = text.trim();
    let bare = [('[', ']'), ('(', ')'), ('{', '}')]
        .iter()
        .find_map(|&(open, close)| text.strip_prefix(open)?.strip_suffix(close));
    let items = split(bare.unwrap_or(text));
    if items.is_empty() {
        return Err("the list is empty".into());
    }
    if text.contains(',') && are_halves_of_decimals(&items) {
        return Err(
            "these could be counts or decimals written with commas; separate decimals \
                    with semicolons (0,4;0,6), and counts with spaces"
                .into(),
        );
    }
    let entries = items.iter().enumerate().map(|(index, item)| {
        let (name, value) = item.rsplit_once(['=', ':']).unzip();
        Entry::new(
            format!("item {}", index + 1),
            index,
            name,
            value.unwrap_or(item),
            Number::parse,
        )
    });
    into_source(entries.collect::<Result<_, _>>()?, sum)
}

fn split(text: &str) -> Vec<String> {
    let words = words(text);
    let commas_are_decimal = words.len() > 1
        && words.iter().all(|word| {
            let value = word.rsplit(['=', ':']).next().unwrap_or(word);
            !word.starts_with(',') && !word.ends_with(',') && value.matches(',').count() <= 1
        });
    let separator = match text {
        _ if text.contains(';') => ';',
        _ if commas_are_decimal => return words,
        _ => ',',
    };
    text.split_terminator(separator).map(String::from).collect()
}

/// Splits at white space, except where it stands inside `a = 1 / 4` or `25 %`.
fn words(text: &str) -> Vec<String> {
    let mut words: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        match words.last_mut() {
            Some(last)
                if word.starts_with(['%', '/', '=', ':']) || last.ends_with(['/', '=', ':']) =>
            {
                last.push_str(word);
            }
            _ => words.push(word.into()),
        }
    }
    words
}

/// Whether the list is like `0,4,0,6`.
fn are_halves_of_decimals(items: &[String]) -> bool {
    let (pairs, odd) = items.as_chunks::<2>();
    let mut decimals = pairs.iter().map(|[whole, fraction]| {
        Number::parse(&format!("0.{fraction}"))
            .ok()
            .filter(|_| whole.trim() == "0")
    });
    let sum = decimals.try_fold(BigRational::default(), |sum, number| {
        Some(sum + number?.value)
    });
    odd.is_empty() && sum.is_some_and(|sum| sum.is_one())
}
