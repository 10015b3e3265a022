//! The coders of CRAM, held to vectors no wider than ours.

use std::ffi::{c_int, c_uint};

use ec_simd::Simd;

use super::Library;
use crate::codec::AnyCodec;
use crate::row::width_of;
use crate::{Codec, Result};

/// Selects 32 interleaved rANS states.
const X32: c_int = 4;

/// For each width, the flags that `rans_set_cpu` takes to allow its encoders and decoders.
const CPU_FLAGS: [c_int; 4] = [0x0F0F, 0x0B0B, 0x0909, 0];

/// One coder of htscodecs.
#[derive(Clone)]
pub struct Htscodecs {
    bound: unsafe extern "C" fn(c_uint, c_int) -> c_uint,
    encode: unsafe extern "C" fn(*const u8, c_uint, *mut u8, *mut c_uint, c_int) -> *mut u8,
    decode: unsafe extern "C" fn(*const u8, c_uint, *mut u8, *mut c_uint) -> *mut u8,
    order: c_int,
    buffer: Vec<u8>,
    len: c_uint,
}

impl Htscodecs {
    /// rANS 32x16 of order 0 or 1.
    pub fn rans(order: u8) -> Result<Self> {
        Self::load("rans", "_4x16", X32 | c_int::from(order))
    }

    /// Adaptive arithmetic coding of order 0.
    pub fn arith() -> Result<Self> {
        Self::load("arith", "", 0)
    }

    /// A codec with a buffer of its own.
    pub fn codec<'a>(&self) -> AnyCodec<'a, u8> {
        Box::new(self.clone())
    }

    fn load(prefix: &str, suffix: &str, order: c_int) -> Result<Self> {
        let library = Library::system("htscodecs", "libhtscodecs-dev")?;
        // SAFETY: the types are the signatures in rANS_static4x16.h and arith_dynamic.h.
        unsafe {
            let set_cpu: unsafe extern "C" fn(c_int) = library.function("rans_set_cpu")?;
            set_cpu(CPU_FLAGS[width_of(Simd::best())]);
            Ok(Self {
                bound: library.function(&format!("{prefix}_compress_bound{suffix}"))?,
                encode: library.function(&format!("{prefix}_compress_to{suffix}"))?,
                decode: library.function(&format!("{prefix}_uncompress_to{suffix}"))?,
                order,
                buffer: Vec::new(),
                len: 0,
            })
        }
    }
}

impl Codec<u8> for Htscodecs {
    fn encode(&mut self, input: &[u8]) -> Result<usize> {
        let input_len = input.len().try_into()?;
        // SAFETY: each pointer comes with its length, and the buffer has the size that the library asks for.
        let result = unsafe {
            self.len = (self.bound)(input_len, self.order);
            self.buffer.resize(self.len as usize, 0);
            (self.encode)(
                input.as_ptr(),
                input_len,
                self.buffer.as_mut_ptr(),
                &mut self.len,
                self.order,
            )
        };
        if result.is_null() {
            return Err("htscodecs could not encode".into());
        }
        Ok(self.len as usize)
    }

    fn decode(&mut self, output: &mut [u8]) -> Result {
        let mut output_len = output.len().try_into()?;
        // SAFETY: each pointer comes with its length.
        let result = unsafe {
            (self.decode)(
                self.buffer.as_ptr(),
                self.len,
                output.as_mut_ptr(),
                &mut output_len,
            )
        };
        if result.is_null() {
            return Err("htscodecs could not decode".into());
        }
        Ok(())
    }
}
