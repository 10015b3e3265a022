//! Arithmetic-coded scans (T.81 F.1.4, F.2.4 and G.1.3).

mod decoder;
mod encoder;

pub(super) use decoder::Decoder;
pub(super) use encoder::Encoder;

use alloc::boxed::Box;

use ec_arith::binary::qm::Context;

use super::{Band, Pass};
use crate::{Conditioning, ScanHeader, Tables};

/// The contexts of one magnitude: by its number of bits, whether it has more, and those bits.
#[derive(Clone, Copy, Debug, Default)]
struct Magnitude {
    longer: [Context; 16],
    bits: [Context; 16],
}

/// The contexts of a DC difference that follows one of a given class (Table F.4).
#[derive(Clone, Copy, Debug, Default)]
struct DcContexts {
    non_zero: Context,
    negative: Context,
    above_one: [Context; 2],
}

/// The contexts of one zig-zag position (Tables F.5 and G.2).
#[derive(Clone, Copy, Debug, Default)]
struct AcContexts {
    end: Context,
    non_zero: Context,
    /// Codes the first two magnitude decisions, or the correction bit in a refinement scan.
    large: Context,
}

/// What one table number has learnt.
#[derive(Clone, Copy, Debug)]
struct Statistics {
    dc: [DcContexts; 5],
    dc_magnitude: Magnitude,
    ac: [AcContexts; 64],
    /// For low and for high frequencies.
    ac_magnitude: [Magnitude; 2],
}

impl Default for Statistics {
    fn default() -> Self {
        Self {
            dc: Default::default(),
            dc_magnitude: Magnitude::default(),
            ac: [AcContexts::default(); 64],
            ac_magnitude: Default::default(),
        }
    }
}

/// One component of the scan.
#[derive(Clone, Copy, Debug, Default)]
struct Member {
    dc_table: usize,
    ac_table: usize,
    conditioning: Conditioning,
    predictor: i16,
    /// The class of its last DC difference: zero, small or large, the last two by sign.
    dc_class: usize,
}

impl Member {
    fn classify(&mut self, difference: i32) {
        let Conditioning { lower, upper, .. } = self.conditioning;
        let (magnitude, negative) = (difference.unsigned_abs(), usize::from(difference < 0));
        self.dc_class = match magnitude {
            _ if magnitude <= (1 << lower.min(15)) / 2 => 0,
            _ if magnitude <= 1 << upper.min(15) => 1 + negative,
            _ => 3 + negative,
        };
    }

    fn is_high_frequency(&self, k: usize) -> usize {
        usize::from(k > self.conditioning.split.into())
    }
}

/// Everything that encoder and decoder keep in step.
#[derive(Clone, Debug)]
struct Model {
    pass: Pass,
    band: Band,
    members: [Member; 4],
    statistics: Box<[Statistics; 4]>,
}

impl Model {
    fn new(header: &ScanHeader, tables: &Tables) -> Self {
        let mut members = [Member::default(); 4];
        for (member, component) in members.iter_mut().zip(&header.components) {
            member.dc_table = usize::from(component.dc_table % 4);
            member.ac_table = usize::from(component.ac_table % 4);
            member.conditioning = Conditioning {
                split: tables.conditioning[member.ac_table].split,
                ..tables.conditioning[member.dc_table]
            };
        }
        Self {
            pass: Pass::of(header),
            band: Band::of(header),
            members,
            statistics: Box::default(),
        }
    }

    fn restart(&mut self) {
        *self.statistics = Default::default();
        for member in &mut self.members {
            (member.predictor, member.dc_class) = (0, 0);
        }
    }
}
