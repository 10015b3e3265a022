//! The MQ coder of JBIG2 (ITU-T T.88 Annex E) and JPEG 2000 (ITU-T T.800 Annex C).
//!
//! It is the [Q-coder](super::q), bit stuffing included, with two ideas of the
//! [QM coder](super::qm): the two symbols change places when the more probable one would get the
//! smaller part, and the first rows of the table learn fast.
#![doc(
    alias = "MQ-coder",
    alias = "JBIG2",
    alias = "JPEG 2000",
    alias = "T.88"
)]

use alloc::vec::Vec;

use super::estimator::{Machine, State};
pub use super::stuffed::max_encoded_len;
use super::stuffed::{Reader, Writer};
use super::{BinaryDecoder, BinaryEncoder};

/// T.88 Table E.1.
#[rustfmt::skip]
static MACHINE: Machine = Machine::new(&[
    (0x5601,  1,  1, 1), (0x3401,  6,  2, 0), (0x1801,  9,  3, 0), (0x0AC1, 12,  4, 0),
    (0x0521, 29,  5, 0), (0x0221, 33, 38, 0), (0x5601,  6,  7, 1), (0x5401, 14,  8, 0),
    (0x4801, 14,  9, 0), (0x3801, 14, 10, 0), (0x3001, 17, 11, 0), (0x2401, 18, 12, 0),
    (0x1C01, 20, 13, 0), (0x1601, 21, 29, 0), (0x5601, 14, 15, 1), (0x5401, 14, 16, 0),
    (0x5101, 15, 17, 0), (0x4801, 16, 18, 0), (0x3801, 17, 19, 0), (0x3401, 18, 20, 0),
    (0x3001, 19, 21, 0), (0x2801, 19, 22, 0), (0x2401, 20, 23, 0), (0x2201, 21, 24, 0),
    (0x1C01, 22, 25, 0), (0x1801, 23, 26, 0), (0x1601, 24, 27, 0), (0x1401, 25, 28, 0),
    (0x1201, 26, 29, 0), (0x1101, 27, 30, 0), (0x0AC1, 28, 31, 0), (0x09C1, 29, 32, 0),
    (0x08A1, 30, 33, 0), (0x0521, 31, 34, 0), (0x0441, 32, 35, 0), (0x02A1, 33, 36, 0),
    (0x0221, 34, 37, 0), (0x0141, 35, 38, 0), (0x0111, 36, 39, 0), (0x0085, 37, 40, 0),
    (0x0049, 38, 41, 0), (0x0025, 39, 42, 0), (0x0015, 40, 43, 0), (0x0009, 41, 44, 0),
    (0x0005, 42, 45, 0), (0x0001, 43, 45, 0), (0x5601, 46, 46, 0),
]);

/// The marker that ends a JBIG2 stream.
const END: [u8; 2] = [0xFF, 0xAC];

/// The MQ coder's estimate for one kind of decision.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Context(State);

impl Context {
    /// The context that starts in `row` of the standard's table, if there is such a row.
    /// JPEG 2000 starts some contexts in rows 3, 4 and 46.
    pub fn starting_in(row: usize) -> Option<Self> {
        (row <= 46).then(|| Self(MACHINE.start(row)))
    }
}

impl Default for Context {
    fn default() -> Self {
        Self(MACHINE.start(0))
    }
}

/// The MQ encoder.
#[derive(Clone, Debug, Default)]
pub struct Encoder(Writer);

impl Encoder {
    /// Starts a stream.
    pub fn new() -> Self {
        Self::default()
    }
}

impl BinaryEncoder for Encoder {
    type Context = Context;

    #[inline]
    fn encode(&mut self, context: &mut Context, bit: bool) {
        let state = context.0;
        let lps = bit != state.mps();
        // The standard's conditional exchange: the MPS's part, `width - Qe`, is the smaller.
        let exchanged = self.0.width() < 2 * state.qe();
        if self.0.narrow(state.qe(), lps == exchanged) {
            context.0 = MACHINE.next(state, lps);
        }
    }

    /// Ends the stream with JBIG2's marker `FF AC`. For JPEG 2000, drop those two bytes.
    fn finish(self) -> Vec<u8> {
        let mut bytes = self.0.finish();
        bytes.extend(END);
        bytes
    }
}

/// The MQ decoder.
#[derive(Clone, Debug)]
pub struct Decoder<'a>(Reader<'a>);

impl<'a> Decoder<'a> {
    /// Starts decoding `input`.
    pub fn new(input: &'a [u8]) -> Self {
        Self(Reader::new(input))
    }
}

impl BinaryDecoder for Decoder<'_> {
    type Context = Context;

    #[inline]
    fn decode(&mut self, context: &mut Context) -> bool {
        let state = context.0;
        let upper = self.0.is_above(state.qe());
        let exchanged = self.0.width() < 2 * state.qe();
        let lps = upper == exchanged;
        if self.0.narrow(state.qe(), upper) {
            context.0 = MACHINE.next(state, lps);
        }
        state.mps() != lps
    }
}
