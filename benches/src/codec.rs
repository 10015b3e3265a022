//! The whole comparison, for anything that turns a slice into bytes and back.

use std::hint::black_box;

use crate::{Bench, Job, Race, Result, Row, Sample};

/// A coder that keeps its last output, in a buffer that it reuses.
pub trait Codec<T> {
    /// Encodes `input`, and returns the coded size.
    fn encode(&mut self, input: &[T]) -> Result<usize>;
    /// Decodes what was last encoded.
    fn decode(&mut self, output: &mut [T]) -> Result;
}

/// A [`Codec`] of any type.
pub type AnyCodec<'a, T> = Box<dyn Codec<T> + 'a>;

/// A [`Codec`] from a function that appends to an empty vector, and its inverse.
pub fn from_functions<'a, T>(
    encode: impl FnMut(&[T], &mut Vec<u8>) -> Result + 'a,
    decode: impl FnMut(&[u8], &mut [T]) -> Result + 'a,
) -> AnyCodec<'a, T> {
    Box::new(Functions(encode, decode, Vec::new()))
}

struct Functions<E, D>(E, D, Vec<u8>);

impl<T, E, D> Codec<T> for Functions<E, D>
where
    E: FnMut(&[T], &mut Vec<u8>) -> Result,
    D: FnMut(&[u8], &mut [T]) -> Result,
{
    fn encode(&mut self, input: &[T]) -> Result<usize> {
        self.2.clear();
        self.0(input, &mut self.2)?;
        Ok(self.2.len())
    }

    fn decode(&mut self, output: &mut [T]) -> Result {
        self.1(&self.2, output)
    }
}

/// One contestant: a codec and an output for each piece.
struct Side<'a, T> {
    codecs: Vec<AnyCodec<'a, T>>,
    outputs: Vec<Vec<T>>,
    size: usize,
}

impl<T> Side<'_, T> {
    fn encode(&mut self, pieces: &[Vec<T>]) -> Result {
        let sizes = self
            .codecs
            .iter_mut()
            .zip(pieces)
            .map(|(codec, piece)| codec.encode(piece));
        self.size = sizes.sum::<Result<usize>>()?;
        Ok(())
    }

    fn decode(&mut self) -> Result {
        let mut pairs = self.codecs.iter_mut().zip(&mut self.outputs);
        pairs.try_for_each(|(codec, output)| codec.decode(output))
    }
}

impl Bench {
    /// Times, checks and records one job on one sample.
    ///
    /// For each piece, `codecs` gives ours and then the peers that are installed.
    /// Of several peers, the fastest counts.
    pub fn compare<'a, T: Copy + Default + PartialEq>(
        &mut self,
        job: Job,
        sample: &'a Sample<T>,
        mut codecs: impl FnMut(&'a [T]) -> Result<Vec<AnyCodec<'a, T>>>,
    ) -> Result {
        if !self.wants(&job, &sample.name) {
            return Ok(());
        }
        let pieces = &sample.pieces;
        let mut sides = Vec::new();
        for piece in pieces {
            let codecs = codecs(piece)?;
            sides.resize_with(codecs.len(), || Side {
                codecs: Vec::new(),
                outputs: Vec::new(),
                size: 0,
            });
            for (side, codec) in sides.iter_mut().zip(codecs) {
                side.codecs.push(codec);
                side.outputs.push(vec![T::default(); piece.len()]);
            }
        }
        let mut row = Row::new(job, &sample.name, pieces.iter().map(Vec::len).sum());
        row.encode = Some(self.race_sides(&mut sides, |side| side.encode(pieces))?);
        row.decode = Some(self.race_sides(&mut sides, Side::decode)?);
        if let Some(index) = sides.iter().position(|side| side.outputs != *pieces) {
            let who = if index == 0 { "ec" } else { job.peer };
            return Err(format!("{}, {}: {who} decoded wrongly", job.name, sample.name).into());
        }
        row.size = Some(sides[0].size);
        row.peer_size = sides[1..].iter().map(|side| side.size).min();
        row.memcpy = Some(self.time_memcpy(pieces, &mut sides[0].outputs)?);
        self.record(row);
        Ok(())
    }

    fn race_sides<S>(&self, sides: &mut [S], turn: impl Fn(&mut S) -> Result) -> Result<Race> {
        let turn = &turn;
        let mut turns: Vec<_> = sides.iter_mut().map(|side| move || turn(side)).collect();
        let mut contestants: Vec<_> = turns.iter_mut().map(|turn| turn as _).collect();
        let seconds = self.race_all(&mut contestants)?;
        Ok(Race {
            ours: seconds[0],
            peer: seconds[1..].iter().copied().reduce(f64::min),
        })
    }

    fn time_memcpy<T: Copy>(&self, pieces: &[Vec<T>], outputs: &mut [Vec<T>]) -> Result<f64> {
        let mut copy = || {
            for (piece, output) in pieces.iter().zip(&mut *outputs) {
                black_box(output).copy_from_slice(piece);
            }
            Ok(())
        };
        Ok(crate::timing::race(self.budget / 20, &mut [&mut copy])?[0])
    }
}
