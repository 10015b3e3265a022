//! `explain golomb` and the other integer codes.

use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{
    Code, Codeword, EliasDelta, EliasGamma, ExpGolomb, Golomb, Polarity, Rice, TruncatedBinary,
    TruncatedUnary, Unary, from_signed, to_signed,
};

use super::Bits;
use crate::error::{Error, Result};
use crate::lesson::Format;
use crate::lesson::sheet::{Cell, Sheet};

#[derive(clap::Subcommand)]
pub(super) enum Method {
    /// A value as the length of a run
    #[command(after_help = "Example:\n  ec-cli explain unary --max 4 0 1 4")]
    Unary {
        /// The largest value, whose run needs no end bit
        #[arg(long, value_name = "N")]
        max: Option<u64>,
        #[command(flatten)]
        run: Run,
        #[command(flatten)]
        values: Values,
    },
    /// Values below m, in bits of two lengths
    #[command(after_help = "Example:\n  ec-cli explain truncated-binary -m 5 0 3 4")]
    TruncatedBinary {
        /// The number of values
        #[arg(short, long)]
        m: u64,
        #[command(flatten)]
        values: Values,
    },
    /// The quotient by m in unary, then the remainder in truncated binary
    #[command(after_help = "Example:\n  ec-cli explain golomb -m 5 0 7 13")]
    Golomb {
        /// The divisor [default: the best for the values]
        #[arg(short, long, required_unless_present = "values")]
        m: Option<u64>,
        #[command(flatten)]
        run: Run,
        #[command(flatten)]
        values: Values,
    },
    /// The Golomb code with m = 2^k
    #[command(after_help = "Example:\n  ec-cli explain rice -k 2 9")]
    Rice {
        /// The bits of the remainder [default: the best for the values]
        #[arg(short, long, required_unless_present = "values")]
        k: Option<u32>,
        #[command(flatten)]
        run: Run,
        #[command(flatten)]
        values: Values,
    },
    /// Groups that double in size: the group in unary, then the offset in it
    #[command(
        after_help = "Examples:\n  ec-cli explain exp-golomb 228\n  ec-cli explain exp-golomb --decode 00000100111"
    )]
    ExpGolomb {
        /// The order: the first group has 2^k values
        #[arg(short, long, default_value_t = 0)]
        k: u32,
        #[command(flatten)]
        values: Values,
    },
    /// Elias gamma: a value's length in unary, then its bits
    #[command(after_help = "Example:\n  ec-cli explain gamma 1 9")]
    Gamma(Values),
    /// Elias delta: a value's length in gamma, then its bits
    #[command(after_help = "Example:\n  ec-cli explain delta 1 1000")]
    Delta(Values),
}

#[derive(clap::Args)]
pub(super) struct Run {
    /// Write runs of ones, ended by a zero
    #[arg(long)]
    ones: bool,
}

impl Run {
    fn polarity(&self) -> Polarity {
        if self.ones {
            Polarity::Ones
        } else {
            Polarity::Zeros
        }
    }
}

#[derive(clap::Args)]
pub(super) struct Values {
    /// The integers to encode
    #[arg(
        value_name = "VALUE",
        required_unless_present = "decode",
        allow_negative_numbers = true,
        value_delimiter = ','
    )]
    values: Vec<i128>,
    /// Bits to decode instead
    #[arg(long, value_name = "BITS", conflicts_with = "values")]
    decode: Option<String>,
    /// First map 0, 1, -1, 2, -2, ... to 0, 1, 2, 3, 4, ...
    #[arg(long)]
    signed: bool,
    #[command(flatten)]
    format: Format,
}

pub(super) fn run(method: Method) -> Result<()> {
    let mut sheet = Sheet::default();
    match method {
        Method::Unary {
            max: None,
            run,
            values,
        } => values.explain(sheet, Unary::new(run.polarity()), no_meaning),
        Method::Unary {
            max: Some(max),
            run,
            values,
        } => values.explain(sheet, TruncatedUnary::new(run.polarity(), max), no_meaning),
        Method::TruncatedBinary { m, values } => values.explain(
            sheet,
            TruncatedBinary::new(m).map_err(Error::usage)?,
            no_meaning,
        ),
        Method::Golomb { m, run, values } => {
            let best = Golomb::for_sample(&values.numbers()?);
            let code = m.map_or(Ok(best), Golomb::new).map_err(Error::usage)?;
            sheet.fact("m", Cell::Integer(code.m().into()));
            values.explain(
                sheet,
                code.with_polarity(run.polarity()),
                division(code.m().into()),
            )
        }
        Method::Rice { k, run, values } => {
            let best = Rice::for_sample(&values.numbers()?);
            let code = k.map_or(Ok(best), Rice::new).map_err(Error::usage)?;
            sheet.fact("k", Cell::Integer(code.k().into()));
            values.explain(
                sheet,
                code.with_polarity(run.polarity()),
                division(1 << code.k()),
            )
        }
        Method::ExpGolomb { k, values } => values.explain(
            sheet,
            ExpGolomb::new(k).map_err(Error::usage)?,
            offset_in_group,
        ),
        Method::Gamma(values) => values.explain(sheet, EliasGamma, offset_in_group),
        Method::Delta(values) => values.explain(sheet, EliasDelta, offset_in_group),
    }
}

fn no_meaning(number: u64, _: &Codeword) -> String {
    number.to_string()
}

fn division(m: u128) -> impl Fn(u64, &Codeword) -> String {
    move |number, codeword| {
        let quotient = u128::from(codeword.run().unwrap_or(0));
        format!(
            "{number} = {quotient} x {m} + {}",
            u128::from(number) - quotient * m
        )
    }
}

/// The run, and in a delta code the first field, choose the group; the last field is the offset.
fn offset_in_group(number: u64, codeword: &Codeword) -> String {
    let offset = codeword.fields().last().map_or(0, |field| field.value());
    format!("{number} = {} + {offset}", number - offset)
}

impl Values {
    /// The values as the code takes them.
    fn numbers(&self) -> Result<Vec<u64>> {
        let number = |&value: &i128| {
            let number = match self.signed {
                true => i64::try_from(value).map(from_signed),
                false if value < 0 => {
                    return Err(Error::usage(format!("{value} is negative; add --signed")));
                }
                false => u64::try_from(value),
            };
            number.map_err(|_| Error::usage(format!("{value} does not fit in 64 bits")))
        };
        self.values.iter().map(number).collect()
    }

    fn value(&self, number: u64) -> Cell {
        Cell::Integer(if self.signed {
            to_signed(number).into()
        } else {
            number.into()
        })
    }

    fn explain(
        &self,
        mut sheet: Sheet,
        code: impl Code,
        meaning: impl Fn(u64, &Codeword) -> String,
    ) -> Result<()> {
        let row = |number: u64| {
            let codeword = code.codeword(number).map_err(Error::usage)?;
            let run = codeword
                .run()
                .map_or(Cell::Empty, |run| Cell::Integer(run.into()));
            let (meaning, parts) = (meaning(number, &codeword), format!("{codeword:#}"));
            Ok(vec![
                self.value(number),
                Cell::Text(meaning),
                run,
                Cell::Text(parts),
            ])
        };
        let bits = if let Some(text) = &self.decode {
            Bits::parse(text)?
        } else {
            let (numbers, mut writer) = (self.numbers()?, MsbWriter::new());
            code.write_slice(&mut writer, &numbers)
                .map_err(Error::usage)?;
            let rows: Vec<_> = numbers.into_iter().map(row).collect::<Result<_>>()?;
            sheet.table("encoding", &["value", "coded as", "run", "parts"], rows);
            let bits = Bits::written(writer);
            sheet.fact_with(
                "encoded",
                Cell::text(&bits.text),
                format!("({} bits)", bits.len()),
            );
            bits
        };
        let numbers = read_all(code, &bits, self.values.len())?;
        let backwards = |&number: &u64| Ok(row(number)?.into_iter().rev().collect());
        let rows: Vec<_> = numbers.iter().map(backwards).collect::<Result<_>>()?;
        sheet.table("decoding", &["parts", "run", "coded as", "value"], rows);
        sheet.fact(
            "decoded",
            numbers.iter().map(|&number| self.value(number)).collect(),
        );
        self.format.print(&sheet)
    }
}

/// Reads until the bits are used up, and at least `count` values: a code may spend no bits.
fn read_all(code: impl Code, bits: &Bits, count: usize) -> Result<Vec<u64>> {
    let mut reader = MsbReader::new(&bits.bytes);
    let mut numbers = Vec::new();
    while reader.position() < bits.len() || numbers.len() < count {
        let start = reader.position();
        let fault =
            |cause: &dyn std::fmt::Display| Error::usage(format!("at bit {}: {cause}", start + 1));
        numbers.push(code.read(&mut reader).map_err(|cause| fault(&cause))?);
        if reader.position() > bits.len() {
            return Err(fault(&ec_golomb::Error::UnexpectedEnd));
        }
        if reader.position() == start && start < bits.len() {
            return Err(fault(&"this code has only the empty codeword"));
        }
    }
    Ok(numbers)
}
