//! Adaptive binary arithmetic coders behind one pair of traits.
//!
//! A binary coder codes yes/no decisions. Each decision comes with a *context*: a small value,
//! owned by the caller, in which the coder learns how likely a 1 is at that place. The decoder
//! must be given the same contexts in the same order.
//!
//! | coder | splits the interval by | stops carries by | choose it for |
//! |---|---|---|---|
//! | [`range`] | a multiplication | adding into the output | a format of your own |
//! | [`skew`] | a power of two | bit stuffing | study |
//! | [`q`] | a table | bit stuffing | study |
//! | [`qm`] | a table | adding into the output | JPEG, JBIG |
//! | [`mq`] | a table | bit stuffing | JPEG 2000, JBIG2 |
//!
//! ```
//! use ec_arith::binary::{BinaryDecoder, BinaryEncoder, qm};
//!
//! let bits = [false, false, true, false, false, false];
//! let (mut encoder, mut context) = (qm::Encoder::new(), qm::Context::default());
//! for bit in bits {
//!     encoder.encode(&mut context, bit);
//! }
//! let bytes = encoder.finish();
//!
//! let (mut decoder, mut context) = (qm::Decoder::new(&bytes), qm::Context::default());
//! assert_eq!(bits.map(|_| decoder.decode(&mut context)), bits);
//! ```

pub mod cabac;
mod carry;
mod estimator;
pub mod mq;
pub mod q;
pub mod qm;
pub mod range;
pub mod skew;
mod stuffed;

use alloc::vec::Vec;

/// Turns binary decisions into bytes.
pub trait BinaryEncoder {
    /// What the coder has learnt about one kind of decision. The default knows nothing.
    type Context: Copy + Default;

    /// Codes `bit` and updates `context`.
    fn encode(&mut self, context: &mut Self::Context, bit: bool);

    /// Ends the stream and returns it.
    fn finish(self) -> Vec<u8>;

    /// Codes each byte as eight decisions from its highest bit, with the bits so far as their
    /// context, and ends the stream.
    fn finish_with_bytes(mut self, bytes: &[u8]) -> Vec<u8>
    where
        Self: Sized,
    {
        let mut contexts = [Self::Context::default(); 256];
        for path in bytes.iter().map(|&byte| 256 | usize::from(byte)) {
            for place in (0..8).rev() {
                self.encode(&mut contexts[path >> (place + 1)], path >> place & 1 == 1);
            }
        }
        self.finish()
    }
}

/// Turns bytes back into binary decisions.
///
/// Decoding cannot fail, because any bytes, padded if need be, stand for some decisions. The
/// format around the stream must say how many there are and whether the stream is whole.
pub trait BinaryDecoder {
    /// The same type as the encoder's [`BinaryEncoder::Context`].
    type Context: Copy + Default;

    /// Returns the next decision and updates `context`.
    fn decode(&mut self, context: &mut Self::Context) -> bool;

    /// Fills `bytes` with what [`BinaryEncoder::finish_with_bytes`] coded.
    fn decode_bytes(&mut self, bytes: &mut [u8]) {
        let mut contexts = [Self::Context::default(); 256];
        let mut step = |path: usize, _| path << 1 | usize::from(self.decode(&mut contexts[path]));
        bytes.fill_with(|| (0..8).fold(1, &mut step) as u8);
    }
}
