//! The QM coder of JPEG (ITU-T T.81 Annex D) and JBIG (ITU-T T.82).
//!
//! The interval's width `A` is kept between 0.75 and 1.5 (`0x8000` to `0x10000`), so `A * Qe` is
//! close to `Qe` and needs no multiplication. The more probable symbol (MPS) takes the lower
//! `A - Qe`, the less probable one (LPS) the upper `Qe`. Where that would give the MPS the
//! smaller part, the two change places.
//!
//! Streams are as both standards store them: a zero byte follows each `0xFF`, and final zeros
//! are left out. The decoder stops reading at a marker and goes on with zeros.
#![doc(
    alias = "QM-coder",
    alias = "JBIG",
    alias = "T.82",
    alias = "JPEG arithmetic coding"
)]

use alloc::vec::Vec;

use super::estimator::{Machine, State};
use super::{BinaryDecoder, BinaryEncoder, carry};

/// T.81 Table D.3, then one row that never adapts.
#[rustfmt::skip]
static MACHINE: Machine = Machine::new(&[
    (0x5A1D,   1,   1, 1), (0x2586,  14,   2, 0), (0x1114,  16,   3, 0), (0x080B,  18,   4, 0),
    (0x03D8,  20,   5, 0), (0x01DA,  23,   6, 0), (0x00E5,  25,   7, 0), (0x006F,  28,   8, 0),
    (0x0036,  30,   9, 0), (0x001A,  33,  10, 0), (0x000D,  35,  11, 0), (0x0006,   9,  12, 0),
    (0x0003,  10,  13, 0), (0x0001,  12,  13, 0), (0x5A7F,  15,  15, 1), (0x3F25,  36,  16, 0),
    (0x2CF2,  38,  17, 0), (0x207C,  39,  18, 0), (0x17B9,  40,  19, 0), (0x1182,  42,  20, 0),
    (0x0CEF,  43,  21, 0), (0x09A1,  45,  22, 0), (0x072F,  46,  23, 0), (0x055C,  48,  24, 0),
    (0x0406,  49,  25, 0), (0x0303,  51,  26, 0), (0x0240,  52,  27, 0), (0x01B1,  54,  28, 0),
    (0x0144,  56,  29, 0), (0x00F5,  57,  30, 0), (0x00B7,  59,  31, 0), (0x008A,  60,  32, 0),
    (0x0068,  62,  33, 0), (0x004E,  63,  34, 0), (0x003B,  32,  35, 0), (0x002C,  33,   9, 0),
    (0x5AE1,  37,  37, 1), (0x484C,  64,  38, 0), (0x3A0D,  65,  39, 0), (0x2EF1,  67,  40, 0),
    (0x261F,  68,  41, 0), (0x1F33,  69,  42, 0), (0x19A8,  70,  43, 0), (0x1518,  72,  44, 0),
    (0x1177,  73,  45, 0), (0x0E74,  74,  46, 0), (0x0BFB,  75,  47, 0), (0x09F8,  77,  48, 0),
    (0x0861,  78,  49, 0), (0x0706,  79,  50, 0), (0x05CD,  48,  51, 0), (0x04DE,  50,  52, 0),
    (0x040F,  50,  53, 0), (0x0363,  51,  54, 0), (0x02D4,  52,  55, 0), (0x025C,  53,  56, 0),
    (0x01F8,  54,  57, 0), (0x01A4,  55,  58, 0), (0x0160,  56,  59, 0), (0x0125,  57,  60, 0),
    (0x00F6,  58,  61, 0), (0x00CB,  59,  62, 0), (0x00AB,  61,  63, 0), (0x008F,  61,  32, 0),
    (0x5B12,  65,  65, 1), (0x4D04,  80,  66, 0), (0x412C,  81,  67, 0), (0x37D8,  82,  68, 0),
    (0x2FE8,  83,  69, 0), (0x293C,  84,  70, 0), (0x2379,  86,  71, 0), (0x1EDF,  87,  72, 0),
    (0x1AA9,  87,  73, 0), (0x174E,  72,  74, 0), (0x1424,  72,  75, 0), (0x119C,  74,  76, 0),
    (0x0F6B,  74,  77, 0), (0x0D51,  75,  78, 0), (0x0BB6,  77,  79, 0), (0x0A40,  77,  48, 0),
    (0x5832,  80,  81, 1), (0x4D1C,  88,  82, 0), (0x438E,  89,  83, 0), (0x3BDD,  90,  84, 0),
    (0x34EE,  91,  85, 0), (0x2EAE,  92,  86, 0), (0x299A,  93,  87, 0), (0x2516,  86,  71, 0),
    (0x5570,  88,  89, 1), (0x4CA9,  95,  90, 0), (0x44D9,  96,  91, 0), (0x3E22,  97,  92, 0),
    (0x3824,  99,  93, 0), (0x32B4,  99,  94, 0), (0x2E17,  93,  86, 0), (0x56A8,  95,  96, 1),
    (0x4F46, 101,  97, 0), (0x47E5, 102,  98, 0), (0x41CF, 103,  99, 0), (0x3C3D, 104, 100, 0),
    (0x375E,  99,  93, 0), (0x5231, 105, 102, 0), (0x4C0F, 106, 103, 0), (0x4639, 107, 104, 0),
    (0x415E, 103,  99, 0), (0x5627, 105, 106, 1), (0x50E7, 108, 107, 0), (0x4B85, 109, 103, 0),
    (0x5597, 110, 109, 0), (0x504F, 111, 107, 0), (0x5A10, 110, 111, 1), (0x5522, 112, 109, 0),
    (0x59EB, 112, 111, 1), (0x5A1D, 113, 113, 0),
]);

/// The least width of a normalised interval.
const MIN_WIDTH: u32 = 0x8000;

/// The QM coder's estimate for one kind of decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context(State);

impl Context {
    /// The state in which both standards start every context.
    pub const INITIAL: Self = Self(MACHINE.start(0));

    /// An estimate of about one half that never adapts. JPEG codes signs with it.
    pub const FIXED: Self = Self(MACHINE.start(113));
}

impl Default for Context {
    fn default() -> Self {
        Self::INITIAL
    }
}

/// The most bytes that `decisions` decisions can take: 15 bits each, and every byte stuffed.
pub const fn max_encoded_len(decisions: usize) -> usize {
    decisions.saturating_mul(4).saturating_add(4)
}

/// The QM encoder.
#[derive(Clone, Debug)]
pub struct Encoder {
    /// The interval's lower end: a carry, `settled` bits for output, 16 bits level with `width`.
    low: u64,
    width: u32,
    settled: u32,
    /// Output before stuffing, so that a carry is a plain addition.
    bytes: Vec<u8>,
}

impl Encoder {
    /// Starts a stream.
    pub fn new() -> Self {
        Self {
            low: 0,
            width: 2 * MIN_WIDTH,
            settled: 0,
            bytes: Vec::new(),
        }
    }

    /// Codes `bit` `count` times in one context, in time that follows the size of the output.
    #[inline]
    pub fn encode_run(&mut self, context: &mut Context, bit: bool, mut count: u32) {
        while count > 0 {
            if bit == context.0.mps() {
                // So many MPSs only subtract `Qe`: they cause no renormalisation, and so change no
                // state.
                let free = count.min((self.width - MIN_WIDTH) / context.0.qe());
                self.width -= free * context.0.qe();
                count -= free;
                if count == 0 {
                    return;
                }
            }
            self.encode(context, bit);
            count -= 1;
        }
    }

    /// Moves the top `N` settled bytes to the output.
    #[inline(always)]
    fn write<const N: usize>(&mut self) {
        self.settled -= 8 * N as u32;
        let top = self.low >> (16 + self.settled);
        self.low -= top << (16 + self.settled);
        if top >> (8 * N) != 0 {
            carry::propagate(&mut self.bytes);
        }
        self.bytes.extend_from_slice(&top.to_be_bytes()[8 - N..]);
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

impl BinaryEncoder for Encoder {
    type Context = Context;

    #[inline(always)]
    fn encode(&mut self, context: &mut Context, bit: bool) {
        let state = context.0;
        let lps = bit != state.mps();
        let lower = self.width - state.qe();
        if !lps && lower >= MIN_WIDTH {
            self.width = lower;
            return;
        }
        // The LPS has the upper part, but for the standard's conditional exchange.
        let takes_upper = lps != (lower < state.qe());
        let (offset, width) = if takes_upper {
            (lower, state.qe())
        } else {
            (0, lower)
        };
        context.0 = MACHINE.next(state, lps);
        let shift = width.leading_zeros() - MIN_WIDTH.leading_zeros();
        self.width = width << shift;
        self.low = (self.low + u64::from(offset)) << shift;
        self.settled += shift;
        if self.settled >= 32 {
            self.write::<4>();
        }
    }

    fn finish(mut self) -> Vec<u8> {
        // The point of the interval with the most final zeros.
        let point = (self.low + u64::from(self.width) - 1) & !0xFFFF;
        self.low = if point < self.low {
            point + 0x8000
        } else {
            point
        };
        let shift = 8 - self.settled % 8;
        self.low <<= shift;
        self.settled += shift;
        while self.settled > 0 {
            self.write::<1>();
        }
        let len = self
            .bytes
            .iter()
            .rposition(|&byte| byte != 0)
            .map_or(0, |last| last + 1);
        let mut stuffed = Vec::with_capacity(len + len / 128 + 2);
        for piece in self.bytes[..len].split_inclusive(|&byte| byte == 0xFF) {
            stuffed.extend_from_slice(piece);
            if piece.ends_with(&[0xFF]) {
                stuffed.push(0);
            }
        }
        stuffed
    }
}

/// How many bits of look-ahead the decoder's registers have below the standard's 16. A width can be
/// `0x10000`, which takes 17 bits, and leaves this many of 64.
const AHEAD: u32 = 47;

/// The QM decoder.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    /// The code value less the interval's lower end, scaled by `AHEAD` bits.
    offset: u64,
    width: u32,
    /// How many bits of the look-ahead are filled.
    filled: i32,
    input: &'a [u8],
}

impl<'a> Decoder<'a> {
    /// Starts decoding `input`, which may go on past the marker that ends the stream.
    pub fn new(input: &'a [u8]) -> Self {
        let mut decoder = Self {
            offset: 0,
            width: 2 * MIN_WIDTH,
            filled: -16,
            input,
        };
        decoder.refill();
        decoder
    }

    /// Decodes decisions in one context for as long as they equal `bit`, but at most `limit`,
    /// and returns how many did. If that is less than `limit`, the one decision that differed
    /// has been consumed too.
    #[inline]
    pub fn decode_run(&mut self, context: &mut Context, bit: bool, limit: u32) -> u32 {
        let mut count = 0;
        while count < limit {
            if bit == context.0.mps() {
                let floor = MIN_WIDTH.max((self.offset >> AHEAD) as u32 + 1);
                let free = (limit - count).min((self.width - floor) / context.0.qe());
                self.width -= free * context.0.qe();
                count += free;
                if count == limit {
                    break;
                }
            }
            if self.decode(context) != bit {
                break;
            }
            count += 1;
        }
        count
    }

    /// The input that has not been loaded yet. The decoder loads up to six bytes ahead.
    #[inline]
    pub fn remaining(&self) -> &'a [u8] {
        self.input
    }

    /// Returns the input from the marker that ends the stream, or nothing if there is none.
    pub fn finish(mut self) -> &'a [u8] {
        while self.read_byte().is_some() {}
        self.input
    }

    #[inline(always)]
    fn read_byte(&mut self) -> Option<u8> {
        let (byte, rest) = match *self.input {
            [0xFF, 0, ref rest @ ..] => (0xFF, rest),
            [] | [0xFF, ..] => return None,
            [byte, ref rest @ ..] => (byte, rest),
        };
        self.input = rest;
        Some(byte)
    }

    #[inline(always)]
    fn refill(&mut self) {
        let mut word = 0;
        for _ in 0..4 {
            word = word << 8 | u64::from(self.read_byte().unwrap_or(0));
        }
        self.filled += 32;
        self.offset |= word << (AHEAD as i32 - self.filled);
    }
}

impl BinaryDecoder for Decoder<'_> {
    type Context = Context;

    #[inline(always)]
    fn decode(&mut self, context: &mut Context) -> bool {
        let state = context.0;
        let lower = self.width - state.qe();
        let in_upper = (self.offset >> AHEAD) as u32 >= lower;
        if !in_upper && lower >= MIN_WIDTH {
            self.width = lower;
            return state.mps();
        }
        let lps = in_upper != (lower < state.qe());
        let (offset, width) = if in_upper {
            (lower, state.qe())
        } else {
            (0, lower)
        };
        context.0 = MACHINE.next(state, lps);
        let shift = width.leading_zeros() - MIN_WIDTH.leading_zeros();
        self.width = width << shift;
        self.offset = (self.offset - (u64::from(offset) << AHEAD)) << shift;
        self.filled -= shift as i32;
        if self.filled < 0 {
            self.refill();
        }
        state.mps() != lps
    }
}
