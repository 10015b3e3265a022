//! `ec-cli explain`. Every step shown is reported by the library's own coder.

mod adaptive;
mod arithmetic;
mod cavlc;
mod golomb;
mod huffman;
mod integer;
mod jpeg;
mod message;

use ec_huffman::build::Ties;

use crate::error::{Error, Result};

/// Show a coding and its decoding, step by step
#[derive(clap::Args)]
#[command(
    subcommand_value_name = "METHOD",
    subcommand_help_heading = "Methods",
    after_help = "Examples:
  ec-cli explain huffman --text abracadabra
  ec-cli explain arithmetic --probs a=.2,b=.5,c=.3 --message cab --svg intervals.svg
  ec-cli explain exp-golomb 228"
)]
pub(crate) struct Args {
    #[command(subcommand)]
    method: Method,
}

#[derive(clap::Subcommand)]
enum Method {
    /// Huffman's merges
    Huffman(huffman::Args),
    /// Huffman's merges, with each merged node ranked above its equals
    MinVariance(huffman::Args),
    #[command(alias = "adaptive")]
    AdaptiveHuffman(adaptive::Args),
    #[command(aliases = ["arith", "exact"])]
    Arithmetic(arithmetic::Args),
    Integer(integer::Args),
    #[command(flatten)]
    Golomb(golomb::Method),
    Jpeg(jpeg::Args),
    Cavlc(cavlc::Args),
}

pub(crate) fn run(args: Args) -> Result<()> {
    match args.method {
        Method::Huffman(args) => huffman::run(args, Ties::MergedBelow),
        Method::MinVariance(args) => huffman::run(args, Ties::MergedAbove),
        Method::AdaptiveHuffman(args) => adaptive::run(args),
        Method::Arithmetic(args) => arithmetic::run(args),
        Method::Integer(args) => integer::run(args),
        Method::Golomb(method) => golomb::run(method),
        Method::Jpeg(args) => jpeg::run(args),
        Method::Cavlc(args) => cavlc::run(&args),
    }
}

/// Bits as text, and as the bytes that a decoder takes.
struct Bits {
    text: String,
    bytes: Vec<u8>,
}

impl Bits {
    /// The first `len` bits of `bytes`.
    fn new(bytes: Vec<u8>, len: u64) -> Self {
        let mut text: String = bytes.iter().map(|byte| format!("{byte:08b}")).collect();
        text.truncate(len as usize);
        Self { text, bytes }
    }

    fn written(writer: ec_bits::MsbWriter) -> Self {
        let len = writer.position();
        Self::new(writer.finish(), len)
    }

    /// Reads typed bits, which spaces may group.
    fn parse(text: &str) -> Result<Self> {
        let mut writer = ec_bits::MsbWriter::new();
        for c in text.chars().filter(|c| !c.is_whitespace()) {
            let bit = c
                .to_digit(2)
                .ok_or_else(|| Error::usage(format!("{c:?} is not a bit")))?;
            writer.write_bit(bit == 1);
        }
        Ok(Self::written(writer))
    }

    fn len(&self) -> u64 {
        self.text.len() as u64
    }

    /// The bits between two positions, as far as there are any.
    fn between(&self, start: u64, end: u64) -> &str {
        &self.text[start.min(self.len()) as usize..end.min(self.len()) as usize]
    }
}
