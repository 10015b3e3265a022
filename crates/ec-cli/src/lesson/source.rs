//! Sources and messages on the command line.

use std::io::Read;
use std::path::{Path, PathBuf};

use ec_models::analysis::Source;

use super::sheet::Cell;
use crate::error::{About, Error, Result};
use crate::input;
pub(crate) use crate::notation::message::{check_message_len, count_characters};
use crate::typed::{self, NamedSource, Sum};

/// Far more than any typed table; a mistaken path must not fill the memory.
const MAX_TABLE_BYTES: u64 = 16 << 20;

/// Where the probabilities come from.
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("SOURCE").args(["probs", "table", "text", "file"]))]
pub(crate) struct SourceArgs {
    /// Probabilities or counts, with or without names: 0.4,1/5,40% or a=3,b=1
    #[arg(
        long,
        value_name = "LIST",
        allow_hyphen_values = true,
        help_heading = "Source"
    )]
    probs: Option<String>,
    /// A table of symbols and their probabilities or counts, as a spreadsheet saves it
    #[arg(long, value_name = "FILE", help_heading = "Source")]
    table: Option<PathBuf>,
    /// Count the characters of a text
    #[arg(
        long,
        value_name = "STRING",
        allow_hyphen_values = true,
        help_heading = "Source"
    )]
    pub(crate) text: Option<String>,
    /// Count the bytes of a file
    #[arg(long, value_name = "FILE", help_heading = "Source")]
    file: Option<PathBuf>,
    /// Scale probabilities that do not sum to 1
    #[arg(long, alias = "normalise", help_heading = "Source")]
    normalize: bool,
}

impl SourceArgs {
    pub(crate) fn read(&self) -> Result<NamedSource> {
        let missing = "give the source with --probs, --table, --text or --file";
        self.read_optional()?.ok_or_else(|| Error::usage(missing))
    }

    pub(crate) fn read_optional(&self) -> Result<Option<NamedSource>> {
        let source = match self {
            Self {
                probs: Some(list), ..
            } => self.parse_list("--probs", list),
            Self {
                table: Some(path), ..
            } => read_table(path, self.sum()),
            Self {
                text: Some(text), ..
            } => Ok(count_characters(text)?),
            Self {
                file: Some(path), ..
            } => count_file(path),
            _ => return Ok(None),
        };
        source.map(Some)
    }

    pub(crate) fn parse_list(&self, flag: &str, list: &str) -> Result<NamedSource> {
        typed::parse_list(list, self.sum())
            .map_err(|cause| Error::usage(format!("{flag}: {cause}")))
    }

    fn sum(&self) -> Sum {
        if self.normalize {
            Sum::Normalize
        } else {
            Sum::MustBeOne
        }
    }
}

fn read_table(path: &Path, sum: Sum) -> Result<NamedSource> {
    let mut bytes = Vec::new();
    input::open(path)?
        .take(MAX_TABLE_BYTES + 1)
        .read_to_end(&mut bytes)
        .about(path)?;
    if bytes.len() as u64 > MAX_TABLE_BYTES {
        return Err(Error::about(
            path,
            "too large for a table; --file counts a file's bytes",
        ));
    }
    let table = typed::parse_table(&bytes, sum).about(path)?;
    if let Some(warning) = table.warning {
        Error::about(path, warning).print();
    }
    Ok(table.source)
}

/// The byte values that occur in a file, in order.
fn count_file(path: &Path) -> Result<NamedSource> {
    let mut file = input::open(path)?;
    let (mut counts, mut piece) = ([0u64; 256], Vec::new());
    while file
        .by_ref()
        .take(1 << 20)
        .read_to_end(&mut piece)
        .about(path)?
        > 0
    {
        for (sum, count) in counts.iter_mut().zip(ec_models::count_bytes(&piece)) {
            *sum += count;
        }
        piece.clear();
    }
    let name = |byte: u8| match byte {
        0..0x80 => char::from(byte).to_string(),
        _ => format!("{byte:#04x}"),
    };
    let occurring = (0..=u8::MAX).zip(counts).filter(|&(_, count)| count > 0);
    let (names, counts): (_, Vec<u64>) = occurring.map(|(byte, n)| (name(byte), n)).unzip();
    let source = Source::from_weights(counts)
        .or(Err("the file is empty"))
        .about(path)?;
    Ok(NamedSource { names, source })
}

impl NamedSource {
    /// The same source with its symbols in the order of their names.
    pub(crate) fn sorted(self) -> Result<Self> {
        let weights = self.source.weights().iter().copied();
        let mut pairs: Vec<(String, u128)> = self.names.into_iter().zip(weights).collect();
        pairs.sort();
        let (names, weights): (_, Vec<u128>) = pairs.into_iter().unzip();
        Ok(Self {
            names,
            source: Source::from_weights(weights).map_err(Error::failed)?,
        })
    }

    /// The source of blocks of `n` symbols.
    pub(crate) fn extension(&self, n: u32) -> Result<Self> {
        let refuse = |cause| Error::usage(format!("--extend {n} is too large to build: {cause}"));
        let source = self.source.extension(n).map_err(refuse)?;
        let gap = if self.has_short_names() { "" } else { "·" };
        let mut names = self.names.clone();
        for _ in 1..n {
            let longer = |block| {
                self.names
                    .iter()
                    .map(move |name| format!("{block}{gap}{name}"))
            };
            names = names.iter().flat_map(longer).collect();
        }
        Ok(Self { names, source })
    }

    pub(crate) fn cell(&self, symbol: usize) -> Cell {
        Cell::Symbol(self.names[symbol].clone())
    }

    pub(crate) fn cells(&self, symbols: &[usize]) -> Cell {
        symbols.iter().map(|&symbol| self.cell(symbol)).collect()
    }
}
