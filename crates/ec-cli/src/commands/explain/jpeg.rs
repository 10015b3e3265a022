//! `explain jpeg`.

use ec_bits::{MsbReader, MsbWriter};
use ec_jpeg_entropy::block::{self, Symbol};
use ec_jpeg_entropy::{Block, Class, HuffmanTable, Tables};

use super::Bits;
use crate::error::{Error, Result};
use crate::lesson::Format;
use crate::lesson::sheet::{Cell, Sheet};
use crate::typed::quoted;

const COLUMNS: &[&str] = &["kind", "run", "size", "value", "codeword", "amplitude"];

/// A JPEG block's symbols and bits, with the standard's default tables
#[derive(clap::Args)]
#[command(group = clap::ArgGroup::new("input").required(true).args(["block", "zigzag", "decode"]))]
#[command(after_help = "Examples:
  ec-cli explain jpeg --zigzag '42 16 -21 10 -15 0 0 0 3' --previous-dc 40
  ec-cli explain jpeg --block '8 5 2 0 / 3 0 0 0 / 0 0 0 0 / 1 0 0 0'")]
pub(super) struct Args {
    /// A square block, row by row; any size but 8 x 8 shows only its (run, value) symbols
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    block: Option<String>,
    /// An 8 x 8 block in zig-zag order, DC first; zeros at the end may be left out
    #[arg(long, value_name = "VALUES", allow_hyphen_values = true)]
    zigzag: Option<String>,
    /// The bits of one block, to decode
    #[arg(long, value_name = "BITS")]
    decode: Option<String>,
    /// The DC value of the block before
    #[arg(
        long,
        value_name = "VALUE",
        default_value_t = 0,
        allow_negative_numbers = true
    )]
    previous_dc: i16,
    /// Use the chrominance tables
    #[arg(long)]
    chroma: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) fn run(args: Args) -> Result<()> {
    let tables = Tables::default();
    let table = |class| {
        tables
            .huffman(class, args.chroma.into())
            .map_err(Error::failed)
    };
    let coder = Coder {
        previous_dc: args.previous_dc,
        dc: table(Class::Dc)?,
        ac: table(Class::Ac)?,
    };
    let mut sheet = Sheet::default();
    if let Some(text) = &args.decode {
        coder.add_decoding(&mut sheet, &Bits::parse(text)?, true)?;
        return args.format.print(&sheet);
    }
    let zigzag = args.read_zigzag()?;
    let used = zigzag
        .iter()
        .rposition(|&value| value != 0)
        .map_or(1, |last| last + 1);
    let zeros = format!("and {} zeros", zigzag.len() - used);
    sheet.fact_with(
        "zigzag",
        integers(&zigzag[..used]),
        if used < zigzag.len() { &zeros } else { "" },
    );
    match Block::try_from(&zigzag[..]) {
        Ok(block) => {
            let bits = coder.add_encoding(&mut sheet, &block)?;
            coder.add_decoding(&mut sheet, &bits, false)?;
        }
        Err(_) => sheet.fact("symbols", block::symbols(&zigzag).map(pair).collect()),
    }
    args.format.print(&sheet)
}

impl Args {
    fn read_zigzag(&self) -> Result<Vec<i16>> {
        let text = self
            .block
            .as_ref()
            .or(self.zigzag.as_ref())
            .map_or("", String::as_str);
        let mut values = parse_values(text)?;
        let (count, side) = (values.len(), values.len().isqrt());
        if self.block.is_some() && count > 0 && side * side == count {
            Ok(block::to_zigzag(&values, side))
        } else if self.block.is_some() {
            Err(Error::usage(format!(
                "{count} values do not make a square block"
            )))
        } else if count <= 64 {
            values.resize(64, 0);
            Ok(values)
        } else {
            Err(Error::usage(format!(
                "{count} values are more than the 64 of a block"
            )))
        }
    }
}

/// Reads the numbers of a block, however its rows are set apart.
pub(super) fn parse_values(text: &str) -> Result<Vec<i16>> {
    let words = text.split(|c: char| c.is_whitespace() || ",;/[]".contains(c));
    let value = |word: &str| {
        let value = word.replace('−', "-").parse::<i16>();
        value.map_err(|_| Error::usage(format!("{} is not a 16-bit integer", quoted(word))))
    };
    words.filter(|word| !word.is_empty()).map(value).collect()
}

pub(super) fn integers(values: &[i16]) -> Cell {
    values
        .iter()
        .map(|&value| Cell::Integer(value.into()))
        .collect()
}

fn pair(symbol: Symbol) -> Cell {
    match symbol {
        Symbol::Ac { run, value } => Cell::Text(format!("({run},{value})")),
        Symbol::Zrl => Cell::text("ZRL"),
        Symbol::Eob => Cell::text("EOB"),
    }
}

struct Coder<'a> {
    previous_dc: i16,
    dc: &'a HuffmanTable,
    ac: &'a HuffmanTable,
}

impl Coder<'_> {
    fn encode(&self, block: &Block) -> Result<Bits> {
        let mut writer = MsbWriter::new();
        block::encode(block, self.previous_dc, self.dc, self.ac, &mut writer).map_err(|_| {
            Error::usage(
                "the default tables take AC values up to ±1023, and DC differences up to ±2047",
            )
        })?;
        Ok(Bits::written(writer))
    }

    fn add_encoding(&self, sheet: &mut Sheet, block: &Block) -> Result<Bits> {
        let bits = self.encode(block)?;
        sheet.table("encoding", COLUMNS, self.rows(block, &bits));
        sheet.fact_with(
            "encoded",
            Cell::text(&bits.text),
            format!("({} bits)", bits.len()),
        );
        Ok(bits)
    }

    fn add_decoding(&self, sheet: &mut Sheet, bits: &Bits, with_symbols: bool) -> Result<()> {
        let mut reader = MsbReader::new(&bits.bytes);
        let block =
            block::decode(&mut reader, self.previous_dc, self.dc, self.ac).map_err(Error::usage)?;
        let Some(unused) = bits.len().checked_sub(reader.position()) else {
            return Err(Error::usage("the bits end inside the block"));
        };
        if with_symbols {
            // The input may hold needless ZRL symbols before EOB, which the block does not record.
            sheet.table(
                "decoding",
                COLUMNS,
                self.rows(&block, &self.encode(&block)?),
            );
            sheet.fact("unused bits", Cell::Integer(unused.into()));
        }
        let raster = block::from_zigzag(&block, 8);
        let rows = raster
            .chunks(8)
            .map(|row| row.iter().map(|&v| Cell::Integer(v.into())).collect());
        sheet.table("decoded", &["0", "1", "2", "3", "4", "5", "6", "7"], rows);
        Ok(())
    }

    /// The block's symbols, each with its share of the bits that the library wrote.
    fn rows(&self, block: &Block, bits: &Bits) -> Vec<Vec<Cell>> {
        let difference = block[0].wrapping_sub(self.previous_dc);
        let dc = (
            "DC difference",
            self.dc,
            block::category(difference),
            Some(difference),
        );
        let ac = block::symbols(&block[1..]).map(|symbol| match symbol {
            Symbol::Ac { value, .. } => ("AC", self.ac, symbol.byte(), Some(value)),
            Symbol::Zrl => ("ZRL", self.ac, symbol.byte(), None),
            Symbol::Eob => ("EOB", self.ac, symbol.byte(), None),
        });
        let mut position = 0;
        let mut take = |len: u8| {
            position += u64::from(len);
            Cell::text(bits.between(position - u64::from(len), position))
        };
        let rows = std::iter::once(dc)
            .chain(ac)
            .map(|(kind, table, symbol, value)| {
                let (run, size) = (symbol >> 4, symbol & 15);
                vec![
                    Cell::text(kind),
                    Cell::Integer(run.into()),
                    Cell::Integer(size.into()),
                    value.map_or(Cell::Empty, |value| Cell::Integer(value.into())),
                    take(table.codeword(symbol).map_or(0, |(_, len)| len)),
                    take(size),
                ]
            });
        rows.collect()
    }
}
