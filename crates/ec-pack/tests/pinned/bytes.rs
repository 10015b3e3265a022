//! Inputs for the byte coders, which have no levels.

use crate::{FAST, Input, scene::random};

pub(crate) const INPUTS: &[Input] = &[
    ("note", FAST, || text(700)),
    ("page", FAST, || text(9000)),
    ("book", FAST, || text(300_000)),
    ("records", FAST, || records(70_000)),
    ("skewed", FAST, || skewed(140_000)),
    ("rivals", FAST, rivals),
    ("frames", FAST, frames),
];

/// Words of 4,096 kinds, the short ones commonest, in lines.
pub(crate) fn text(len: usize) -> Vec<u8> {
    let letters = "eeettaaooinnshrdlcumwfgypbvkETA".as_bytes();
    let word = |index: usize| {
        let rank = random(index, 0, 0) >> (4 + random(index, 0, 1) % 10);
        let letter = move |place| letters[random(rank, place, 2) % letters.len()];
        let ending = ["\n", ", ", ".\t", "\u{e9} ", "@[", "1 "].get(random(index, 0, 3) % 24);
        let stem = (0..=(rank + 1).ilog2() as usize).map(letter);
        stem.chain(ending.unwrap_or(&" ").bytes())
    };
    (0..).flat_map(word).take(len).collect()
}

/// A match of 15 bytes meets a rival of 16, the longest that the context model looks for.
fn rivals() -> Vec<u8> {
    let (lead, shared) = ("the same lead ", "0123456789ABCDEF");
    // These keep the rival from being found by its earlier bytes.
    let decoys: String = (0..11)
        .map(|at| format!("_{}_", &shared[at..at + 4]))
        .collect();
    let rest = &shared[1..];
    let end = format!("{lead}x{rest} one. #{shared} two. {decoys}{lead}{shared} two.");
    [text(4000), end.into()].concat()
}

/// Rows of a binary table.
fn records(len: usize) -> Vec<u8> {
    let record = |index: usize| {
        let fields = [
            index,
            random(index, 0, 4) % 11,
            random(index / 9, 0, 5) << 7,
        ];
        fields.map(|field| (field as u32).to_le_bytes())
    };
    (0..).flat_map(record).flatten().take(len).collect()
}

/// Small numbers, ever more of them zero, and now and then any byte.
fn skewed(len: usize) -> Vec<u8> {
    let byte = |index| match random(index, 0, 6) {
        ..200 => random(index, 0, 7) as u8,
        bits => bits
            .trailing_zeros()
            .saturating_sub((6 * index / len) as u32) as u8,
    };
    (0..len).map(byte).collect()
}

pub(crate) fn noise(len: usize) -> Vec<u8> {
    (0..len).map(|index| random(index, 0, 8) as u8).collect()
}

/// Several frames, with every kind of block, and long repeats that now and then differ.
fn frames() -> Vec<u8> {
    let mixture = [text(70_000), vec![7; 140_000], noise(40_000), records(5000)].concat();
    let mut frames = [mixture.repeat(8), vec![0; 5 << 19]].concat();
    (frames.iter_mut().step_by(99_991).take(20)).for_each(|byte| *byte ^= 1);
    frames
}
