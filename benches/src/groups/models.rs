//! Coders under a model that changes with every symbol.

use ec_arith::ans::{Family, Stack, Tables};
use ec_models::Categorical;

use crate::codec::from_functions;
use crate::data::Random;
use crate::peers::RustPeer;
use crate::{Bench, Job, Result, Sample};

const GAUSSIAN: Job = Job::new("Gaussian, parameters for each symbol", "constriction")
    .speed(10.0, 15.0)
    .avx2(10.0, 15.0)
    .size(1.003)
    .unit("M symbols/s");
const INDEXED: Job = Job::new("Indexed tables", "constriction")
    .avx2(0.0, 0.0)
    .unit("M symbols/s");
const CATEGORICAL: Job = Job::new("Categorical, on a stack", "constriction's lazy model")
    .speed(10.0, 10.0)
    .avx2(10.0, 10.0)
    .size(1.001)
    .unit("M symbols/s");

const LATENTS: usize = 1_000_000;
const TABLES: u32 = 64;
/// The peer needs a range, and has this one on either side of zero.
const REACH: i32 = 200;
const VOCABULARY: usize = 50_000;

pub(super) fn run(bench: &mut Bench) -> Result {
    gaussian(bench)?;
    indexed(bench)?;
    categorical(bench)?;
    bench.note("Scales are spread evenly in the logarithm from 0.11 to 20, and means are standard normal. The indexed tables are Gaussians of 64 such scales, built while timed. Tokens are drawn from four rows of probabilities in turn, which follow Zipf's law in a random order.");
    Ok(())
}

/// From 0.11 to 20, as `place` goes from 0 to 1.
fn scale(place: f64) -> f64 {
    0.11 * (20.0_f64 / 0.11).powf(place)
}

fn bits(floats: &[f32]) -> impl Iterator<Item = u32> {
    floats.iter().map(|float| float.to_bits())
}

fn sample(name: &str, symbols: Vec<i32>) -> Sample<i32> {
    Sample {
        name: name.into(),
        pieces: vec![symbols],
    }
}

fn gaussian(bench: &mut Bench) -> Result {
    let (random, peer) = (
        &mut Random(1),
        bench.optional(RustPeer::constriction_model("gaussian")),
    );
    let means: &[f32] = &Vec::from_iter((0..LATENTS).map(|_| random.normal() as f32));
    let scales: &[f32] = &Vec::from_iter((0..LATENTS).map(|_| scale(random.uniform()) as f32));
    let draw = |(mean, scale): (&f32, &f32)| (mean + scale * random.normal() as f32).round() as i32;
    let latents = sample(
        "a million latents",
        means.iter().zip(scales).map(draw).collect(),
    );
    bench.compare(GAUSSIAN, &latents, |_| {
        let ours = from_functions(
            |input, output| Ok(Family::Gaussian.encode(input, means, scales, output)?),
            |input, output| Ok(Family::Gaussian.decode(input, means, scales, output)?),
        );
        let parameters = Vec::from_iter(bits(means).chain(bits(scales)));
        Ok([ours]
            .into_iter()
            .chain(peer.map(|peer| peer.codec(parameters)))
            .collect())
    })
}

fn indexed(bench: &mut Bench) -> Result {
    let (random, peer) = (
        &mut Random(2),
        bench.optional(RustPeer::constriction_model("indexed")),
    );
    let scale_of = |index: u32| scale(f64::from(index) / f64::from(TABLES - 1));
    let weight = |index, symbol: i32| {
        let density =
            |step: i32| (f64::from(symbol) + (f64::from(step) - 7.5) / 16.0) / scale_of(index);
        (0..16)
            .map(|step| (-0.5 * density(step).powi(2)).exp())
            .sum::<f64>() as f32
    };
    let rows =
        (0..TABLES).flat_map(|index| (-REACH..=REACH).map(move |symbol| weight(index, symbol)));
    let weights: &[f32] = &Vec::from_iter(rows);
    let indexes: &[u32] = &Vec::from_iter((0..LATENTS).map(|_| random.bits() as u32 % TABLES));
    let draw = |&index: &u32| (scale_of(index) * random.normal()).round() as i32;
    let latents = sample("a million latents", indexes.iter().map(draw).collect());
    let tables = || -> Result<Tables> {
        let mut tables = Tables::new();
        for row in weights.chunks(2 * REACH as usize + 1) {
            tables.add(-REACH, row)?;
        }
        Ok(tables)
    };
    bench.compare(INDEXED, &latents, |_| {
        let ours = from_functions(
            |input, output| Ok(tables()?.encode(input, indexes, output)?),
            |input, output| Ok(tables()?.decode(input, indexes, output)?),
        );
        let parameters = Vec::from_iter(indexes.iter().copied().chain(bits(weights)));
        Ok([ours]
            .into_iter()
            .chain(peer.map(|peer| peer.codec(parameters)))
            .collect())
    })
}

fn categorical(bench: &mut Bench) -> Result {
    let (random, peer) = (
        &mut Random(3),
        bench.optional(RustPeer::constriction_model("categorical")),
    );
    let zipf = |_| {
        (1.0 + random.uniform() * VOCABULARY as f64)
            .floor()
            .powf(-1.1) as f32
    };
    let rows: &[f32] = &Vec::from_iter((0..4 * VOCABULARY).map(zipf));
    let row = |index: usize| &rows[index % 4 * VOCABULARY..][..VOCABULARY];
    let draw = |index| {
        let weights = || row(index).iter().copied().map(f64::from);
        let mut left = random.uniform() * weights().sum::<f64>();
        let passed = weights().position(|weight| {
            left -= weight;
            left <= 0.0
        });
        passed.unwrap_or(0) as i32
    };
    let tokens = sample("2,000 tokens of 50,000", (0..2000).map(draw).collect());
    bench.compare(CATEGORICAL, &tokens, |_| {
        let encode = |tokens: &[i32], output: &mut Vec<u8>| {
            let mut stack = Stack::new();
            for (index, &token) in tokens.iter().enumerate().rev() {
                stack.push(
                    &Categorical::from_probabilities(row(index))?,
                    token as usize,
                )?;
            }
            *output = stack.finish();
            Ok(())
        };
        let decode = |input: &[u8], tokens: &mut [i32]| {
            let mut stack = Stack::from_bytes(input.into())?;
            for (index, token) in tokens.iter_mut().enumerate() {
                *token = stack.pop(&Categorical::from_probabilities(row(index))?) as i32;
            }
            Ok(())
        };
        let parameters = Vec::from_iter([VOCABULARY as u32].into_iter().chain(bits(rows)));
        let ours = from_functions(encode, decode);
        Ok([ours]
            .into_iter()
            .chain(peer.map(|peer| peer.codec(parameters)))
            .collect())
    })
}
