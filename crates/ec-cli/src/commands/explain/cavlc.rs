//! `explain cavlc`.

use ec_bits::{MsbReader, MsbWriter};
use ec_h264::cavlc;
use ec_jpeg_entropy::block::to_zigzag;

use super::Bits;
use super::jpeg::{integers, parse_values};
use crate::error::{Error, Result};
use crate::lesson::Format;
use crate::lesson::sheet::{Cell, Sheet};

/// An H.264 residual block in CAVLC, element by element
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("input").required(true))]
#[command(after_help = "Examples:
  ec-cli explain cavlc --block '0 3 -1 0 / 0 -1 1 0 / 1 0 0 0 / 0 0 0 0'
  ec-cli explain cavlc --zigzag '-2 4 3 -3 0 0 -1' --nc 3
  ec-cli explain cavlc --decode 000010001110010111101101")]
pub(super) struct Args {
    /// A 4 x 4 block, row by row, or the 2 x 2 block of chroma DC
    #[arg(
        long,
        value_name = "VALUES",
        group = "input",
        allow_hyphen_values = true
    )]
    #[arg(conflicts_with_all = ["ac", "chroma_dc"])]
    block: Option<String>,
    /// The levels in scan order; zeros at the end may be left out
    #[arg(
        long,
        value_name = "VALUES",
        group = "input",
        allow_hyphen_values = true
    )]
    zigzag: Option<String>,
    /// The bits of one block, to decode
    #[arg(long, value_name = "BITS", group = "input")]
    decode: Option<String>,
    /// nC: the mean number of coefficients in the blocks to the left and above
    #[arg(long, value_name = "N", default_value_t = 0)]
    #[arg(value_parser = clap::value_parser!(u8).range(..=16))]
    nc: u8,
    /// A block of 15 levels, whose DC is coded elsewhere
    #[arg(long, conflicts_with = "chroma_dc")]
    ac: bool,
    /// A block of 4 chroma DC levels, which has tables of its own
    #[arg(long, conflicts_with = "nc")]
    chroma_dc: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) fn run(args: &Args) -> Result<()> {
    let levels = args.read_levels()?;
    let mut writer = MsbWriter::new();
    cavlc::write_block(&mut writer, &levels, args.nc).map_err(Error::failed)?;
    let bits = Bits::written(writer);
    let steps = cavlc::explain(&levels, args.nc).map_err(Error::failed)?;
    let rows = steps.into_iter().map(|step| {
        vec![
            Cell::text(step.element.name()),
            Cell::Integer(step.value.into()),
            Cell::Text(step.bits),
            Cell::Text(step.reason),
        ]
    });

    let mut sheet = Sheet::default();
    sheet.fact("zigzag", integers(&levels));
    sheet.table("steps", &["element", "value", "bits", "why"], rows);
    sheet.fact("bits", Cell::text(&bits.text));
    sheet.fact_with("length", Cell::count(bits.text.len()), "bits");
    sheet.fact("decoded", integers(&decode(&bits, levels.len(), args.nc)?));
    args.format.print(&sheet)
}

fn decode(bits: &Bits, len: usize, nc: u8) -> Result<Vec<i16>> {
    let (mut reader, mut levels) = (MsbReader::new(&bits.bytes), vec![0; len]);
    let read = cavlc::read_block(&mut reader, &mut levels, nc);
    match bits.len().checked_sub(reader.position()) {
        None => Err(Error::failed("the bits end inside the block")),
        Some(extra) if extra > 0 && read.is_ok() => Err(Error::failed(format!(
            "the block ends after {} of the {} bits",
            reader.position(),
            bits.len()
        ))),
        Some(_) => read.map(|_| levels).map_err(Error::failed),
    }
}

impl Args {
    fn read_levels(&self) -> Result<Vec<i16>> {
        let len = if self.chroma_dc {
            4
        } else {
            16 - usize::from(self.ac)
        };
        if let Some(text) = &self.decode {
            return decode(&Bits::parse(text)?, len, self.nc);
        }
        let text = self.block.as_ref().or(self.zigzag.as_ref());
        let mut values = parse_values(text.map_or("", String::as_str))?;
        match (self.block.is_some(), values.len()) {
            (true, 16) => Ok(to_zigzag(&values, 4)),
            (true, 4) => Ok(values),
            (true, count) => Err(Error::usage(format!(
                "a block has 16 values, or 4 for chroma DC, not {count}"
            ))),
            (false, count) if count > len => Err(Error::usage(format!(
                "{count} values are more than the {len} of this block"
            ))),
            (false, _) => {
                values.resize(len, 0);
                Ok(values)
            }
        }
    }
}
