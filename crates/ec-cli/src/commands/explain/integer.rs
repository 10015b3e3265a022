//! `explain integer`.

use ec_arith::integer::{self, Action, Decoder, Encoder, Step};
use ec_models::StaticModel;

use super::Bits;
use super::message::{MessageArgs, Models};
use crate::error::{Error, Result};
use crate::lesson::sheet::{Cell, Sheet};
use crate::lesson::svg::intervals::{self, Span};
use crate::lesson::{Output, visible};
use crate::typed::{NamedSource, quoted};

/// Arithmetic coding with integers: scalings and pending bits
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli explain integer --probs a=13,b=32,c=19 --message cab --precision 6
  ec-cli explain integer --probs a=13,b=32,c=19 --decode 101110 --length 3")]
pub(super) struct Args {
    /// Bits to decode
    #[arg(long, value_name = "BITS", conflicts_with = "message")]
    decode: Option<String>,
    /// The bits in the coder's numbers, 6 to 64 [default: the fewest that are safe]
    #[arg(long, value_name = "BITS")]
    precision: Option<u32>,
    /// How the code ends
    #[arg(long, default_value = "two-bits")]
    ending: Ending,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: MessageArgs,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Ending {
    /// With a quarter of the range that lies inside the interval
    TwoBits,
    /// With all of the interval's lower limit
    LowerLimit,
}

/// The sources as the integer coder takes them.
struct Setting {
    models: Models,
    tables: Vec<StaticModel>,
    precision: u32,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut setting = Setting::new(args.input.models()?, args.precision)?;
    let mut sheet = Sheet::default();
    let range = format!("bits: the range is [0, {})", 1u128 << setting.precision);
    sheet.fact_with("precision", Cell::Integer(setting.precision.into()), range);
    let (bits, encoding) = match &args.decode {
        Some(text) => (Bits::parse(text)?, None),
        None => {
            let message = args.input.message(&mut setting.models)?;
            let (bits, steps) = setting.add_encoding(&mut sheet, &message, args.ending)?;
            (bits, Some(steps))
        }
    };
    let decoding = setting.add_decoding(&mut sheet, &bits)?;
    args.output.show(&sheet, || {
        Ok(setting.draw(&encoding.unwrap_or(decoding), &bits))
    })
}

fn table(named: &NamedSource) -> Result<StaticModel> {
    let frequencies: Option<Vec<u32>> = named
        .source
        .weights()
        .iter()
        .map(|&w| w.try_into().ok())
        .collect();
    let model = frequencies.and_then(|frequencies| StaticModel::new(&frequencies).ok());
    model.ok_or_else(|| {
        Error::usage("the integer coder takes counts with a total below 2^32; round the values")
    })
}

impl Setting {
    fn new(models: Models, precision: Option<u32>) -> Result<Self> {
        let tables: Vec<_> = models.in_turn.iter().map(table).collect::<Result<_>>()?;
        let needs = tables
            .iter()
            .map(integer::least_precision)
            .zip(&models.in_turn);
        let (needed, named) = needs.max_by_key(|need| need.0).unwrap_or((0, models.at(0)));
        let precision = precision.unwrap_or(needed);
        Encoder::new(precision).map_err(Error::usage)?;
        if precision < needed {
            let possible = named
                .source
                .weights()
                .iter()
                .zip(&named.names)
                .filter(|pair| *pair.0 > 0);
            let rarest = possible.min().map_or("", |pair| pair.1);
            return Err(Error::usage(format!(
                "at {precision} bits the interval of {} could become empty; give --precision {needed} or more",
                quoted(rarest)
            )));
        }
        Ok(Self {
            models,
            tables,
            precision,
        })
    }

    fn add_encoding(
        &mut self,
        sheet: &mut Sheet,
        message: &[usize],
        ending: Ending,
    ) -> Result<(Bits, Vec<Step>)> {
        let mut encoder = Encoder::new(self.precision)
            .map_err(Error::usage)?
            .with_ending(match ending {
                Ending::TwoBits => integer::Ending::TwoBits,
                Ending::LowerLimit => integer::Ending::LowerLimit,
            });
        let mut steps = Vec::new();
        for (position, &symbol) in message.iter().enumerate() {
            let table = &mut self.tables[self.models.turn(position)];
            encoder
                .encode_traced(table, symbol, |step| steps.push(step))
                .map_err(Error::usage)?;
        }
        let len = encoder.finished_bit_len();
        let bits = Bits::new(encoder.finish(), len);

        let rows = with_bits(&steps, &bits).map(|(step, written)| {
            let mut row = self.row(step);
            row.extend([Cell::Integer(step.pending.into()), Cell::text(written)]);
            row
        });
        sheet.table(
            "encoding",
            &["step", "symbol", "low", "high", "pending", "output"],
            rows,
        );
        let last = bits.between(steps.last().map_or(0, |step| step.position), len);
        sheet.fact_with(
            "ending",
            Cell::text(last),
            "(any pending bits follow its first)",
        );
        sheet.fact_with("encoded", Cell::text(&bits.text), format!("({len} bits)"));
        Ok((bits, steps))
    }

    fn add_decoding(&mut self, sheet: &mut Sheet, bits: &Bits) -> Result<Vec<Step>> {
        let mut decoder = Decoder::new(&bits.bytes, self.precision).map_err(Error::usage)?;
        let mut steps = Vec::new();
        let message = self.models.decode(|position| {
            let table = &mut self.tables[self.models.turn(position)];
            decoder
                .decode_traced(table, |step| steps.push(step))
                .map_err(Error::usage)
        })?;
        // The decoder reads zeros past the end.
        let bits = Bits::parse(&(bits.text.clone() + &"0".repeat(self.precision as usize + 8)))?;
        let rows = with_bits(&steps, &bits).map(|(step, read)| {
            let mut row = self.row(step);
            row.extend([
                Cell::Integer(step.value.unwrap_or(0).cast_signed()),
                Cell::text(read),
            ]);
            row
        });
        sheet.table(
            "decoding",
            &["step", "symbol", "low", "high", "value", "input"],
            rows,
        );
        sheet.fact("decoded", self.models.at(0).cells(&message));
        Ok(steps)
    }

    fn row(&self, step: &Step) -> Vec<Cell> {
        let symbol = match step.action {
            Action::Narrow(symbol) => self.models.at(0).cell(symbol),
            _ => Cell::Empty,
        };
        let [low, high] =
            [step.interval.start, step.interval.end].map(|end| Cell::Integer(end.cast_signed()));
        vec![Cell::text(name(step.action)), symbol, low, high]
    }

    fn draw(&self, steps: &[Step], bits: &Bits) -> String {
        let whole = 1u128 << self.precision;
        let span = |(step, moved): (&Step, &str)| {
            let (low, high) = (step.interval.start, step.interval.end);
            let (cause, is_scaling) = match step.action {
                Action::Narrow(symbol) => (visible(&self.models.at(0).names[symbol]), false),
                action => (name(action).into(), true),
            };
            let effect = match (step.value, step.action) {
                (Some(value), _) => format!("value {value}"),
                (_, Action::Narrow(_)) => String::new(),
                (_, Action::MiddleHalf) => format!("{} pending", step.pending),
                _ => format!("output {moved}"),
            };
            let ends = [low, high].map(|end| end as f64 / whole as f64);
            Span {
                cause,
                ends,
                is_scaling,
                note: format!("[{low}, {high})  {effect}"),
            }
        };
        let spans: Vec<_> = with_bits(steps, bits).map(span).collect();
        let quarters = match self.precision {
            ..=32 => [0, 1, 2, 3, 4].map(|quarter| (whole / 4 * quarter).to_string()),
            _ => ["0", "1/4", "1/2", "3/4", "1"].map(String::from),
        };
        intervals::scaled(&spans, quarters).finish("Intervals of the integer coder")
    }
}

fn name(action: Action) -> &'static str {
    match action {
        Action::Narrow(_) => "narrow",
        Action::LowerHalf => "E1 lower half",
        Action::UpperHalf => "E2 upper half",
        Action::MiddleHalf => "E3 middle half",
    }
}

/// Each step with the bits that it wrote or read.
fn with_bits<'a>(steps: &'a [Step], bits: &'a Bits) -> impl Iterator<Item = (&'a Step, &'a str)> {
    let starts = std::iter::once(0).chain(steps.iter().map(|step| step.position));
    steps
        .iter()
        .zip(starts)
        .map(|(step, start)| (step, bits.between(start, step.position)))
}
