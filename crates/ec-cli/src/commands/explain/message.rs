//! What the two arithmetic coders are given: a model for each position, and a message.

use crate::error::{Error, Result};
use crate::lesson::source::{SourceArgs, check_message_len};
use crate::typed::{NamedSource, quoted};

#[derive(clap::Args)]
pub(super) struct MessageArgs {
    /// The symbols to encode: cab, or 's2 s1 s3' [default: the --text]
    #[arg(long, value_name = "SYMBOLS", allow_hyphen_values = true)]
    message: Option<String>,
    /// The probabilities for the next symbol of the message; repeat it, and the last one stays
    #[arg(long, value_name = "LIST", allow_hyphen_values = true)]
    then: Vec<String>,
    /// The symbol that ends a message; it is added if the message lacks it
    #[arg(long, value_name = "SYMBOL", allow_hyphen_values = true)]
    end_symbol: Option<String>,
    /// The number of symbols to decode
    #[arg(long, value_name = "N", conflicts_with_all = ["message", "end_symbol"], requires = "decode")]
    length: Option<usize>,
    #[command(flatten)]
    source: SourceArgs,
}

/// The model of each position in a message, and how the decoder knows where to stop.
pub(super) struct Models {
    /// Never empty.
    pub(super) in_turn: Vec<NamedSource>,
    end_symbol: Option<usize>,
    length: Option<usize>,
}

impl MessageArgs {
    pub(super) fn models(&self) -> Result<Models> {
        let mut in_turn = vec![self.source.read()?];
        let names = in_turn[0].names.clone();
        for list in &self.then {
            let next = self.source.parse_list("--then", list)?;
            let unnamed = (1..)
                .zip(&next.names)
                .all(|(n, name)| *name == format!("s{n}"));
            if next.names.len() != names.len() || !(unnamed || next.names == names) {
                return Err(Error::usage(
                    "--then must list the source's symbols, in the same order",
                ));
            }
            in_turn.push(NamedSource {
                names: names.clone(),
                source: next.source,
            });
        }
        let end_symbol = self
            .end_symbol
            .as_ref()
            .map(|name| in_turn[0].symbol(name))
            .transpose()?;
        check_message_len(self.length.unwrap_or(0))?;
        Ok(Models {
            in_turn,
            end_symbol,
            length: self.length,
        })
    }

    /// The symbols to encode. A decoder that has no end symbol is told how many they are.
    pub(super) fn message(&self, models: &mut Models) -> Result<Vec<usize>> {
        let text = self.message.as_ref().or(self.source.text.as_ref());
        let text = text
            .ok_or_else(|| Error::usage("give a --message to encode, or something to --decode"))?;
        let mut message = models.at(0).message(text)?;
        match models
            .end_symbol
            .map(|end| (end, message.iter().position(|&s| s == end)))
        {
            None => models.length = Some(message.len()),
            Some((end, None)) => message.push(end),
            Some((_, Some(place))) if place + 1 == message.len() => {}
            Some((end, Some(_))) => {
                let name = quoted(&models.at(0).names[end]);
                return Err(Error::usage(format!(
                    "the end symbol {name} comes before the end of the message"
                )));
            }
        }
        for (position, &symbol) in message.iter().enumerate() {
            models.at(position).check_possible(&[symbol])?;
        }
        Ok(message)
    }
}

impl Models {
    /// Which of the models codes the symbol at `position`.
    pub(super) fn turn(&self, position: usize) -> usize {
        position.min(self.in_turn.len() - 1)
    }

    pub(super) fn at(&self, position: usize) -> &NamedSource {
        &self.in_turn[self.turn(position)]
    }

    /// Calls `next` with each position until the message has ended.
    pub(super) fn decode(
        &self,
        mut next: impl FnMut(usize) -> Result<usize>,
    ) -> Result<Vec<usize>> {
        if self.length.is_none() && self.end_symbol.is_none() {
            return Err(Error::usage(
                "a decoder must know where to stop; give --length or --end-symbol",
            ));
        }
        let mut symbols = Vec::new();
        let ended = |last: Option<&usize>| last.is_some() && last == self.end_symbol.as_ref();
        while self.length != Some(symbols.len()) && !ended(symbols.last()) {
            check_message_len(symbols.len())
                .map_err(|_| Error::usage("the end symbol does not come"))?;
            symbols.push(next(symbols.len())?);
        }
        Ok(symbols)
    }
}
