//! Answers about arithmetic coding.

use ec_arith::exact::{self, Tag};
use ec_arith::integer::{self, Action};
use ec_models::StaticModel;

use super::super::checks::ensure_same;
use super::{bit_text, source};
use crate::Result;

/// The interval, its shortest point and its shortest prefix-free code; both must decode.
pub(super) fn interval(models: &[&[u32]], message: &[usize]) -> Result<String> {
    let sources: Vec<_> = models
        .iter()
        .map(|weights| source(weights))
        .collect::<Result<_>>()?;
    let in_turn = || sources.iter().cycle().take(message.len());
    let mut encoder = exact::Encoder::new();
    for (source, &symbol) in in_turn().zip(message) {
        encoder.encode(source, symbol)?;
    }
    let interval = encoder.finish();
    let (point, prefix_free) = (
        interval.shortest_point(2)?,
        interval.shortest_prefix_free(2)?,
    );
    for tag in [&point, &prefix_free] {
        let mut decoder = exact::Decoder::new(&tag.value())?;
        let decoded: Vec<usize> = in_turn().map(|source| decoder.decode(source)).collect();
        ensure_same("symbols", &decoded, message)?;
    }
    Ok(format!(
        "[{}, {}) {point} {prefix_free}",
        interval.low(),
        interval.high()
    ))
}

pub(super) fn decoded_tag(weights: &[u32], decimals: &str, len: usize) -> Result<String> {
    let source = source(weights)?;
    let mut decoder = exact::Decoder::new(&Tag::parse(decimals, 10)?.value())?;
    Ok(format!(
        "{:?}",
        (0..len)
            .map(|_| decoder.decode(&source))
            .collect::<Vec<_>>()
    ))
}

pub(super) fn integer_steps(
    frequencies: &[u32],
    precision: u32,
    message: &[usize],
) -> Result<String> {
    let mut model = StaticModel::new(frequencies)?;
    let (mut encoder, mut steps) = (integer::Encoder::new(precision)?, Vec::new());
    for &symbol in message {
        encoder.encode_traced(&mut model, symbol, |step| steps.push(step))?;
    }
    let len = encoder.finished_bit_len();
    let bytes = encoder.finish();
    let framing = ec_arith::Framing::KnownLength(message.len());
    let decoded = integer::decode(&bytes, &mut model, precision, framing, &Default::default())?;
    ensure_same("symbols", &decoded, message)?;

    let (bits, mut sent, mut text) = (bit_text(&bytes, len), 0, String::new());
    for step in steps {
        match step.action {
            Action::Narrow(_) => {}
            Action::MiddleHalf => text += "middle ",
            _ => text += &format!("emit {} ", &bits[sent..step.position as usize]),
        }
        text += &format!("[{},{}) ", step.interval.start, step.interval.end);
        sent = step.position as usize;
    }
    Ok(format!("{text}end {}: {bits}", &bits[sent..]))
}
