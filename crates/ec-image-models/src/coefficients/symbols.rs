//! How one position of sixteen blocks becomes one round of the coder.
//!
//! A lane's slots are shared out in this order: the end of the block, where it
//! may end; every value, by its probability; and an escape, for a value so
//! unlikely that it got no slot. There are no tables. The decoder inverts the
//! distribution to guess the value, and checks the guess as the encoder would.

use ec_simd::{Floats, Ints, Isa};

use super::design::Design;
use super::distribution::Distribution;
use super::rans::{Decoder, Encoder, Interval, TOTAL};

/// The first slot of the escape.
const ESCAPE: i32 = TOTAL - 4;
/// An escaped value starts with its length, in this many bits.
const LENGTH_BITS: i32 = 4;

/// What a position held. All but `values` are masks.
#[derive(Clone, Copy)]
pub(super) struct Outcome<S: Isa> {
    /// The lanes whose blocks might have ended before it.
    pub(super) asked: Ints<S>,
    /// The lanes whose blocks reach it.
    pub(super) coded: Ints<S>,
    /// Zero outside `coded`.
    pub(super) values: Ints<S>,
}

impl<S: Isa> Outcome<S> {
    /// A block can end only after DC or after a value other than zero.
    #[inline(always)]
    pub(super) fn asked_next(&self, zigzag: usize) -> Ints<S> {
        if zigzag == 0 {
            self.coded
        } else {
            self.values.nonzero()
        }
    }
}

/// The slots of each lane.
pub(super) struct Slots<'a, S: Isa> {
    design: &'a Design,
    distribution: &'a Distribution<S>,
    /// The lanes whose blocks had not ended before.
    open: Ints<S>,
    asked: Ints<S>,
    /// The first slot of the values, and how many they have.
    first: Ints<S>,
    span: Floats<S>,
}

impl<'a, S: Isa> Slots<'a, S> {
    #[inline(always)]
    pub(super) fn new(
        design: &'a Design,
        distribution: &'a Distribution<S>,
        open: Ints<S>,
        asked: Ints<S>,
    ) -> Self {
        let first = (distribution.end * ESCAPE as f32).truncate() & asked;
        let span = (Ints::splat(open.isa(), ESCAPE) - first).float();
        Self {
            design,
            distribution,
            open,
            asked,
            first,
            span,
        }
    }

    #[inline(always)]
    fn start(&self, value: Floats<S>) -> Ints<S> {
        (self.distribution.below(self.design, value) * self.span + 0.5).truncate() + self.first
    }

    #[inline(always)]
    fn of_value(&self, value: Floats<S>) -> Interval<S> {
        Interval {
            start: self.start(value),
            end: self.start(value + 1.0),
        }
    }

    /// What each lane codes, given the interval of its value.
    #[inline(always)]
    fn choose(&self, value: Interval<S>, coded: Ints<S>, escaped: Ints<S>) -> Interval<S> {
        let whole = Interval::whole(coded.isa());
        let escape = Interval {
            start: Ints::splat(coded.isa(), ESCAPE),
            ..whole
        };
        let end = Interval {
            end: self.first,
            ..whole
        };
        escape
            .or(escaped, value)
            .or(coded, end.or(self.open, whole))
    }

    #[inline(always)]
    pub(super) fn encode(&self, coder: &mut Encoder<S>, outcome: &Outcome<S>) {
        let Outcome { values, coded, .. } = *outcome;
        let interval = self.of_value(values.float());
        let escaped = (interval.end - interval.start).below(1) & coded;
        coder.put(self.choose(interval, coded, escaped));
        if !escaped.lanes().is_empty() {
            let difference = (values - self.centre()).wrap_16();
            let folded = ((difference << 1) ^ (difference >> 31)) & escaped;
            let length = ((folded | 1).float().bits() >> 23) - 127;
            let bits = tail_bits(length) & escaped;
            coder.put(Interval::uniform(length, escaped & LENGTH_BITS));
            coder.put(Interval::uniform(
                folded & ((Ints::splat(bits.isa(), 1) << bits) - 1),
                bits,
            ));
        }
    }

    #[inline(always)]
    pub(super) fn decode(&self, coder: &mut Decoder<S>) -> Outcome<S> {
        let slots = coder.slots();
        let coded = (slots - self.first).above(-1) & self.open;
        let escaped = slots.above(ESCAPE - 1) & coded;
        let (values, interval) = self.find(slots, coded ^ escaped);
        coder.take(self.choose(interval, coded, escaped));
        let mut values = values.truncate() & coded;
        if !escaped.lanes().is_empty() {
            let length = coder.take_uniform(escaped & LENGTH_BITS);
            let folded = coder.take_uniform(tail_bits(length) & escaped)
                | (Ints::splat(slots.isa(), 1) << length) & !1;
            let difference = (folded >> 1) ^ ((folded << 31) >> 31);
            values = escaped.select_ints((self.centre() + difference).wrap_16(), values);
        }
        Outcome {
            asked: self.asked,
            coded,
            values,
        }
    }

    /// The value that owns each slot, in the `wanted` lanes.
    #[inline(always)]
    fn find(&self, slots: Ints<S>, wanted: Ints<S>) -> (Floats<S>, Interval<S>) {
        if self.design.parts == 1 {
            let below = (slots - self.first).float() + 0.5;
            let guess = self.distribution.quantile(self.design, below, self.span);
            let interval = self.of_value(guess);
            let wrong = (slots - interval.start).below(0) | (interval.end - slots).below(1);
            if (wrong & wanted).lanes().is_empty() {
                return (guess, interval);
            }
            ec_simd::cold_path();
        }
        let (mut value, mut stride) = (Floats::splat(slots.isa(), -32768.0), 32768.0);
        while stride >= 1.0 {
            value = (slots - self.start(value + stride))
                .below(0)
                .select(value, value + stride);
            stride *= 0.5;
        }
        (value, self.of_value(value))
    }

    #[inline(always)]
    fn centre(&self) -> Ints<S> {
        self.distribution.mean.round().truncate()
    }
}

/// The bits after an escaped value's leading one. Length 0 stands for both 0 and 1.
#[inline(always)]
fn tail_bits<S: Isa>(length: Ints<S>) -> Ints<S> {
    length - length.below(1)
}
