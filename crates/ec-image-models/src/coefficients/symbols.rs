//! How one position of sixteen blocks becomes one round of the coder.
//!
//! The coder's range is 2^15 *slots*, of which a symbol gets as many as its probability earns.
//! A lane's slots are shared out in this order: the end of the block, where it
//! may end; every value, by its probability; and an escape, for a value so
//! unlikely that it got no slot. There are no tables. The decoder inverts the
//! distribution to guess the value, and checks the guess as the encoder would.

use ec_simd::{Floats, Ints, Isa, LANES, Width};

use super::design::Design;
use super::distribution::Distribution;
use super::rans::{Decoder, Encoder, Interval, TOTAL};

/// The first slot of the escape, which has the last four of the 2^15, and so costs 13 bits.
const ESCAPE: i32 = TOTAL - 4;
/// An escaped value starts with its length, in this many bits.
const LENGTH_BITS: i32 = 4;

/// What a position held. All but `values` are masks.
#[derive(Clone, Copy)]
pub(super) struct Outcome<S: Width> {
    /// The lanes whose blocks might have ended before it.
    pub(super) asked: Ints<S>,
    /// The lanes whose blocks reach it.
    pub(super) coded: Ints<S>,
    /// Zero outside `coded`.
    pub(super) values: Ints<S>,
}

impl<S: Width> Outcome<S> {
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
#[derive(Clone, Copy)]
pub(super) struct Slots<S: Width> {
    pub(super) distribution: Distribution<S>,
    /// The first slot of the values, and how many they have.
    first: Ints<S>,
    span: Floats<S>,
}

impl<S: Width> Slots<S> {
    #[inline(always)]
    pub(super) fn new(distribution: Distribution<S>, asked: Ints<S>) -> Self {
        let first = (distribution.end * ESCAPE as f32).truncate() & asked;
        Self {
            distribution,
            first,
            span: (Ints::splat(asked.isa(), ESCAPE) - first).float(),
        }
    }

    /// Copies as much of `other` as `design` uses.
    #[inline(always)]
    pub(super) fn keep(&mut self, design: &Design, other: &Self) {
        self.distribution.keep(design, &other.distribution);
        (self.first, self.span) = (other.first, other.span);
    }

    #[inline(always)]
    fn start(&self, design: &Design, value: Floats<S>) -> Ints<S> {
        (self.distribution.below(design, value) * self.span + 0.5).truncate() + self.first
    }

    #[inline(always)]
    fn of_value(&self, design: &Design, value: Floats<S>) -> Interval<S> {
        Interval {
            start: self.start(design, value),
            end: self.start(design, value + 1.0),
        }
    }

    /// What each lane codes, given the interval of its value.
    #[inline(always)]
    fn choose(&self, value: Interval<S>, [open, coded, escaped]: [Ints<S>; 3]) -> Interval<S> {
        let whole = Interval::whole(coded.isa());
        let escape = Interval {
            start: Ints::splat(coded.isa(), ESCAPE),
            ..whole
        };
        let end = Interval {
            end: self.first,
            ..whole
        };
        escape.or(escaped, value).or(coded, end.or(open, whole))
    }

    /// What each lane codes, and the mask of those that escape. The blocks of the `open` lanes had
    /// not ended before.
    #[inline(always)]
    pub(super) fn encode(
        &self,
        design: &Design,
        open: Ints<S>,
        outcome: &Outcome<S>,
    ) -> (Interval<S>, Ints<S>) {
        let interval = self.of_value(design, outcome.values.float());
        let escaped = (interval.end - interval.start).below(1) & outcome.coded;
        (
            self.choose(interval, [open, outcome.coded, escaped]),
            escaped,
        )
    }

    /// The value that is likely to own each slot, for a design with one part.
    #[inline(always)]
    pub(super) fn guess(&self, design: &Design, slots: Ints<S>) -> Floats<S> {
        let below = (slots - self.first).float() + 0.5;
        self.distribution.quantile(design, below, self.span)
    }

    /// As `encode`, for the outcome that owns `slots`. It starts with the open lanes in `coded`.
    /// An escaped value is not known yet.
    #[inline(always)]
    pub(super) fn decode(
        &self,
        design: &Design,
        slots: Ints<S>,
        guess: Floats<S>,
        outcome: &mut Outcome<S>,
    ) -> (Interval<S>, Ints<S>) {
        let (open, coded) = (
            outcome.coded,
            (slots - self.first).above(-1) & outcome.coded,
        );
        let escaped = slots.above(ESCAPE - 1) & coded;
        let (values, interval) = self.find(design, slots, guess, coded ^ escaped);
        (outcome.coded, outcome.values) = (coded, values.truncate() & coded);
        (self.choose(interval, [open, coded, escaped]), escaped)
    }

    /// The value that owns each slot, in the `wanted` lanes.
    #[inline(always)]
    fn find(
        &self,
        design: &Design,
        slots: Ints<S>,
        guess: Floats<S>,
        wanted: Ints<S>,
    ) -> (Floats<S>, Interval<S>) {
        if design.parts == 1 {
            let interval = self.of_value(design, guess);
            let wrong = interval.start.exceeds(slots) | (interval.end.exceeds(slots) ^ -1);
            if (wrong & wanted).lanes().is_empty() {
                return (guess, interval);
            }
            ec_simd::cold_path();
        }
        // Bisection over all 2^16 values.
        let (mut value, mut stride) = (Floats::splat(slots.isa(), -32768.0), 32768.0);
        while stride >= 1.0 {
            value =
                (self.start(design, value + stride).exceeds(slots)).select(value, value + stride);
            stride *= 0.5;
        }
        (value, self.of_value(design, value))
    }
}

/// The two rounds that follow one in which a value escaped: its distance from the mean has a
/// length, and then that many bits.
#[derive(Default)]
pub(super) struct Escapes {
    pub(super) mask: [i32; LANES],
    pub(super) centres: [i32; LANES],
    pub(super) values: [i32; LANES],
}

impl Escapes {
    #[inline(always)]
    fn vectors<S: Isa>(&self, isa: S) -> [Ints<S>; 3] {
        [
            Ints::read(isa, &self.mask),
            Ints::read(isa, &self.centres),
            Ints::read(isa, &self.values),
        ]
    }

    #[inline(always)]
    pub(super) fn encode<S: Isa>(&self, isa: S, coder: &mut Encoder<S>) {
        let [escaped, centres, values] = self.vectors(isa);
        let difference = (values - centres).wrap_16();
        let folded = ((difference << 1) ^ (difference >> 31)) & escaped;
        // The exponent of a float is the place of the highest bit.
        let length = ((folded | 1).float().bits() >> 23) - 127;
        let bits = tail_bits(length) & escaped;
        let tail = folded & ((Ints::splat(isa, 1) << bits) - 1);
        coder.put(Interval::uniform(length, escaped & LENGTH_BITS).round());
        coder.put(Interval::uniform(tail, bits).round());
    }

    #[inline(always)]
    pub(super) fn decode<S: Isa>(&mut self, isa: S, coder: &mut Decoder<S>) {
        let [escaped, centres, values] = self.vectors(isa);
        let length = coder.take_uniform(escaped & LENGTH_BITS);
        let folded =
            coder.take_uniform(tail_bits(length) & escaped) | (Ints::splat(isa, 1) << length) & !1;
        let difference = (folded >> 1) ^ ((folded << 31) >> 31);
        self.values = (escaped.select_ints((centres + difference).wrap_16(), values)).to_array();
    }
}

/// The bits after an escaped value's leading one. Length 0 stands for both 0 and 1.
#[inline(always)]
fn tail_bits<S: Width>(length: Ints<S>) -> Ints<S> {
    length - length.below(1)
}
