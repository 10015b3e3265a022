//! The CABAC engine as the flowcharts of ITU-T H.264 draw it, a bit at a time: 9.3.4 for the
//! encoder and 9.3.3.2 for the decoder. Each function is named after its flowchart.
//!
//! The interval is `low..low + range` (`codILow`, `codIRange`). The more probable symbol (MPS) takes
//! its lower part and the less probable one (LPS) the upper, whose width comes from a table.
//!
//! `encoder.rs`, `decoder.rs` and `batch/` are the tuned versions, and are tested against this.

use alloc::vec::Vec;

use super::context::{LPS_RANGE, STATE_AFTER_LPS};

#[derive(Clone, Copy)]
pub(super) struct Context {
    /// `pStateIdx`: the higher, the rarer the LPS.
    pub(super) state: usize,
    /// `valMPS`.
    pub(super) mps: bool,
}

impl Context {
    /// `codIRangeLPS`: the probability of the LPS times the range, of which two bits count.
    fn lps_range(self, range: u32) -> u32 {
        LPS_RANGE[self.state][range as usize >> 6 & 3].into()
    }

    fn transition(&mut self, bin: bool) {
        if bin == self.mps {
            self.state = (self.state + 1).min(62);
        } else {
            self.mps ^= self.state == 0;
            self.state = STATE_AFTER_LPS[self.state].into();
        }
    }
}

pub(super) struct Encoder {
    low: u32,
    range: u32,
    /// Bits that wait to learn whether a carry comes: the E3 scalings of `crate::integer`.
    bits_outstanding: usize,
    bits: Vec<bool>,
}

impl Encoder {
    pub(super) fn new() -> Self {
        Self {
            low: 0,
            range: 510,
            bits_outstanding: 0,
            bits: Vec::new(),
        }
    }

    pub(super) fn encode_decision(&mut self, context: &mut Context, bin: bool) {
        let lps_range = context.lps_range(self.range);
        self.range -= lps_range;
        if bin != context.mps {
            self.low += self.range;
            self.range = lps_range;
        }
        context.transition(bin);
        self.renorm();
    }

    /// Doubling `low` does the work of halving the range and renormalising.
    pub(super) fn encode_bypass(&mut self, bin: bool) {
        self.low = 2 * self.low + if bin { self.range } else { 0 };
        self.settle_top_bit(1024);
    }

    pub(super) fn encode_terminate(&mut self, bin: bool) {
        self.range -= 2;
        if bin {
            self.low += self.range;
            self.range = 2;
        }
        self.renorm();
    }

    /// After a terminate bin of 1: the last bits, and the codeword as bytes.
    pub(super) fn flush(mut self) -> Vec<u8> {
        self.put_bit(self.low & 512 != 0);
        self.bits.extend([self.low & 256 != 0, true]);
        // The first bit is always 0, and is not sent (`firstBitFlag`).
        let byte = |bits: &[bool]| (0..bits.len()).map(|i| u8::from(bits[i]) << (7 - i)).sum();
        self.bits[1..].chunks(8).map(byte).collect()
    }

    fn renorm(&mut self) {
        while self.range < 256 {
            self.settle_top_bit(512);
            self.low *= 2;
            self.range *= 2;
        }
    }

    /// The three-way branch that RenormE and EncodeBypass share. The top bit of `low` is worth
    /// `half`. Just below that, a later carry may still set it.
    fn settle_top_bit(&mut self, half: u32) {
        if self.low >= half {
            self.low -= half;
            self.put_bit(true);
        } else if self.low < half / 2 {
            self.put_bit(false);
        } else {
            self.low -= half / 2;
            self.bits_outstanding += 1;
        }
    }

    fn put_bit(&mut self, bit: bool) {
        self.bits.push(bit);
        self.bits
            .extend(core::iter::repeat_n(!bit, self.bits_outstanding));
        self.bits_outstanding = 0;
    }
}

pub(super) struct Decoder<'a> {
    /// `codIOffset`: how far the code is above the encoder's `low`.
    offset: u32,
    range: u32,
    bytes: &'a [u8],
    position: usize,
}

impl<'a> Decoder<'a> {
    pub(super) fn new(bytes: &'a [u8]) -> Self {
        let mut decoder = Self {
            offset: 0,
            range: 510,
            bytes,
            position: 0,
        };
        (0..9).for_each(|_| decoder.read_bit());
        decoder
    }

    pub(super) fn decode_decision(&mut self, context: &mut Context) -> bool {
        let (lps_range, mut bin) = (context.lps_range(self.range), context.mps);
        self.range -= lps_range;
        if self.offset >= self.range {
            bin = !bin;
            self.offset -= self.range;
            self.range = lps_range;
        }
        context.transition(bin);
        self.renorm();
        bin
    }

    pub(super) fn decode_bypass(&mut self) -> bool {
        self.read_bit();
        let bin = self.offset >= self.range;
        if bin {
            self.offset -= self.range;
        }
        bin
    }

    pub(super) fn decode_terminate(&mut self) -> bool {
        self.range -= 2;
        let bin = self.offset >= self.range;
        if !bin {
            self.renorm();
        }
        bin
    }

    fn renorm(&mut self) {
        while self.range < 256 {
            self.range *= 2;
            self.read_bit();
        }
    }

    /// Shifts the next bit into `offset`.
    fn read_bit(&mut self) {
        let bit = self.bytes[self.position / 8] >> (7 - self.position % 8) & 1;
        self.offset = 2 * self.offset + u32::from(bit);
        self.position += 1;
    }
}
