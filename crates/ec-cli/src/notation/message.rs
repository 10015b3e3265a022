//! Messages as people type them.

use std::collections::HashMap;

use ec_models::analysis::Source;

use super::typed::{NamedSource, quoted};

/// A trace grows with the square of the message.
const MAX_MESSAGE_LEN: usize = 1000;

/// The characters of `text` in order of first appearance.
pub(crate) fn count_characters(text: &str) -> Result<NamedSource, String> {
    let mut places = HashMap::new();
    let (mut names, mut counts) = (Vec::new(), Vec::new());
    for c in text.chars() {
        let place = *places.entry(c).or_insert(names.len());
        if place == names.len() {
            names.push(c.to_string());
            counts.push(0u64);
        }
        counts[place] += 1;
    }
    let source = Source::from_weights(counts).map_err(|_| "the text is empty")?;
    Ok(NamedSource { names, source })
}

impl NamedSource {
    pub(crate) fn has_short_names(&self) -> bool {
        self.names.iter().all(|name| name.chars().count() == 1)
    }

    pub(crate) fn symbol(&self, name: &str) -> Result<usize, String> {
        self.names
            .iter()
            .position(|known| known == name)
            .ok_or_else(|| {
                let known: Vec<_> = self.names.iter().take(8).map(|name| quoted(name)).collect();
                let more = if self.names.len() > known.len() {
                    ", ..."
                } else {
                    ""
                };
                format!(
                    "{} is not a symbol; they are {}{more}",
                    quoted(name),
                    known.join(", ")
                )
            })
    }

    /// Reads names with spaces or commas between them; names of one character need neither.
    pub(crate) fn message(&self, text: &str) -> Result<Vec<usize>, String> {
        let is_gap = |c: char| c.is_whitespace() || c == ',';
        let names: Vec<String> = if self.has_short_names() {
            let characters = text.chars().map(String::from);
            characters
                .filter(|c| self.names.contains(c) || !c.starts_with(is_gap))
                .collect()
        } else {
            // A comma lets names hold spaces.
            let words = text.split(|c| {
                if text.contains(',') {
                    c == ','
                } else {
                    is_gap(c)
                }
            });
            words
                .map(str::trim)
                .filter(|word| !word.is_empty())
                .map(Into::into)
                .collect()
        };
        check_message_len(names.len())?;
        names.iter().map(|name| self.symbol(name)).collect()
    }

    /// Fails unless every symbol of `message` has a probability.
    pub(crate) fn check_possible(&self, message: &[usize]) -> Result<(), String> {
        match message
            .iter()
            .find(|&&symbol| self.source.range(symbol).is_none())
        {
            Some(&symbol) => Err(format!(
                "{} has probability 0, so it cannot be coded",
                quoted(&self.names[symbol])
            )),
            None => Ok(()),
        }
    }
}

pub(crate) fn check_message_len(len: usize) -> Result<(), String> {
    if len > MAX_MESSAGE_LEN {
        return Err(format!(
            "{len} symbols are too many to explain; the limit is {MAX_MESSAGE_LEN}"
        ));
    }
    Ok(())
}
