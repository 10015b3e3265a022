//! `explain arithmetic`.

use ec_arith::exact::{BigRational, Decoder, Encoder, Interval, Tag};
use num_traits::ToPrimitive;

use super::message::{MessageArgs, Models};
use crate::error::{Error, Result};
use crate::lesson::Output;
use crate::lesson::sheet::{Cell, Sheet};
use crate::lesson::svg::intervals::{self, Level, decimal};
use crate::typed::{Number, quoted};

/// Exact numbers grow with every symbol; past this many bits nobody could read them.
const MAX_DENOMINATOR_BITS: f64 = 2048.0;

/// Arithmetic coding with exact fractions: intervals and tags
#[derive(clap::Args)]
#[command(after_help = "Examples:
  ec-cli explain arithmetic --probs a=.2,b=.5,c=.3 --message cab
  ec-cli explain arithmetic --probs a=2/3,b=1/3 --then 1/2,1/2 --then 2/5,3/5 --message bab
  ec-cli explain arithmetic --probs .6,.2,.1,.1 --decode 0.538 --length 3")]
pub(super) struct Args {
    /// A tag to decode: a number such as 0.538 or 7/13, or the digits after the point such as 10111
    #[arg(
        long,
        visible_alias = "tag",
        value_name = "TAG",
        conflicts_with = "message"
    )]
    decode: Option<String>,
    /// The radix of a tag's digits
    #[arg(long, value_name = "R", default_value_t = 2, value_parser = clap::value_parser!(u32).range(2..=36))]
    radix: u32,
    #[command(flatten)]
    output: Output,
    #[command(flatten)]
    input: MessageArgs,
}

pub(super) fn run(args: Args) -> Result<()> {
    let mut models = args.input.models()?;
    let mut sheet = Sheet::default();
    let tag = match &args.decode {
        Some(text) => parse_tag(text, args.radix)?,
        None => {
            let message = args.input.message(&mut models)?;
            let intervals = intervals(&models, &message)?;
            add_encoding(&mut sheet, &models, &message, &intervals, args.radix)?
        }
    };
    let (message, intervals) = add_decoding(&mut sheet, &models, tag)?;
    args.output.show(&sheet, || {
        let level = |(position, interval): (usize, &Interval)| {
            let next = message
                .get(position)
                .map(|&symbol| (models.at(position), symbol));
            Level::new(interval, next)
        };
        let levels: Vec<_> = intervals.iter().enumerate().map(level).collect();
        Ok(intervals::nested(&levels).finish("Nested intervals"))
    })
}

fn parse_tag(text: &str, radix: u32) -> Result<BigRational> {
    let tag = if text.contains(['.', ',', '/', '%']) {
        Number::parse(text)
            .map(|number| number.value)
            .map_err(String::from)
    } else {
        let digits = Tag::parse(&text.split_whitespace().collect::<String>(), radix);
        digits
            .map(|tag| tag.value())
            .map_err(|_| format!("is not digits in radix {radix}"))
    };
    tag.map_err(|cause| Error::usage(format!("--decode: {} {cause}", quoted(text))))
}

/// The interval before each symbol, and the last.
fn intervals(models: &Models, message: &[usize]) -> Result<Vec<Interval>> {
    let mut encoder = Encoder::new();
    let mut intervals = vec![encoder.interval().clone()];
    check_size(models, message.len())?;
    for (position, &symbol) in message.iter().enumerate() {
        encoder
            .encode(&models.at(position).source, symbol)
            .map_err(Error::usage)?;
        intervals.push(encoder.interval().clone());
    }
    Ok(intervals)
}

fn check_size(models: &Models, len: usize) -> Result<()> {
    let bits = (0..len).map(|position| (models.at(position).source.total() as f64).log2());
    if bits.sum::<f64>() > MAX_DENOMINATOR_BITS {
        return Err(Error::usage(format!(
            "after {len} symbols the fractions have over 600 digits; shorten the message, or try 'explain integer'"
        )));
    }
    Ok(())
}

/// Returns the tag to decode.
fn add_encoding(
    sheet: &mut Sheet,
    models: &Models,
    message: &[usize],
    intervals: &[Interval],
    radix: u32,
) -> Result<BigRational> {
    let row = |(&symbol, interval): (&usize, &Interval)| {
        let settled = Cell::text(interval.settled_digits(radix).map_err(Error::usage)?);
        Ok(vec![
            models.at(0).cell(symbol),
            exact(&interval.low()),
            exact(&interval.high()),
            settled,
        ])
    };
    let rows: Vec<_> = message
        .iter()
        .zip(&intervals[1..])
        .map(row)
        .collect::<Result<_>>()?;
    sheet.table(
        "encoding",
        &["symbol", "low", "high", "settled digits"],
        rows,
    );

    let last = &intervals[message.len()];
    sheet.fact("low", exact(&last.low()));
    sheet.fact("high", exact(&last.high()));
    sheet.fact("probability", exact(&last.width()));
    sheet.fact_with("information", Cell::Real(last.information()), "bits");
    sheet.fact("midpoint", exact(&last.midpoint()));
    let mut add = |label, tag: std::result::Result<Tag, _>, note| {
        let tag = tag.map_err(Error::usage)?;
        sheet.fact_with(label, Cell::text(&tag), format!("({note})"));
        Ok(tag.value())
    };
    add(
        "truncated midpoint",
        last.truncated_midpoint(radix),
        "ceil(-log p) + 1 digits",
    )?;
    add(
        "shortest point",
        last.shortest_point(radix),
        "only zeros may follow",
    )?;
    add(
        "prefix-free code",
        last.shortest_prefix_free(radix),
        "any digits may follow",
    )
}

fn add_decoding(
    sheet: &mut Sheet,
    models: &Models,
    tag: BigRational,
) -> Result<(Vec<usize>, Vec<Interval>)> {
    sheet.fact("tag", exact(&tag));
    let mut decoder = Decoder::new(&tag).map_err(Error::usage)?;
    let mut positions = Vec::new();
    let message = models.decode(|position| {
        check_size(models, position + 1)?;
        positions.push(decoder.position().to_f64().map_or(Cell::Empty, Cell::Real));
        Ok(decoder.decode(&models.at(position).source))
    })?;
    let intervals = intervals(models, &message)?;
    let rows = positions
        .into_iter()
        .zip(&message)
        .zip(&intervals[1..])
        .map(|((at, &symbol), next)| {
            vec![
                at,
                models.at(0).cell(symbol),
                exact(&next.low()),
                exact(&next.high()),
            ]
        });
    sheet.table("decoding", &["rescaled tag", "symbol", "low", "high"], rows);
    sheet.fact("decoded", models.at(0).cells(&message));
    Ok((message, intervals))
}

/// A decimal if it ends, or else a fraction.
fn exact(number: &BigRational) -> Cell {
    match decimal(number, number.denom().bits() as usize) {
        (text, true) => Cell::Text(text),
        (_, false) => Cell::text(number),
    }
}
