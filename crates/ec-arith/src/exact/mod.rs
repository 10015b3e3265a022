//! Arithmetic coding as it is defined: with exact fractions.
//!
//! The idea is credited to Elias, and Rissanen and Pasco (both 1976) made it work in finite
//! precision.
//!
//! Each symbol narrows an [`Interval`] to its own share, and any [`Tag`] inside the last one
//! identifies the message. The numbers grow with every symbol, so the time grows with the square
//! of the length. Use this coder to learn, and to check others; [`integer`](crate::integer) is
//! the same idea in fixed precision.
//!
//! ```
//! use ec_arith::exact::{Decoder, Encoder};
//! use ec_models::analysis::Source;
//!
//! let source = Source::from_weights([2u32, 5, 3])?;
//! let mut encoder = Encoder::new();
//! for symbol in [2, 0, 1] {
//!     encoder.encode(&source, symbol)?;
//! }
//! let interval = encoder.finish();
//! assert_eq!(interval.low().to_string(), "89/125");
//!
//! let tag = interval.shortest_prefix_free(2)?;
//! assert_eq!(tag.to_string(), "101110");
//! let mut decoder = Decoder::new(&tag.value())?;
//! assert_eq!([(); 3].map(|()| decoder.decode(&source)), [2, 0, 1]);
//! # Ok::<(), Box<dyn std::error::Error>>(())
//! ```
#![doc(alias = "Elias coding", alias = "arithmetic coding")]

mod interval;
mod tag;

use alloc::vec::Vec;

use ec_bits::{MsbReader, MsbWriter};
use ec_models::analysis::Source;
use num_bigint::BigUint;
pub use num_rational::BigRational;
use num_traits::ToPrimitive;

use crate::{Error, Framing, Limits};
pub use interval::Interval;
pub use tag::Tag;

/// Narrows an interval, a symbol at a time.
#[derive(Clone, Debug)]
pub struct Encoder {
    interval: Interval,
}

impl Encoder {
    /// Starts from `[0, 1)`.
    pub fn new() -> Self {
        Self {
            interval: Interval::unit(),
        }
    }

    /// Codes `symbol`. The source may be a different one for each symbol.
    ///
    /// # Errors
    ///
    /// [`Error::ImpossibleSymbol`] if the source cannot give it; the encoder is then unchanged.
    pub fn encode(&mut self, source: &Source, symbol: usize) -> Result<(), Error> {
        let part = source
            .range(symbol)
            .ok_or(Error::ImpossibleSymbol(symbol))?;
        self.interval.narrow(part, source.total());
        Ok(())
    }

    /// The interval of the symbols so far.
    pub fn interval(&self) -> &Interval {
        &self.interval
    }

    /// The interval of the whole message.
    pub fn finish(self) -> Interval {
        self.interval
    }
}

impl Default for Encoder {
    fn default() -> Self {
        Self::new()
    }
}

/// Finds the symbols whose intervals hold a tag. It never runs out: the caller says when to stop.
#[derive(Clone, Debug)]
pub struct Decoder {
    /// With `denominator`, where the tag lies in the current interval; always below 1.
    numerator: BigUint,
    denominator: BigUint,
}

impl Decoder {
    /// Starts from a tag, which may be any fraction in `[0, 1)`.
    ///
    /// # Errors
    ///
    /// [`Error::InvalidTag`] for any other number.
    pub fn new(tag: &BigRational) -> Result<Self, Error> {
        match (tag.numer().to_biguint(), tag.denom().to_biguint()) {
            (Some(numerator), Some(denominator)) if numerator < denominator => Ok(Self {
                numerator,
                denominator,
            }),
            _ => Err(Error::InvalidTag),
        }
    }

    /// Decodes a symbol, given the source that it was coded with.
    pub fn decode(&mut self, source: &Source) -> usize {
        self.numerator *= source.total();
        let point = (&self.numerator / &self.denominator).to_u128();
        let found = point.and_then(|point| source.symbol_at(point));
        let found = found.and_then(|symbol| Some((symbol, source.range(symbol)?)));
        let (symbol, part) = found.expect("a point below the total has a symbol");
        self.numerator -= &self.denominator * part.start;
        self.denominator *= part.end - part.start;
        symbol
    }

    /// Where the tag lies in the interval of the symbols so far, from 0 to 1.
    pub fn position(&self) -> BigRational {
        BigRational::new(
            self.numerator.clone().into(),
            self.denominator.clone().into(),
        )
    }
}

/// Appends a message's shortest prefix-free code to `output`, padded to a whole byte.
///
/// # Errors
///
/// If the source cannot give a symbol, or the message contradicts the framing. `output` is then
/// unchanged.
pub fn encode(
    symbols: &[usize],
    source: &Source,
    framing: Framing,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let (mut writer, mut encoder) = (MsbWriter::new(), Encoder::new());
    for symbol in framing.open(&mut writer, symbols)? {
        encoder.encode(source, symbol)?;
    }
    for &digit in encoder.finish().shortest_prefix_free(2)?.digits() {
        writer.write_bit(digit == 1);
    }
    output.extend(writer.finish());
    Ok(())
}

/// Decodes a message that [`encode`] wrote. The input may go on after it.
///
/// # Errors
///
/// If the input ends early, is not the code that `encode` gives for its message, or holds more
/// than [`Limits::max_exact_symbols`].
pub fn decode(
    input: &[u8],
    source: &Source,
    framing: Framing,
    limits: &Limits,
) -> Result<Vec<usize>, Error> {
    let mut reader = MsbReader::new(input);
    let extent = framing.read(&mut reader, limits.max_exact_symbols)?;
    // No symbol has more information than the total has bits, so later input cannot matter.
    let symbol_bits = u64::from(source.total().ilog2() + 1);
    let len = reader.remaining().min(
        extent
            .most_symbols()
            .saturating_mul(symbol_bits)
            .saturating_add(2),
    );
    let tag = Tag::new((0..len).map(|_| reader.read_bit().into()).collect(), 2)?;

    let (mut decoder, mut encoder) = (Decoder::new(&tag.value())?, Encoder::new());
    let message = extent.collect(|| {
        let symbol = decoder.decode(source);
        encoder.encode(source, symbol)?;
        let is_spent = encoder.interval().information() > len as f64 + 1.0;
        if is_spent {
            Err(Error::UnexpectedEnd)
        } else {
            Ok(symbol)
        }
    })?;
    let code = encoder.finish().shortest_prefix_free(2)?;
    match tag.digits().get(..code.digits().len()) {
        None => Err(Error::UnexpectedEnd),
        Some(digits) if digits == code.digits() => Ok(message),
        Some(_) => Err(Error::Damaged(
            "the code does not end where the message does",
        )),
    }
}
