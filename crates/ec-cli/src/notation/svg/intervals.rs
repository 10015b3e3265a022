//! The intervals of arithmetic coding, one bar a step.

use ec_arith::exact::{BigRational, Interval};
use num_bigint::BigInt;

use super::{ACCENT, Anchor, Canvas, FAINT, INK, LIGHT, WHITE, text_width};
use crate::notation::typed::NamedSource;
use crate::notation::visible;

const BAR_WIDTH: f64 = 560.0;
const BAR_HEIGHT: f64 = 24.0;
const GAP: f64 = 8.0;

/// An interval with its ends as text, and the source and the symbol that divide it next.
pub(crate) struct Level<'a> {
    pub(crate) ends: [String; 2],
    next: Option<(&'a NamedSource, usize)>,
}

impl<'a> Level<'a> {
    pub(crate) fn new(interval: &Interval, next: Option<(&'a NamedSource, usize)>) -> Self {
        let ends = [interval.low(), interval.high()].map(|end| short(&end, interval));
        Self { ends, next }
    }
}

/// A number from 0 to 1 cut to `places` decimals, and whether that is all of it.
pub(crate) fn decimal(number: &BigRational, places: usize) -> (String, bool) {
    let scaled = number * BigInt::from(10).pow(places as u32);
    let digits = format!("{:0width$}", scaled.to_integer(), width = places + 1);
    let (whole, fraction) = digits.split_at(digits.len() - places);
    let text = format!("{whole}.{fraction}");
    if scaled.is_integer() {
        (
            text.trim_end_matches('0').trim_end_matches('.').into(),
            true,
        )
    } else {
        (text, false)
    }
}

/// Enough decimals to tell the ends of `interval` apart.
fn short(end: &BigRational, interval: &Interval) -> String {
    let places = (interval.information() * std::f64::consts::LOG10_2) as usize + 4;
    match decimal(end, places) {
        (text, true) => text,
        (text, false) => text + "…",
    }
}

/// Each interval magnified to the full width, under the part of the last that it came from.
pub(crate) fn nested(levels: &[Level]) -> Canvas {
    const PITCH: f64 = 68.0;
    let mut canvas = Canvas::default();
    let left = GAP
        + levels
            .iter()
            .map(|level| text_width(&level.ends[0]))
            .fold(0.0, f64::max);
    let right = left + BAR_WIDTH;
    for (index, level) in levels.iter().enumerate() {
        let top = index as f64 * PITCH;
        let (middle, bottom) = (top + BAR_HEIGHT / 2.0, top + BAR_HEIGHT);
        canvas.text((left - GAP, middle), Anchor::End, INK, &level.ends[0]);
        canvas.text((right + GAP, middle), Anchor::Start, INK, &level.ends[1]);
        let Some((named, chosen)) = level.next else {
            canvas.rectangle((left, top), (right, bottom), INK, ACCENT);
            canvas.text(
                (left.midpoint(right), middle),
                Anchor::Middle,
                WHITE,
                "the whole message",
            );
            continue;
        };
        canvas.rectangle((left, top), (right, bottom), INK, WHITE);
        let x = |weight: u128| left + BAR_WIDTH * weight as f64 / named.source.total() as f64;
        for (symbol, name) in named.names.iter().enumerate() {
            let Some(part) = named.source.range(symbol) else {
                continue;
            };
            let (start, end, name) = (x(part.start), x(part.end), visible(name));
            let fits = text_width(&name) + 2.0 < end - start;
            if symbol == chosen {
                let zoom = [
                    (start, bottom),
                    (end, bottom),
                    (right, top + PITCH),
                    (left, top + PITCH),
                ];
                canvas.path(&zoom, "none", LIGHT);
                canvas.rectangle((start, top), (end, bottom), INK, ACCENT);
                if !fits {
                    canvas.text(
                        (start.midpoint(end), bottom + 10.0),
                        Anchor::Middle,
                        INK,
                        &name,
                    );
                }
            } else if end - start >= 1.0 {
                canvas.path(&[(end, top), (end, bottom)], INK, "none");
            }
            if fits {
                let colour = if symbol == chosen { WHITE } else { INK };
                canvas.text((start.midpoint(end), middle), Anchor::Middle, colour, &name);
            }
        }
    }
    canvas
}

/// A state of the integer coder.
pub(crate) struct Span {
    /// What led to it.
    pub(crate) cause: String,
    /// Its ends, as shares of the whole range.
    pub(crate) ends: [f64; 2],
    pub(crate) is_scaling: bool,
    pub(crate) note: String,
}

/// Each interval within the coder's whole range, whose quarters decide the scalings.
pub(crate) fn scaled(spans: &[Span], quarters: [String; 5]) -> Canvas {
    const PITCH: f64 = 26.0;
    let mut canvas = Canvas::default();
    let widest = spans
        .iter()
        .map(|span| text_width(&span.cause))
        .fold(0.0, f64::max);
    let x = |share: f64| widest + GAP + share * BAR_WIDTH * 0.8;
    let bottom = (spans.len() + 1) as f64 * PITCH - GAP;
    for (quarter, label) in (0..).zip(&quarters) {
        let x = x(f64::from(quarter) / 4.0);
        canvas.path(&[(x, 2.0 * GAP), (x, bottom)], FAINT, "none");
        canvas.text((x, GAP / 2.0), Anchor::Middle, FAINT, label);
    }
    for (row, span) in (1..).zip(spans) {
        let y = f64::from(row) * PITCH + GAP / 2.0;
        let fill = if span.is_scaling { LIGHT } else { ACCENT };
        canvas.text((widest, y), Anchor::End, INK, &span.cause);
        canvas.rectangle(
            (x(span.ends[0]), y - 7.0),
            (x(span.ends[1]), y + 7.0),
            ACCENT,
            fill,
        );
        canvas.text((x(1.0) + GAP, y), Anchor::Start, INK, &span.note);
    }
    canvas
}
