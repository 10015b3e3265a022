//! How a coefficient becomes coder symbols, in both directions.
//!
//! The value less the rounded mean falls in one of fifteen bins or escapes. A bin
//! is a power of two wide, chosen so that the bins span the distribution; the
//! place within a bin is sent as raw bits.

use super::distribution::{Distribution, LEAST_LOG_SCALE, zero_bin_side};
use super::geometry::{Class, Position};
use super::lanes::{Floats, Ints, Isa, LaneSet};
use super::rans::{Coder, PRECISION};
use super::tables::Tables;

/// The symbol of the bin that holds the mean.
pub(super) const CENTRE: i32 = 7;
const ESCAPE: usize = 15;
/// Bins are 1 wide for this many octaves of scale.
const UNIT_OCTAVES: f32 = 5.0;
/// A difference of two 16-bit values has no more bits than this after its first.
const LONGEST_ESCAPE: u32 = 16;

/// Codes, for the `asked` lanes, whether their blocks have ended, and returns those that have.
#[inline(always)]
pub(super) fn code_ends<S: Isa>(
    coder: &mut impl Coder,
    probability: Floats<S>,
    asked: LaneSet,
    known: LaneSet,
) -> LaneSet {
    let ones = (probability * ((1 << PRECISION) - 8) as f32).truncate() + 4;
    let mut ended = LaneSet::default();
    for lane in asked {
        ended.insert_if(
            lane,
            coder.flag(ones.lane(lane) as u32, known.contains(lane)),
        );
    }
    ended
}

/// Rounding can make a cumulative probability fall a little, so each symbol gets two spare slots.
#[inline(always)]
fn starts<S: Isa>(cumulative: Floats<S>) -> Ints<S> {
    (cumulative * ((1 << PRECISION) - 36) as f32).truncate()
        + (Ints::indices(cumulative.isa()) << 1)
}

/// The bins of each lane.
pub(super) struct Bins<S: Isa> {
    centre: Ints<S>,
    /// The base-2 logarithm of the width.
    shift: Ints<S>,
    half: Ints<S>,
    /// All ones where the bins are mirrored, so that one table serves both signs of the mean.
    mirror: Ints<S>,
}

impl<S: Isa> Bins<S> {
    #[inline(always)]
    pub(super) fn new(distribution: &Distribution<S>) -> Self {
        let isa = distribution.mean.isa();
        let shift = (distribution.log_scale - (LEAST_LOG_SCALE + UNIT_OCTAVES - 1.0))
            .at_least(0.0)
            .truncate();
        let mirror =
            distribution.mean.bits().below(0) & -i32::from(distribution.parts().len() == 1);
        Self {
            centre: distribution.mean.round().truncate(),
            shift,
            half: (Ints::splat(isa, 1) << shift) >> 1,
            mirror,
        }
    }

    /// Codes the `lanes` of `values`, which a decoder ignores, and returns them.
    #[inline(always)]
    pub(super) fn code(
        &self,
        coder: &mut impl Coder,
        (distribution, tables): (&Distribution<S>, &mut Tables<S>),
        (class, position): (Class, Position),
        lanes: LaneSet,
        values: Ints<S>,
    ) -> Ints<S> {
        let offset = (((values - self.centre) ^ self.mirror) - self.mirror) + self.half;
        let wanted = offset >> self.shift;
        let mut symbols = wanted + CENTRE;
        if distribution.parts().len() == 1 {
            let chosen = Tables::choose(distribution, self.shift, class, position);
            for lane in lanes {
                let table = chosen.lane(lane) as usize;
                let symbol =
                    coder.symbol(starts(tables.cumulative[table]), symbol_of(&symbols, lane));
                tables.update(table, symbol);
                symbols.set_lane(lane, symbol as i32);
            }
        } else {
            let edges = self.edges();
            for lane in lanes {
                let symbol = coder.symbol(
                    starts(cumulative(distribution, &edges, lane)),
                    symbol_of(&symbols, lane),
                );
                symbols.set_lane(lane, symbol as i32);
            }
        }

        let mut bins = symbols - CENTRE;
        for lane in lanes & symbols.above(ESCAPE as i32 - 1).lanes() {
            bins.set_lane(lane, code_escape(coder, wanted.lane(lane)));
        }
        let mut places = offset - (wanted << self.shift);
        for lane in lanes & self.shift.above(0).lanes() {
            places.set_lane(
                lane,
                coder.bits(self.shift.lane(lane) as u32, places.lane(lane) as u32) as i32,
            );
        }
        let difference = (bins << self.shift) + places - self.half;
        // Only a damaged stream leaves 16 bits.
        ((((difference ^ self.mirror) - self.mirror) + self.centre) << 16) >> 16
    }

    /// The lower edge of each lane's first bin, and the width of its bins.
    #[inline(always)]
    fn edges(&self) -> [Floats<S>; 2] {
        let width = (Ints::splat(self.shift.isa(), 1) << self.shift).float();
        [
            (self.centre - self.half).float() - width * CENTRE as f32 - 0.5,
            width,
        ]
    }
}

#[inline(always)]
fn symbol_of<S: Isa>(symbols: &Ints<S>, lane: usize) -> usize {
    (symbols.lane(lane) as u32 as usize).min(ESCAPE)
}

/// One lane's mixture, evaluated at all sixteen edges at once. The escape gets both tails.
#[inline(always)]
fn cumulative<S: Isa>(
    distribution: &Distribution<S>,
    [first, width]: &[Floats<S>; 2],
    lane: usize,
) -> Floats<S> {
    let edges = Ints::indices(first.isa()).float() * width.lane(lane) + first.lane(lane);
    let edges = edges + zero_bin_side(edges) * distribution.dead_zone.lane(lane);
    let mut sum = Floats::zero(first.isa());
    for part in distribution.parts() {
        sum += ((edges - part.mean.lane(lane)) * part.inverse_scale.lane(lane)).sigmoid()
            * part.share.lane(lane);
    }
    sum - sum.spread(0)
}

/// A sign, then the distance past the outermost bin as an Elias gamma code.
#[inline(always)]
fn code_escape(coder: &mut impl Coder, bin: i32) -> i32 {
    let negative = coder.bits(1, u32::from(bin < 0)) == 1;
    let distance = bin.unsigned_abs().saturating_sub(CENTRE as u32).max(1);
    let mut length = 0;
    while length < LONGEST_ESCAPE && coder.bits(1, u32::from(length < distance.ilog2())) == 1 {
        length += 1;
    }
    let rest = if length == 0 {
        0
    } else {
        coder.bits(length, distance % (1 << length))
    };
    let size = CENTRE + (1 << length) + rest as i32;
    if negative { -size } else { size }
}
