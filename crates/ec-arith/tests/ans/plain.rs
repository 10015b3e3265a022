//! `docs/format/ans.md`, a symbol at a time.

use ec_arith::ans::Family;
use ec_bits::varint;

const ESCAPE: (u32, u32) = (32_767, 1);

/// A symbol's first slot and number of slots, and its extra bits.
pub(crate) type Coded = ((u32, u32), String);

fn binary(value: u64, len: u32) -> String {
    (0..len)
        .rev()
        .map(|place| {
            if u128::from(value) >> place & 1 == 1 {
                '1'
            } else {
                '0'
            }
        })
        .collect()
}

pub(crate) fn escaped(distance: i32) -> Coded {
    let number = 1 + 2 * u64::from(distance.unsigned_abs()) - u64::from(distance < 0);
    (ESCAPE, binary(number, 2 * number.ilog2() + 1))
}

/// Bits that start with zeros and a one, so as to fill whole bytes.
pub(crate) fn marked(bits: &str) -> Vec<u8> {
    let all = format!("{}1{bits}", "0".repeat(7 - bits.len() % 8));
    (0..all.len() / 8)
        .map(|at| u8::from_str_radix(&all[8 * at..][..8], 2).unwrap())
        .collect()
}

pub(crate) fn parametric(family: Family, symbol: i32, mean: f32, scale: f32) -> Coded {
    let mean = mean.clamp(-2_147_483_648.0, 2_147_483_520.0);
    let scale = scale.clamp(1.0 / 1_048_576.0, 2_147_483_648.0);
    let raw_bits = (0..)
        .find(|&bits| scale / ((1 << bits) as f32) < 32.0)
        .unwrap();
    let (centre, width) = (mean as i32, (1 << raw_bits) as f32);
    let start = |bin: f32| {
        let z = (bin - (mean - centre as f32 + 0.5) / width) * (1.0 / (scale / width));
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
                720.0 * 16_777_216.0,
                120.0 * 1_048_576.0,
                24.0 * 65_536.0,
                6.0 * 4096.0,
                2.0 * 256.0,
                16.0,
            ]
            .map(f32::recip),
        };
        let sum = coefficients
            .iter()
            .fold(0.0, |sum, c| (sum + c) * z.abs().min(16.0));
        let power = (0..4).fold(sum + 1.0, |power, _| power * power);
        let tail = if family == Family::Logistic {
            1.0 / (power + 1.0)
        } else {
            0.5 / power
        };
        (if z < 0.0 { tail } else { 1.0 - tail } * 32_767.0 + 0.5) as u32
    };
    let distance = symbol.wrapping_sub(centre);
    let bin = distance >> raw_bits;
    let (slots, bits) = match (start(bin as f32), start(bin as f32 + 1.0)) {
        (start, end) if start == end => escaped(bin),
        (start, end) => ((start, end - start), String::new()),
    };
    (slots, bits + &binary(distance as u64, raw_bits))
}

pub(crate) fn lanes(symbols: &[Coded]) -> Vec<u8> {
    let (extras, mut bytes): (String, _) = (
        symbols.iter().map(|symbol| &symbol.1[..]).collect(),
        Vec::new(),
    );
    varint::write_bytes(
        &if extras.is_empty() {
            vec![]
        } else {
            marked(&extras)
        },
        &mut bytes,
    );
    let mut states = vec![1_u32 << 16; (symbols.len() / 1024).clamp(1, 16)];
    for step in symbols.chunks(states.len()).rev() {
        for (state, &((start, size), _)) in states.iter_mut().zip(step) {
            if *state >> 17 >= size {
                bytes.extend((*state as u16).to_le_bytes());
                *state >>= 16;
            }
            *state = ((*state / size) << 15) + *state % size + start;
        }
    }
    bytes.extend(states.iter().flat_map(|state| state.to_le_bytes()));
    bytes
}

pub(crate) fn tans(frequencies: &[u32], symbols: &[u16]) -> Vec<u8> {
    let total: u32 = frequencies.iter().sum();
    let places =
        |(symbol, &f): (u16, &u32)| (0..f).map(move |k| ((2 * k + 1) * total / (2 * f), symbol));
    let mut owners: Vec<_> = (0..).zip(frequencies).flat_map(places).collect();
    owners.sort();
    let (mut states, mut fields) = ([total; 4], Vec::new());
    for (index, &symbol) in symbols.iter().enumerate().rev() {
        let (state, frequency) = (states[index % 4], frequencies[usize::from(symbol)]);
        let bits = (0..).find(|&bits| state >> bits < 2 * frequency).unwrap();
        fields.push(binary(state.into(), bits));
        let mut own = (total..)
            .zip(&owners)
            .filter(|(_, owner)| owner.1 == symbol);
        states[index % 4] = own.nth(((state >> bits) - frequency) as usize).unwrap().0;
    }
    fields.extend(
        states
            .iter()
            .rev()
            .map(|&state| binary(state.into(), total.ilog2())),
    );
    marked(&fields.into_iter().rev().collect::<String>())
}
