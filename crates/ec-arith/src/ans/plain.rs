//! The slice coders, a symbol at a time, as `docs/format/ans.md` states them.
//!
//! There are two halves. A model turns a symbol into an interval of the 2^15 slots and perhaps some
//! extra bits, and rANS codes the intervals. `../interleaved/plain.rs` explains the rANS step and
//! has its inverse.
//!
//! `lanes.rs`, `parametric.rs` and `indexed.rs` are the tuned version, and are tested against this.

use alloc::string::String;
use alloc::vec::Vec;
use alloc::{format, vec};

use ec_bits::varint;

use super::Family;

/// `M`, the number of slots. The last is the escape, for a symbol that has none of its own.
const TOTAL: u32 = 1 << 15;
const ESCAPE: u32 = TOTAL - 1;

/// A symbol's slots, and its extra bits as text.
pub(crate) struct Coded {
    start: u32,
    frequency: u32,
    extras: String,
}

/// The slots `start..end`. If there are none, the escape and then `value` in Exp-Golomb.
fn slots_or_escape(start: u32, end: u32, value: i32) -> Coded {
    if start < end {
        return Coded {
            start,
            frequency: end - start,
            extras: String::new(),
        };
    }
    // 0, -1, 1, -2, ... are numbered from 1.
    let number = 1 + 2 * u64::from(value.unsigned_abs()) - u64::from(value < 0);
    let zeros = "0".repeat(number.ilog2() as usize);
    Coded {
        start: ESCAPE,
        frequency: 1,
        extras: format!("{zeros}{number:b}"),
    }
}

/// `symbol` under a table that has the `frequencies` of the symbols from `first` on.
pub(crate) fn indexed(first: i32, frequencies: &[u32], symbol: i32) -> Coded {
    let entry = symbol.wrapping_sub(first);
    let start: u32 = frequencies.iter().take(entry as usize).sum();
    let frequency = frequencies.get(entry as usize).unwrap_or(&0);
    slots_or_escape(start, start + frequency, entry)
}

/// The distribution function at `z` scales from the mean. The order of the operations is part of
/// the format, since it decides the rounding.
fn cdf(family: Family, z: f32) -> f32 {
    // From the sixth power down: Abramowitz and Stegun 26.2.19, or the series of exp(z / 16).
    let coefficients = match family {
        Family::Gaussian => [
            5.383e-6,
            4.889_06e-5,
            3.800_36e-5,
            0.003_277_626_3,
            0.021_141_006,
            0.049_867_347,
        ],
        _ => [
            (720.0, 6),
            (120.0, 5),
            (24.0, 4),
            (6.0, 3),
            (2.0, 2),
            (1.0, 1),
        ]
        .map(|(factorial, n)| 1.0 / (factorial * 16_u32.pow(n) as f32)),
    };
    let distance = z.abs().min(16.0);
    let polynomial = coefficients.iter().fold(0.0, |sum, c| (sum + c) * distance) + 1.0;
    let power_16 = (0..4).fold(polynomial, |power, _| power * power);
    let tail = match family {
        Family::Logistic => 1.0 / (power_16 + 1.0),
        _ => 0.5 / power_16,
    };
    if z < 0.0 { tail } else { 1.0 - tail }
}

/// `symbol` under a continuous distribution: it gets the probability within 1/2 of it.
pub(crate) fn parametric(family: Family, symbol: i32, mean: f32, scale: f32) -> Coded {
    let mean = mean.clamp(-2_147_483_648.0, 2_147_483_520.0); // The floats that fit an i32.
    let scale = scale.clamp(1.0 / 1_048_576.0, 2_147_483_648.0); // From 2^-20 to 2^31.

    // A wide distribution has too many symbols for the slots. So neighbours share a *bin*, and the
    // low bits that tell them apart are sent raw.
    let raw_bits = (0..)
        .find(|&bits| scale / ((1 << bits) as f32) < 32.0)
        .unwrap();
    let (centre, bin_width) = (mean as i32, (1 << raw_bits) as f32);
    let distance = symbol.wrapping_sub(centre);
    let bin = distance >> raw_bits;

    let first_slot = |bin: f32| {
        let z = (bin - (mean - centre as f32 + 0.5) / bin_width) * (1.0 / (scale / bin_width));
        (cdf(family, z) * ESCAPE as f32 + 0.5) as u32
    };
    let mut coded = slots_or_escape(first_slot(bin as f32), first_slot(bin as f32 + 1.0), bin);
    coded.extras += &format!("{distance:032b}")[32 - raw_bits..];
    coded
}

/// The stream: the extra bits, the words of rANS, and its final states.
pub(crate) fn encode(symbols: &[Coded]) -> Vec<u8> {
    let mut extras: String = symbols.iter().map(|symbol| &symbol.extras[..]).collect();
    if !extras.is_empty() {
        // Zeros and a one in front make whole bytes.
        extras = format!("{}1{extras}", "0".repeat(7 - extras.len() % 8));
    }
    let byte = |index: usize| u8::from_str_radix(&extras[8 * index..][..8], 2).unwrap();
    let mut bytes = Vec::new();
    varint::write_bytes(&Vec::from_iter((0..extras.len() / 8).map(byte)), &mut bytes);

    // The states take the symbols in turn, and stay in 2^16..2^32.
    let mut states = vec![1_u32 << 16; (symbols.len() / 1024).clamp(1, 16)];
    for step in symbols.chunks(states.len()).rev() {
        for (x, symbol) in states.iter_mut().zip(step) {
            // Renormalise if x * M / frequency would reach 2^32.
            if *x >> 17 >= symbol.frequency {
                bytes.extend((*x as u16).to_le_bytes());
                *x >>= 16;
            }
            *x = (*x / symbol.frequency) * TOTAL + symbol.start + *x % symbol.frequency;
        }
    }
    bytes.extend(states.iter().flat_map(|x| x.to_le_bytes()));
    bytes
}

#[test]
fn worked_example() {
    // 38.3% of a Gaussian lies within half a standard deviation of its mean.
    let centre = parametric(Family::Gaussian, 0, 0.0, 1.0);
    assert_eq!(1000 * centre.frequency / TOTAL, 382);

    // A symbol with half of the slots doubles the state, from 2^16 to 2^17.
    let half = indexed(0, &[16_384, 16_383], 0);
    assert_eq!(encode(&[half]), [0, 0, 0, 2, 0]);
}
