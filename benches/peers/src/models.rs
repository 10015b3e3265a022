//! constriction's ANS stack under its parametric, lazy and tabled models. Floats come as their bits.

use constriction::stream::Decode;
use constriction::stream::model::{
    DecoderModel, DefaultContiguousCategoricalEntropyModel,
    DefaultLazyContiguousCategoricalEntropyModel, DefaultLeakyQuantizer, EncoderModel,
};
use constriction::stream::stack::{AnsCoder, DefaultAnsCoder};
use probability::distribution::Gaussian;

use crate::{words, words_mut};

/// Symbols lie within this of zero.
const REACH: i32 = 200;

fn encode<M: EncoderModel<24, Symbol: Sized, Probability = u32>>(
    pairs: impl DoubleEndedIterator<Item = (M::Symbol, M)>,
    output: &mut [u8],
) -> Option<usize> {
    let mut coder = DefaultAnsCoder::new();
    coder.encode_symbols_reverse(pairs).ok()?;
    let coded = coder.into_compressed().ok()?;
    words_mut(output)?
        .get_mut(..coded.len())?
        .copy_from_slice(&coded);
    Some(4 * coded.len())
}

fn decode<M: DecoderModel<24, Probability = u32>>(
    input: &[u8],
    models: impl Iterator<Item = M>,
    output: &mut [i32],
    convert: impl Fn(M::Symbol) -> i32,
) -> Option<usize> {
    let mut coder = AnsCoder::<u32, u64, _>::from_compressed_slice(words(input)?).ok()?;
    for (slot, model) in output.iter_mut().zip(models) {
        *slot = convert(coder.decode_symbol(model).ok()?);
    }
    Some(output.len())
}

fn floats(bits: &[u32]) -> &[f32] {
    // SAFETY: the types have one layout, and any bits are a float.
    unsafe { bits.align_to().1 }
}

/// The parameters are the means and then the scales.
fn gaussians(
    parameters: &[u32],
) -> impl DoubleEndedIterator<
    Item = impl EncoderModel<24, Symbol = i32, Probability = u32> + DecoderModel<24>,
> + ExactSizeIterator {
    let (means, scales) = floats(parameters).split_at(parameters.len() / 2);
    let quantiser = DefaultLeakyQuantizer::new(-REACH..=REACH);
    (means.iter().zip(scales))
        .map(move |(&mean, &scale)| quantiser.quantize(Gaussian::new(mean.into(), scale.into())))
}

pub fn gaussian_encode(input: &[i32], output: &mut [u8], parameters: &[u32]) -> Option<usize> {
    encode(input.iter().copied().zip(gaussians(parameters)), output)
}

pub fn gaussian_decode(input: &[u8], output: &mut [i32], parameters: &[u32]) -> Option<usize> {
    decode(input, gaussians(parameters), output, |symbol| symbol)
}

/// The parameters are the size of the alphabet, and rows of probabilities that the symbols take in turn.
fn lazy(
    parameters: &[u32],
    index: usize,
) -> DefaultLazyContiguousCategoricalEntropyModel<f32, &[f32]> {
    let (len, rows) = (parameters[0] as usize, floats(&parameters[1..]));
    let row = &rows[index * len % rows.len()..][..len];
    DefaultLazyContiguousCategoricalEntropyModel::from_floating_point_probabilities_fast(row, None)
        .unwrap()
}

pub fn categorical_encode(input: &[i32], output: &mut [u8], parameters: &[u32]) -> Option<usize> {
    let pair = |(index, &symbol): (usize, &i32)| (symbol as usize, lazy(parameters, index));
    encode(input.iter().enumerate().map(pair), output)
}

pub fn categorical_decode(input: &[u8], output: &mut [i32], parameters: &[u32]) -> Option<usize> {
    decode(
        input,
        (0..).map(|index| lazy(parameters, index)),
        output,
        |symbol| symbol as i32,
    )
}

/// The parameters are an index for each of `len` symbols, and then tables for symbols from `-REACH` on.
fn tables(parameters: &[u32], len: usize) -> Option<Vec<DefaultContiguousCategoricalEntropyModel>> {
    let table = |row| {
        DefaultContiguousCategoricalEntropyModel::from_floating_point_probabilities_fast(row, None)
            .ok()
    };
    floats(&parameters[len..])
        .chunks(2 * REACH as usize + 1)
        .map(table)
        .collect()
}

pub fn indexed_encode(input: &[i32], output: &mut [u8], parameters: &[u32]) -> Option<usize> {
    let tables = tables(parameters, input.len())?;
    let pair = |(&symbol, &index): (&i32, &u32)| {
        ((symbol + REACH) as usize, tables[index as usize].as_view())
    };
    encode(input.iter().zip(parameters).map(pair), output)
}

pub fn indexed_decode(input: &[u8], output: &mut [i32], parameters: &[u32]) -> Option<usize> {
    let tables = tables(parameters, output.len())?;
    let models = parameters[..output.len()]
        .iter()
        .map(|&index| tables[index as usize].as_view());
    decode(input, models, output, |symbol| symbol as i32 - REACH)
}
