//! The probability states, and the tables that stand in for multiplication.
//!
//! MPS and LPS are the more and the less probable symbol. An *event* is a context's state together
//! with the bin that meets it, in one byte: `state << 2 | MPS << 1 | bin`. That is all there is to
//! know about a bin, so it indexes the tuned coders' tables.

/// The standard's `rangeTabLPS`: the width of the LPS's interval, by state and by the quarter of
/// `256..512` that the range lies in.
#[rustfmt::skip]
pub(super) const LPS_RANGE: [[u8; 4]; 64] = [
    [128, 176, 208, 240], [128, 167, 197, 227], [128, 158, 187, 216], [123, 150, 178, 205],
    [116, 142, 169, 195], [111, 135, 160, 185], [105, 128, 152, 175], [100, 122, 144, 166],
    [ 95, 116, 137, 158], [ 90, 110, 130, 150], [ 85, 104, 123, 142], [ 81,  99, 117, 135],
    [ 77,  94, 111, 128], [ 73,  89, 105, 122], [ 69,  85, 100, 116], [ 66,  80,  95, 110],
    [ 62,  76,  90, 104], [ 59,  72,  86,  99], [ 56,  69,  81,  94], [ 53,  65,  77,  89],
    [ 51,  62,  73,  85], [ 48,  59,  69,  80], [ 46,  56,  66,  76], [ 43,  53,  63,  72],
    [ 41,  50,  59,  69], [ 39,  48,  56,  65], [ 37,  45,  54,  62], [ 35,  43,  51,  59],
    [ 33,  41,  48,  56], [ 32,  39,  46,  53], [ 30,  37,  43,  50], [ 29,  35,  41,  48],
    [ 27,  33,  39,  45], [ 26,  31,  37,  43], [ 24,  30,  35,  41], [ 23,  28,  33,  39],
    [ 22,  27,  32,  37], [ 21,  26,  30,  35], [ 20,  24,  29,  33], [ 19,  23,  27,  31],
    [ 18,  22,  26,  30], [ 17,  21,  25,  28], [ 16,  20,  23,  27], [ 15,  19,  22,  25],
    [ 14,  18,  21,  24], [ 14,  17,  20,  23], [ 13,  16,  19,  22], [ 12,  15,  18,  21],
    [ 12,  14,  17,  20], [ 11,  14,  16,  19], [ 11,  13,  15,  18], [ 10,  12,  15,  17],
    [ 10,  12,  14,  16], [  9,  11,  13,  15], [  9,  11,  12,  14], [  8,  10,  12,  14],
    [  8,   9,  11,  13], [  7,   9,  11,  12], [  7,   9,  10,  12], [  7,   8,  10,  11],
    [  6,   8,   9,  11], [  6,   7,   9,  10], [  6,   7,   8,   9], [  2,   2,   2,   2],
];

/// The standard's `transIdxLPS`: the state after an LPS. After an MPS it goes up by one, to 62.
#[rustfmt::skip]
pub(super) const STATE_AFTER_LPS: [u8; 64] = [
     0,  0,  1,  2,  2,  4,  4,  5,  6,  7,  8,  9,  9, 11, 11, 12,
    13, 13, 15, 15, 16, 16, 18, 18, 19, 19, 21, 21, 22, 22, 23, 24,
    24, 25, 26, 26, 27, 27, 28, 29, 29, 30, 30, 30, 31, 32, 32, 33,
    33, 33, 34, 34, 35, 35, 35, 36, 36, 36, 37, 37, 37, 38, 38, 63,
];

/// [`Decoder::information`](super::Decoder::information) counts in this fraction of a bit.
pub const UNITS_PER_BIT: u32 = 1 << 16;

/// Both coders keep the nine bits of the range at the top of a word, where counting
/// leading zeros gives the renormalising shift.
pub(super) const RANGE_SHIFT: u32 = 64 - 9;
pub(super) const RANGE_MASK: u64 = u64::MAX << RANGE_SHIFT;
/// The standard starts each codeword with a range of 510.
pub(super) const FIRST_RANGE: u64 = 510 << RANGE_SHIFT;

/// What the coder has learnt about one kind of bin: which value is more probable, and by how much.
///
/// ```
/// use ec_arith::binary::cabac::Context;
///
/// let context = Context::new(20, -15, 26);
/// assert_eq!((context.state(), context.most_probable()), (46, false));
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Context(
    /// `state << 2 | most_probable << 1`: the coded bin completes an index into the tables.
    u8,
);

impl Context {
    /// State 63 never adapts and gives a 1 an interval of two.
    pub(super) const TERMINATE: Self = Self(63 << 2);
    /// The one pattern left over. The encoder's tables make it act as a bypass bin.
    pub(super) const BYPASS: Self = Self(63 << 2 | 2);

    /// The starting state for slope `m` and offset `n` at the slice's `qp`, clamped to 0..=51.
    pub fn new(m: i8, n: i8, qp: i32) -> Self {
        // The standard's `preCtxState` (9.3.1.1): from 1, a nearly certain 0, to 126, a nearly
        // certain 1.
        let level = (((i32::from(m) * qp.clamp(0, 51)) >> 4) + i32::from(n)).clamp(1, 126) as u8;
        if level < 64 {
            Self((63 - level) << 2)
        } else {
            Self((level - 64) << 2 | 2)
        }
    }

    /// `pStateIdx`: from 0, for even odds, to 62, for about 50 to 1.
    pub fn state(self) -> u8 {
        self.0 >> 2
    }

    /// `valMPS`: the more probable bin.
    #[inline(always)]
    pub fn most_probable(self) -> bool {
        self.0 & 2 != 0
    }

    /// Learns from `bit`, as coding it would.
    #[inline(always)]
    pub(super) fn update(&mut self, bit: bool) {
        *self = NEXT[self.event(bit)];
    }

    /// An index into the tables: this state and the bin that meets it.
    #[inline(always)]
    pub(super) const fn event(self, bit: bool) -> usize {
        (self.0 | bit as u8) as usize
    }
}

pub(super) const fn is_lps(event: usize) -> bool {
    (event ^ event >> 1) & 1 != 0
}

/// Builds a table with one entry for each event: a context and a bin.
macro_rules! by_event {
    ($blank:expr, |$event:ident| $entry:expr) => {{
        let mut table = [$blank; 256];
        let mut $event = 0;
        while $event < 256 {
            table[$event] = $entry;
            $event += 1;
        }
        table
    }};
}
pub(super) use by_event;

/// The context after each event.
pub(super) const NEXT: [Context; 256] = by_event!(Context(0), |event| {
    let (state, mps) = (event as u8 >> 2, event as u8 & 2);
    Context(match (state, is_lps(event)) {
        (63, _) | (62, false) => state << 2 | mps,
        (_, false) => (state + 1) << 2 | mps,
        (0, true) => mps ^ 2,
        (_, true) => STATE_AFTER_LPS[state as usize] << 2 | mps,
    })
});

/// A state's four LPS widths, each times `sign`, as nine-bit numbers 16 bits apart.
pub(super) const fn pack_widths(state: usize, sign: i64) -> u64 {
    let (mut word, mut quarter) = (0, 0);
    while quarter < 4 {
        let width = (LPS_RANGE[state][quarter] as i64 * sign) as u64;
        word |= (width << RANGE_SHIFT) >> (16 * quarter);
        quarter += 1;
    }
    word
}

/// Brings the width for `range` to the top of a packed word; the later ones trail behind it.
/// A shift is quicker than the load that a table indexed by the range would need.
#[inline(always)]
pub(super) fn select_width(widths: u64, range: u64) -> u64 {
    // Bits 61 and 62 of `range` are its quarter. Moved to bits 4 and 5, they are 16 times that.
    widths << ((range >> 57) & 0x30)
}

/// Base-2 logarithms in [`UNITS_PER_BIT`]: squaring a mantissa yields the next bit.
pub(super) const LOG2: [u32; 512] = {
    let mut table = [0; 512];
    let mut value = 1usize;
    while value < 512 {
        let mut log = value.ilog2();
        let mut mantissa = (value as u64) << (30 - log);
        let mut digits = 0;
        while digits < UNITS_PER_BIT.ilog2() {
            mantissa = (mantissa * mantissa) >> 30;
            let digit = mantissa >> 31;
            mantissa >>= digit;
            log = log << 1 | digit as u32;
            digits += 1;
        }
        table[value] = log;
        value += 1;
    }
    table
};
