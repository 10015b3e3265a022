//! Encoding a scan: the steps of `lines.rs` that write bits. The plain twin is
//! `src/jpeg_ls/plain.rs`.

use alloc::vec::Vec;

use ec_bits::MsbWriter;
use ec_bits::stuffing::stuff_jpeg_ls;
use ec_golomb::{Code, LimitedRice};

use super::context::{Interruption, Regular, RunIndex, apply_sign};
use super::lines::{Coder, Guess, Walker, steps, unit_count};
use super::parameters::{Parameters, is_simple};
use super::{Scan, marker};
use crate::Plane;

/// Appends the coded data of `scan`, with its restart markers.
pub(super) fn encode_scan(scan: &Scan, planes: &[Plane], output: &mut Vec<u8>) {
    if is_simple(scan.max_value, scan.near) {
        encode_intervals::<true>(scan, planes, output);
    } else {
        encode_intervals::<false>(scan, planes, output);
    }
}

fn encode_intervals<const SIMPLE: bool>(scan: &Scan, planes: &[Plane], output: &mut Vec<u8>) {
    let mut walker = Walker::<SIMPLE>::new(scan, scan.max_value, planes);
    for (index, units) in scan.intervals(unit_count(scan, planes)).enumerate() {
        if index > 0 {
            output.extend(marker::restart(index - 1));
            walker.restart();
        }
        let mut encoder = Encoder::default();
        for step in units.flat_map(|unit| steps(scan, planes, unit)) {
            for component in step.components.clone() {
                walker
                    .next_line(component)
                    .copy_from_slice(planes[scan.components[component]].row(step.y));
            }
            walker.code(&mut encoder, &step);
        }
        let bit_len = encoder.0.position();
        stuff_jpeg_ls(&encoder.0.finish(), bit_len, output);
    }
}

#[derive(Default)]
struct Encoder(MsbWriter);

impl Encoder {
    #[inline(always)]
    fn write_number(&mut self, code: LimitedRice, number: u32) {
        let written = code.write(&mut self.0, number.into());
        debug_assert!(written.is_ok(), "an escape holds every error");
    }
}

/// The error of `sample`, which becomes what the decoder will get.
#[inline(always)]
fn take_error<const SIMPLE: bool>(
    parameters: Parameters<SIMPLE>,
    guess: Guess,
    sample: &mut u16,
) -> i32 {
    let error = parameters.quantize(apply_sign(i32::from(*sample) - guess.value, guess.sign));
    if !SIMPLE {
        *sample = parameters.reconstruct(guess.value, apply_sign(error, guess.sign));
    }
    error
}

impl<const SIMPLE: bool> Coder<SIMPLE> for Encoder {
    #[inline(always)]
    fn regular(
        &mut self,
        parameters: Parameters<SIMPLE>,
        context: &mut Regular,
        guess: Guess,
        sample: &mut u16,
    ) {
        let (error, k) = (take_error(parameters, guess, sample), context.k());
        let number = zigzag(error ^ context.flip(k, parameters.near()));
        self.write_number(parameters.code(k, parameters.max_code_len), number);
        context.update(error, parameters);
    }

    #[inline(always)]
    fn interruption(
        &mut self,
        parameters: Parameters<SIMPLE>,
        context: &mut Interruption,
        max_len: u32,
        guess: Guess,
        sample: &mut u16,
    ) {
        let (error, k) = (take_error(parameters, guess, sample), context.k());
        let number = context.number(error, k);
        self.write_number(parameters.code(k, max_len), number);
        context.update(error, number, parameters.reset);
    }

    #[inline(always)]
    fn run(
        &mut self,
        index: &mut RunIndex,
        limit: usize,
        measure: impl FnOnce() -> usize,
    ) -> usize {
        let run = measure();
        let mut left = run;
        while left >> index.block_bits() > 0 {
            self.0.write_bit(true);
            left -= 1 << index.block_bits();
            index.grow();
        }
        if run < limit {
            // A zero bit, and then what is left.
            self.0.write_bits(left as u64, 1 + index.block_bits());
        } else if left > 0 {
            self.0.write_bit(true);
        }
        run
    }
}

/// Numbers 0, -1, 1, -2, ... in that order.
#[inline(always)]
fn zigzag(error: i32) -> u32 {
    ((error << 1) ^ (error >> 31)) as u32
}
