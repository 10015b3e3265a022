//! The Rust peers behind one C signature.
//!
//! Each function takes an input, an output and parameters, all as pointer and
//! length, and returns how many items it wrote, or -1.

mod bits;
mod fse;
mod huff0;
mod lepton;
mod miniz;
mod models;
mod range;

use std::slice::{from_raw_parts, from_raw_parts_mut};

macro_rules! export {
    ($($name:ident = $function:path: $input:ty => $output:ty;)*) => {$(
        #[unsafe(no_mangle)]
        unsafe extern "C" fn $name(
            input: *const $input,
            input_len: usize,
            output: *mut $output,
            output_len: usize,
            parameters: *const u32,
            parameters_len: usize,
        ) -> isize {
            // SAFETY: the caller passes the parts of three separate slices.
            let (input, output, parameters) = unsafe {
                (
                    from_raw_parts(input, input_len),
                    from_raw_parts_mut(output, output_len),
                    from_raw_parts(parameters, parameters_len),
                )
            };
            $function(input, output, parameters).map_or(-1, |len| len as isize)
        }
    )*};
}

export! {
    huff0_encode = huff0::encode: u8 => u8;
    huff0_decode = huff0::decode: u8 => u8;
    lepton_encode = lepton::encode: u8 => u8;
    lepton_decode = lepton::decode: u8 => u8;
    constriction_encode = range::encode: u8 => u8;
    constriction_decode = range::decode: u8 => u8;
    gaussian_encode = models::gaussian_encode: i32 => u8;
    gaussian_decode = models::gaussian_decode: u8 => i32;
    indexed_encode = models::indexed_encode: i32 => u8;
    indexed_decode = models::indexed_decode: u8 => i32;
    categorical_encode = models::categorical_encode: i32 => u8;
    categorical_decode = models::categorical_decode: u8 => i32;
    fse_encode = fse::encode: u8 => u8;
    fse_decode = fse::decode: u8 => u8;
    miniz_encode = miniz::encode: u8 => u8;
    miniz_decode = miniz::decode: u8 => u8;
    dsi_rice_encode = bits::rice_encode: u32 => u8;
    dsi_rice_decode = bits::rice_decode: u8 => u32;
    dsi_exp_golomb_encode = bits::exp_golomb_encode: u32 => u8;
    dsi_exp_golomb_decode = bits::exp_golomb_decode: u8 => u32;
    dsi_bits_encode = bits::dsi_encode: u32 => u8;
    dsi_bits_decode = bits::dsi_decode: u8 => u32;
    bitstream_io_encode = bits::io_encode: u32 => u8;
    bitstream_io_decode = bits::io_decode: u8 => u32;
}

/// An unsigned integer, for which any bits are a value.
trait Word {}
impl Word for u16 {}
impl Word for u32 {}
impl Word for u64 {}

/// Bytes as words, if they are aligned.
fn words<W: Word>(bytes: &[u8]) -> Option<&[W]> {
    // SAFETY: any bits are a `Word`.
    let (before, words, _) = unsafe { bytes.align_to() };
    before.is_empty().then_some(words)
}

fn words_mut<W: Word>(bytes: &mut [u8]) -> Option<&mut [W]> {
    // SAFETY: any bits are a `Word`.
    let (before, words, _) = unsafe { bytes.align_to_mut() };
    before.is_empty().then_some(words)
}
