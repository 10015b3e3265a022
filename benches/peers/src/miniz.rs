//! miniz_oxide's raw Deflate.

use miniz_oxide::deflate::compress_to_vec;
use miniz_oxide::inflate::decompress_slice_iter_to_slice;

pub(crate) fn encode(input: &[u8], output: &mut [u8], _: &[u32]) -> Option<usize> {
    let stream = compress_to_vec(input, 6);
    output.get_mut(..stream.len())?.copy_from_slice(&stream);
    Some(stream.len())
}

pub(crate) fn decode(input: &[u8], output: &mut [u8], _: &[u32]) -> Option<usize> {
    decompress_slice_iter_to_slice(output, [input].into_iter(), false, true).ok()
}
