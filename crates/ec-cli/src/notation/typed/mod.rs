//! Probabilities as people type them, on a command line or in a spreadsheet.
//!
//! Every form gives the weights of the clean one, or a message that names the cause. Where a
//! form has two readings, neither is guessed.

mod encoding;
mod list;
mod number;
mod rows;
mod table;

use std::collections::HashMap;

use ec_models::analysis::Source;
use num_bigint::BigInt;
use num_rational::BigRational;
use num_traits::{One, Signed, ToPrimitive};

pub use list::parse_list;
pub use table::{Table, parse_table};

pub(crate) use number::Number;

/// A source whose symbols have names.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct NamedSource {
    /// Each symbol's name, exactly as given; no two are the same.
    pub names: Vec<String>,
    /// Their weights.
    pub source: Source,
}

/// Whether probabilities must add up to 1. Counts never need to.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Sum {
    /// Any other sum is an error.
    MustBeOne,
    /// They are scaled until they do.
    Normalize,
}

/// A spreadsheet saves 1/3 with nine or more digits. A sum that is off by less than one part in
/// this many comes from such rounding, not from a slip.
const ROUNDING: u32 = 10_000_000;

/// One symbol as typed.
struct Entry {
    /// Such as "line 3", for messages.
    place: String,
    name: String,
    text: String,
    number: Number,
}

impl Entry {
    /// `parse` reads `text`; a symbol with no name is called after its `index`.
    fn new(
        place: String,
        index: usize,
        name: Option<&str>,
        text: &str,
        parse: fn(&str) -> Result<Number, &'static str>,
    ) -> Result<Self, String> {
        let name = name.map_or_else(|| format!("s{}", index + 1), |name| trim(name).into());
        if name.is_empty() {
            return Err(format!("{place}: the symbol's name is missing"));
        }
        if text.trim().is_empty() {
            return Err(format!("{place}: {} has no value", quoted(&name)));
        }
        let number = parse(text);
        let text = quoted(text.trim());
        match number {
            Err(cause) => Err(format!("{place}: {text} {cause}")),
            Ok(number) if number.value.is_negative() => Err(format!("{place}: {text} is negative")),
            Ok(number) => Ok(Self {
                place,
                name,
                text,
                number,
            }),
        }
    }
}

/// Drops the padding around a name, unless white space is the symbol itself.
fn trim(name: &str) -> &str {
    let padding = |c: char| c.is_whitespace() || matches!(c, '\u{200b}' | '\u{feff}');
    Some(name.trim_matches(padding))
        .filter(|rest| !rest.is_empty())
        .unwrap_or(name)
}

/// Text for a message: in quotes, short and harmless to a terminal.
pub(crate) fn quoted(text: &str) -> String {
    match text.char_indices().nth(40) {
        Some((end, _)) => format!("'{}...'", crate::notation::escape(&text[..end])),
        None => format!("'{}'", crate::notation::escape(text)),
    }
}

fn into_source(entries: Vec<Entry>, sum: Sum) -> Result<NamedSource, String> {
    let mut places = HashMap::new();
    for Entry { place, name, .. } in &entries {
        if let Some(first) = places.insert(name, place) {
            return Err(format!(
                "{place}: the symbol {} is repeated from {first}",
                quoted(name)
            ));
        }
    }
    let (weights, denominator) = over_one_denominator(&entries)
        .ok_or("the values have too many digits to be kept exact; round them")?;
    let total = BigRational::new(
        weights.iter().map(|&w| BigInt::from(w)).sum(),
        denominator.into(),
    );
    let is_one = ((&total - BigRational::one()).abs() * BigInt::from(ROUNDING)) < One::one();
    if !is_one && let Some(entry) = entries.iter().find(|entry| entry.number.may_be_thousands) {
        let Entry { place, text, .. } = entry;
        return Err(format!(
            "{place}: {text} could be a decimal or a count in thousands; write counts without separators"
        ));
    }
    let counts = denominator == 1 && !entries.iter().any(|entry| entry.number.is_percentage);
    if !is_one && !counts && sum == Sum::MustBeOne {
        return Err(wrong_sum(
            &total,
            entries.iter().all(|entry| entry.number.is_percentage),
        ));
    }
    let source = Source::from_weights(weights).map_err(|error| error.to_string())?;
    Ok(NamedSource {
        names: entries.into_iter().map(|entry| entry.name).collect(),
        source,
    })
}

/// The numerators, and the least common denominator, if they fit.
fn over_one_denominator(entries: &[Entry]) -> Option<(Vec<u128>, u128)> {
    let values = || entries.iter().map(|entry| &entry.number.value);
    let mut common = 1u128;
    for value in values() {
        common = common.checked_mul((value * BigInt::from(common)).denom().to_u128()?)?;
    }
    let weights = values().map(|value| (value * BigInt::from(common)).numer().to_u128());
    Some((weights.collect::<Option<_>>()?, common))
}

fn wrong_sum(total: &BigRational, percentages: bool) -> String {
    let rounded = |value: BigRational| (value.to_f64().unwrap_or(f64::NAN) * 1e8).round() / 1e8;
    let fault = if percentages {
        format!(
            "the percentages sum to {}%, not 100%",
            rounded(total * BigInt::from(100))
        )
    } else {
        format!("the probabilities sum to {}, not 1", rounded(total.clone()))
    };
    format!("{fault}; correct them, give fractions or counts, or add --normalize")
}

#[cfg(test)]
mod tests;
