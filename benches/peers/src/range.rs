//! constriction's small range coder. The parameters are frequencies out of 4,096.

use constriction::Pos;
use constriction::backends::Cursor;
use constriction::stream::model::{
    SmallContiguousCategoricalEntropyModel, SmallContiguousLookupDecoderModel,
};
use constriction::stream::queue::{SmallRangeDecoder, SmallRangeEncoder};
use constriction::stream::{Decode, Encode};

use crate::{words, words_mut};

fn narrow(frequencies: &[u32]) -> impl Iterator<Item = u16> {
    frequencies.iter().map(|&frequency| frequency as u16)
}

pub fn encode(input: &[u8], output: &mut [u8], frequencies: &[u32]) -> Option<usize> {
    let model = SmallContiguousCategoricalEntropyModel::from_nonzero_fixed_point_probabilities(
        narrow(frequencies),
        false,
    )
    .ok()?;
    let mut encoder = SmallRangeEncoder::with_write_backend(Cursor::new_at_write_beginning(
        words_mut::<u16>(output)?,
    ));
    encoder
        .encode_iid_symbols(input.iter().map(|&byte| usize::from(byte)), model.as_view())
        .ok()?;
    Some(2 * encoder.into_compressed().ok()?.pos())
}

pub fn decode(input: &[u8], output: &mut [u8], frequencies: &[u32]) -> Option<usize> {
    let model = SmallContiguousLookupDecoderModel::from_nonzero_fixed_point_probabilities(
        narrow(frequencies),
        false,
    )
    .ok()?;
    let model = model.as_view();
    let mut decoder = SmallRangeDecoder::from_compressed(words::<u16>(input)?).ok()?;
    for slot in output.iter_mut() {
        *slot = decoder.decode_symbol(model).ok()? as u8;
    }
    Some(output.len())
}
