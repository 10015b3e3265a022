//! The classical integer arithmetic coder (Witten, Neal and Cleary, 1987), which writes a bit at a
//! time.
//!
//! It keeps an interval of whole numbers, and doubles it whenever it fits in the lower, the upper
//! or the middle half of its range (the scalings E1, E2 and E3). Every step can be watched, at a
//! precision small enough to follow by hand. For speed, use [`range`](crate::range).
//!
//! ```
//! use ec_arith::integer::{Decoder, Encoder};
//! use ec_models::StaticModel;
//!
//! let mut model = StaticModel::new(&[13, 32, 19])?;
//! let mut encoder = Encoder::new(6)?;
//! encoder.encode_slice(&mut model, &[2u8, 0, 1])?;
//! let bytes = encoder.finish();
//! assert_eq!(bytes, [0b101110_00]);
//!
//! let mut symbols = [0u8; 3];
//! Decoder::new(&bytes, 6)?.decode_slice(&mut model, &mut symbols)?;
//! assert_eq!(symbols, [2, 0, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![doc(alias = "Witten-Neal-Cleary", alias = "WNC", alias = "CACM87")]

mod window;

use alloc::vec::Vec;
use core::mem;
use core::ops::{Range, RangeInclusive};

use ec_bits::{MsbReader, MsbWriter};
use ec_models::Model;

use crate::{Error, Framing, Limits};
use window::Window;
pub use window::{Action, Step};

/// The precisions that the coder takes, in bits.
pub const PRECISIONS: RangeInclusive<u32> = 6..=64;

/// The last bits of a code. A decoder need not know which were chosen, and any bits may follow.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// Two bits that name a quarter of the range inside the interval.
    #[default]
    TwoBits,
    /// All the bits of the interval's lower limit.
    LowerLimit,
}

/// Codes symbols into bits.
#[derive(Clone, Debug)]
pub struct Encoder {
    window: Window,
    ending: Ending,
    writer: MsbWriter,
    /// The bits that [`take_bytes`](Self::take_bytes) has handed out.
    taken: u64,
}

impl Encoder {
    /// Starts an empty stream, with numbers of `precision` bits.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidPrecision`] outside [`PRECISIONS`].
    pub fn new(precision: u32) -> Result<Self, Error> {
        let window = Window::new(precision)?;
        Ok(Self {
            window,
            ending: Ending::default(),
            writer: MsbWriter::new(),
            taken: 0,
        })
    }

    /// Chooses how [`finish`](Self::finish) ends the code.
    #[must_use]
    pub fn with_ending(self, ending: Ending) -> Self {
        Self { ending, ..self }
    }

    /// Codes `symbol`, then updates the model with it. The model may differ for each symbol.
    ///
    /// # Errors
    ///
    /// [`Error::ImpossibleSymbol`] if the model has no interval for it, and
    /// [`Error::PrecisionTooLow`] if rounding could leave it none, here or in any other message.
    /// The encoder and the model are then unchanged.
    pub fn encode(
        &mut self,
        model: &mut (impl Model + ?Sized),
        symbol: usize,
    ) -> Result<(), Error> {
        self.encode_traced(model, symbol, |_| {})
    }

    /// Codes each of `symbols` in turn.
    ///
    /// # Errors
    ///
    /// As [`encode`](Self::encode); the symbols before the bad one are coded.
    pub fn encode_slice<T: Copy + Into<usize>>(
        &mut self,
        model: &mut (impl Model + ?Sized),
        symbols: &[T],
    ) -> Result<(), Error> {
        symbols
            .iter()
            .try_for_each(|&symbol| self.encode(model, symbol.into()))
    }

    /// [`encode`](Self::encode), telling `trace` of every step.
    ///
    /// # Errors
    ///
    /// As `encode`.
    pub fn encode_traced(
        &mut self,
        model: &mut (impl Model + ?Sized),
        symbol: usize,
        mut trace: impl FnMut(Step),
    ) -> Result<(), Error> {
        let part = model
            .interval(symbol)
            .ok_or(Error::ImpossibleSymbol(symbol))?;
        self.window.narrow(symbol, part, model.total())?;
        trace(
            self.window
                .step(Action::Narrow(symbol), self.position(), None),
        );
        while let Some((action, _)) = self.window.scale() {
            match action {
                Action::MiddleHalf => self.window.pending += 1,
                _ => self.settle(action == Action::UpperHalf),
            }
            trace(self.window.step(action, self.position(), None));
        }
        model.update(symbol);
        Ok(())
    }

    fn settle(&mut self, bit: bool) {
        self.writer.write_bit(bit);
        self.writer
            .write_run(!bit, mem::take(&mut self.window.pending));
    }

    fn position(&self) -> u64 {
        self.taken + self.writer.position()
    }

    /// Hands out the whole bytes that are settled, so that they can be sent before the message
    /// ends. [`finish`](Self::finish) returns only what comes after them.
    pub fn take_bytes(&mut self) -> Vec<u8> {
        self.writer.flush();
        let bytes = self.writer.bytes().to_vec();
        self.writer.clear_bytes();
        self.taken += 8 * bytes.len() as u64;
        bytes
    }

    /// The bits that the whole code would have, without padding, if it ended now.
    pub fn finished_bit_len(&self) -> u64 {
        self.position() + self.window.pending + u64::from(self.last_bits().1)
    }

    fn last_bits(&self) -> (u64, u32) {
        let low = self.window.interval.start;
        match self.ending {
            Ending::TwoBits if low < self.window.quarter() => (0b01, 2),
            Ending::TwoBits => (0b10, 2),
            Ending::LowerLimit => (low as u64, self.window.precision),
        }
    }

    /// Ends the code, and pads it to a whole byte.
    pub fn finish(mut self) -> Vec<u8> {
        let (bits, len) = self.last_bits();
        self.settle(bits >> (len - 1) == 1);
        self.writer.write_bits(bits, len - 1);
        self.writer.finish()
    }
}

/// Decodes what an [`Encoder`] wrote, given the same precision and the same models in turn.
#[derive(Clone, Debug)]
pub struct Decoder<'a> {
    window: Window,
    value: u128,
    reader: MsbReader<'a>,
    /// An ending has at least two bits, so the rest of the value may lie past the input.
    last_position: u64,
}

impl<'a> Decoder<'a> {
    /// Starts at the first bit of `input`, which may go on after the code.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidPrecision`] outside [`PRECISIONS`].
    pub fn new(input: &'a [u8], precision: u32) -> Result<Self, Error> {
        Self::continuing(MsbReader::new(input), precision)
    }

    fn continuing(mut reader: MsbReader<'a>, precision: u32) -> Result<Self, Error> {
        let window = Window::new(precision)?;
        let last_position = reader.position() + reader.remaining() + u64::from(precision - 2);
        Ok(Self {
            window,
            value: reader.read_bits(precision).into(),
            reader,
            last_position,
        })
    }

    /// Decodes a symbol, then updates the model with it.
    ///
    /// # Errors
    ///
    /// [`Error::UnexpectedEnd`] if the code would be longer than the input, and
    /// [`Error::PrecisionTooLow`] for a symbol that the encoder would have refused. Other damage
    /// does not show: any bits are the code of some message.
    pub fn decode(&mut self, model: &mut (impl Model + ?Sized)) -> Result<usize, Error> {
        self.decode_traced(model, |_| {})
    }

    /// Fills `symbols`.
    ///
    /// # Errors
    ///
    /// As [`decode`](Self::decode), and [`Error::SymbolTooLarge`] if a symbol does not fit a `T`.
    pub fn decode_slice<T: TryFrom<usize>>(
        &mut self,
        model: &mut (impl Model + ?Sized),
        symbols: &mut [T],
    ) -> Result<(), Error> {
        for slot in symbols {
            let symbol = self.decode(model)?;
            *slot = T::try_from(symbol).map_err(|_| Error::SymbolTooLarge(symbol))?;
        }
        Ok(())
    }

    /// [`decode`](Self::decode), telling `trace` of every step.
    ///
    /// # Errors
    ///
    /// As `decode`.
    pub fn decode_traced(
        &mut self,
        model: &mut (impl Model + ?Sized),
        mut trace: impl FnMut(Step),
    ) -> Result<usize, Error> {
        // The largest count whose mark, which was rounded down, is not above the value.
        let above = (self.value - self.window.interval.start + 1) * u128::from(model.total());
        let (symbol, part) = model.find(((above - 1) / self.window.width()) as u32);
        self.window.narrow(symbol, part, model.total())?;
        trace(self.step(Action::Narrow(symbol)));
        while let Some((action, offset)) = self.window.scale() {
            self.value = 2 * (self.value - offset) + u128::from(self.reader.read_bit());
            self.window.pending = if action == Action::MiddleHalf {
                self.window.pending + 1
            } else {
                0
            };
            trace(self.step(action));
        }
        if self.reader.position() > self.last_position {
            return Err(Error::UnexpectedEnd);
        }
        model.update(symbol);
        Ok(symbol)
    }

    fn step(&self, action: Action) -> Step {
        self.window
            .step(action, self.reader.position(), Some(self.value))
    }
}

/// Each symbol that can occur, with its interval.
fn intervals(model: &(impl Model + ?Sized)) -> impl Iterator<Item = (usize, Range<u32>)> {
    core::iter::successors(Some(model.find(0)), |(_, last)| {
        (last.end < model.total()).then(|| model.find(last.end))
    })
}

/// The least precision at which no symbol of `model`, as it is now, can be left without an
/// interval. No model needs more than 34 bits.
pub fn least_precision(model: &(impl Model + ?Sized)) -> u32 {
    let rarest = intervals(model)
        .map(|(_, part)| part.end - part.start)
        .min();
    window::precision_for(rarest.unwrap_or(1), model.total())
}

/// The most bytes that `len` symbols take, with any model, ending and framing.
pub const fn max_encoded_len(len: usize) -> usize {
    // A symbol keeps at least 2^-32 of a quarter, halved by rounding: 35 scalings. The rest is a
    // gamma code of 129 bits and an ending of 64.
    len.saturating_mul(5).saturating_add(25)
}

/// Appends the code of a message to `output`, padded to a whole byte.
///
/// # Errors
///
/// As [`Encoder::new`] and [`Encoder::encode`]; if the precision is too low for any symbol of the
/// model, in the message or not; or if the message contradicts the framing. `output` is then
/// unchanged.
pub fn encode(
    symbols: &[usize],
    model: &mut (impl Model + ?Sized),
    precision: u32,
    framing: Framing,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let mut encoder = Encoder::new(precision)?;
    for (symbol, part) in intervals(model) {
        encoder.window.check(symbol, &part, model.total())?;
    }
    for symbol in framing.open(&mut encoder.writer, symbols)? {
        encoder.encode(model, symbol)?;
    }
    output.extend(encoder.finish());
    Ok(())
}

/// Decodes a message that [`encode`] wrote. The input may go on after it.
///
/// # Errors
///
/// As [`Decoder::new`] and [`Decoder::decode`], and past [`Limits::max_symbols`].
pub fn decode(
    input: &[u8],
    model: &mut (impl Model + ?Sized),
    precision: u32,
    framing: Framing,
    limits: &Limits,
) -> Result<Vec<usize>, Error> {
    let mut reader = MsbReader::new(input);
    let extent = framing.read(&mut reader, limits.max_symbols)?;
    let mut decoder = Decoder::continuing(reader, precision)?;
    extent.collect(|| decoder.decode(model))
}
