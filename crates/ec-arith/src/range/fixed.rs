//! A whole message under one static model.

use alloc::vec::Vec;

use ec_models::{Model, StaticModel};
use ec_simd::Simd;

use super::lanes::{self, BLOCK, LaneDecoder, LaneEncoder, MAX_PRECISION};
use crate::Error;

/// The most bytes that [`encode`] appends for `len` symbols.
pub const fn max_encoded_len(len: usize) -> usize {
    lanes::max_encoded_len(len)
}

fn precision(model: &StaticModel) -> Result<u32, Error> {
    match model.total() {
        total if total.is_power_of_two() && total <= 1 << MAX_PRECISION => Ok(total.ilog2()),
        total => Err(Error::UnsupportedTotal(total)),
    }
}

/// Appends the code of `symbols`. Neither the model nor the length is stored,
/// and the layout is not that of [`Encoder`](super::Encoder).
///
/// ```
/// use ec_arith::range;
/// use ec_models::{StaticModel, count_bytes};
///
/// let text = b"abracadabra".repeat(100);
/// let model = StaticModel::from_counts(&count_bytes(&text), 12)?.with_lookup();
/// let mut bytes = Vec::new();
/// range::encode(&text, &model, &mut bytes)?;
///
/// let mut decoded = vec![0_u8; text.len()];
/// range::decode(&bytes, &model, &mut decoded)?;
/// assert_eq!(decoded, text);
/// # Ok::<(), Box<dyn std::error::Error>>(())
/// ```
///
/// # Errors
///
/// [`Error::UnsupportedTotal`] unless the model's total is a power of two up to
/// 65,536, and [`Error::ImpossibleSymbol`]. `output` is then as it was.
pub fn encode<T: Copy + Into<usize>>(
    symbols: &[T],
    model: &StaticModel,
    output: &mut Vec<u8>,
) -> Result<(), Error> {
    let precision = precision(model)?;
    let mut intervals: Vec<_> = model
        .frequencies()
        .scan(0, |end, size| {
            *end += size;
            Some((*end - size, size))
        })
        .collect();
    intervals.resize(intervals.len().max(256), (0, 0));
    let (intervals, start) = (&intervals[..], output.len());
    let mut encoder = LaneEncoder::new(symbols.len());
    for block in symbols.chunks(BLOCK) {
        Simd::best().run_scalar(
            #[inline(always)]
            || {
                // Knowing this, the compiler drops the bounds check for bytes.
                assert!(intervals.len() >= 256);
                encoder.encode(
                    block,
                    precision,
                    #[inline(always)]
                    |symbol| *intervals.get(symbol.into()).unwrap_or(&(0, 0)),
                );
            },
        );
        if encoder.has_failed() {
            output.truncate(start);
            let impossible = block
                .iter()
                .map(|&symbol| symbol.into())
                .find(|&symbol| model.interval(symbol).is_none());
            return Err(Error::ImpossibleSymbol(
                impossible.expect("only such a symbol empties a range"),
            ));
        }
        encoder.finish_block(output);
    }
    Ok(())
}

/// Fills `symbols` from `input`, which is exactly what [`encode`] appended.
/// It is several times faster with a model [`with_lookup`](StaticModel::with_lookup).
///
/// # Errors
///
/// [`Error::UnexpectedEnd`] or [`Error::Damaged`] for damage that shows,
/// [`Error::SymbolTooLarge`] if the model allows a symbol that does not fit a
/// `T`, and [`Error::UnsupportedTotal`].
pub fn decode<T: Copy + TryFrom<usize>>(
    mut input: &[u8],
    model: &StaticModel,
    symbols: &mut [T],
) -> Result<(), Error> {
    let precision = precision(model)?;
    super::narrow_symbol::<T>(model.find(model.total() - 1).0)?;
    for block in symbols.chunks_mut(BLOCK) {
        let mut decoder = LaneDecoder::new(input)?;
        Simd::best().run_scalar(
            #[inline(always)]
            || {
                decoder.decode(
                    block,
                    precision,
                    #[inline(always)]
                    |point| {
                        let (symbol, interval) = model.find(point);
                        let symbol = T::try_from(symbol).ok().expect("the largest symbol fits");
                        (symbol, interval.start, interval.end - interval.start)
                    },
                );
            },
        );
        input = decoder.finish_block()?;
    }
    lanes::expect_end(input)
}
