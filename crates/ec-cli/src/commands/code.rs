//! `ec-cli code`.

use ec_huffman::{Codebook, ModifiedCode, build};
use ec_models::analysis::Source;

use crate::error::{Error, Result};
use crate::lesson::Output;
use crate::lesson::figures::{Code, add_compactness, add_kraft_sum, digit_name};
use crate::lesson::sheet::{Cell, Sheet};
use crate::lesson::source::SourceArgs;
use crate::lesson::svg::tree::Node;

/// Build a prefix code, and print its table and figures
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli code huffman --probs 0.4,1/5,20%,0.15,0.05
  ec-cli code limited --max-length 4 --text 'to be or not to be' --svg tree.svg
  ec-cli code huffman --probs a=95,b=2,c=3 --extend 2")]
pub(crate) struct Args {
    /// How to build the code
    method: Method,
    /// The number of different digits (huffman, min-variance and shannon)
    #[arg(long, value_name = "R", default_value_t = 2, value_parser = clap::value_parser!(u32).range(2..=36))]
    radix: u32,
    /// Code blocks of N symbols
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = clap::value_parser!(u32).range(1..))]
    extend: u32,
    /// The longest codeword allowed, in bits (limited)
    #[arg(long, value_name = "N", required_if_eq_any = [("method", "limited"), ("method", "package-merge")])]
    max_length: Option<u32>,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    source: SourceArgs,
}

#[derive(Clone, Copy, PartialEq, Eq, clap::ValueEnum)]
enum Method {
    /// The least average length
    Huffman,
    /// The Huffman code with the most even lengths
    MinVariance,
    /// The least average length with no codeword above --max-length (package-merge)
    #[value(alias = "package-merge")]
    Limited,
    /// Huffman with one escape, ELSE, for all the rare symbols
    Modified,
    /// Lengths of ceil(-log p), and digits of the cumulative probability
    Shannon,
    /// Splits into halves of nearly equal probability
    #[value(alias = "fano")]
    ShannonFano,
    /// The least average length with codewords in the order of the symbols
    HuTucker,
}

pub(crate) fn run(args: Args) -> Result<()> {
    args.check_options()?;
    let mut named = args.source.read()?;
    if args.method == Method::HuTucker && args.source.text.is_some() {
        named = named.sorted()?;
    }
    let named = named.extension(args.extend)?;
    let (codebook, modified) = args.build(&named.source).map_err(Error::usage)?;
    let code = Code::from(&codebook);
    let figures = code.figures(&named)?;

    let mut sheet = Sheet::default();
    code.add_table(&mut sheet, &named, args.output.format.json);
    code.add_figures(&mut sheet, &figures, args.extend);
    add_kraft_sum(&mut sheet, figures.kraft_sum());
    add_compactness(&mut sheet, &figures, true, args.extend);
    let stored = modified
        .as_ref()
        .map_or(figures.codebook_size(), ModifiedCode::codebook_size);
    sheet.fact_with("codebook size", Cell::count(stored), digit_name(code.radix));
    if let Some(modified) = modified {
        let then = format!(
            "(ELSE), then the symbol's number in {} bits",
            modified.raw_length()
        );
        sheet.fact_with(
            "escape",
            modified.escape().map_or(Cell::Empty, Cell::text),
            then,
        );
    }
    args.output.show(&sheet, || {
        Ok(Node::of_code(&code.codewords, Some(&named))?
            .draw()
            .finish("Code tree"))
    })
}

impl Args {
    fn check_options(&self) -> Result<()> {
        let any_radix = matches!(
            self.method,
            Method::Huffman | Method::MinVariance | Method::Shannon
        );
        if self.radix != 2 && !any_radix {
            return Err(Error::usage(
                "this method is binary; --radix goes with huffman, min-variance and shannon",
            ));
        }
        if self.max_length.is_some() && self.method != Method::Limited {
            return Err(Error::usage("--max-length goes with the method 'limited'"));
        }
        Ok(())
    }

    fn build(
        &self,
        source: &Source,
    ) -> std::result::Result<(Codebook, Option<ModifiedCode>), ec_huffman::Error> {
        let codebook = match self.method {
            Method::Huffman => build::huffman(source, self.radix)?,
            Method::MinVariance => build::min_variance(source, self.radix)?,
            Method::Limited => build::limited(source, self.max_length.unwrap_or(u32::MAX))?,
            Method::Shannon => build::shannon(source, self.radix)?,
            Method::ShannonFano => build::shannon_fano(source),
            Method::HuTucker => build::hu_tucker(source),
            Method::Modified => {
                let modified = ModifiedCode::new(source);
                return Ok((modified.to_codebook(), Some(modified)));
            }
        };
        Ok((codebook, None))
    }
}
