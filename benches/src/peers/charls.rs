//! CharLS, loaded at run time through its C interface.

use std::ffi::c_void;

use super::Library;
use crate::Result;

type Handle = *mut c_void;

/// Calls `charls_jpegls_NAME` and turns its status into a `Result`.
macro_rules! call {
    ($library:expr, $name:literal, $($argument:expr => $type:ty),*) => {{
        // SAFETY: the types are those of CharLS 2's headers, and every buffer outlives its handle.
        let status = unsafe {
            $library.function::<unsafe extern "C" fn($($type),*) -> i32>(concat!("charls_jpegls_", $name))?($($argument),*)
        };
        if status != 0 {
            return Err(format!("CharLS: {} gave error {status}", $name).into());
        }
    }};
}

/// CharLS. Samples are bytes up to 8 bits and native `u16` above, pixel by pixel.
pub struct CharLs(Library);

impl CharLs {
    /// Loads the system's library.
    pub fn load() -> Result<Self> {
        Library::system("charls", "libcharls-dev").map(Self)
    }

    /// `frame` is the width, height, bits and components. Colour is interleaved by line.
    pub fn encode(&self, frame: &[u32; 4], samples: &[u8]) -> Result<Vec<u8>> {
        let mut file = Vec::<u8>::with_capacity(2 * samples.len() + 1024);
        let mut len = 0;
        self.with("encoder", |it| {
            call!(self.0, "encoder_set_frame_info", it => Handle, frame => &[u32; 4]);
            call!(self.0, "encoder_set_interleave_mode", it => Handle, i32::from(frame[3] > 1) => i32);
            call!(self.0, "encoder_set_destination_buffer", it => Handle, file.as_mut_ptr() => *mut u8, file.capacity() => usize);
            call!(self.0, "encoder_encode_from_buffer", it => Handle, samples.as_ptr() => *const u8, samples.len() => usize, 0 => u32);
            call!(self.0, "encoder_get_bytes_written", it => Handle, &mut len => &mut usize);
            Ok(())
        })?;
        // SAFETY: CharLS has written `len` bytes, within the capacity that it was given.
        unsafe { file.set_len(len) };
        Ok(file)
    }

    /// The samples of `file`.
    pub fn decode(&self, file: &[u8]) -> Result<Vec<u8>> {
        self.with("decoder", |it| {
            let mut len = 0;
            call!(self.0, "decoder_set_source_buffer", it => Handle, file.as_ptr() => *const u8, file.len() => usize);
            call!(self.0, "decoder_read_header", it => Handle);
            call!(self.0, "decoder_get_destination_size", it => Handle, 0 => u32, &mut len => &mut usize);
            let mut samples = vec![0; len];
            call!(self.0, "decoder_decode_to_buffer", it => Handle, samples.as_mut_ptr() => *mut u8, len => usize, 0 => u32);
            Ok(samples)
        })
    }

    /// Runs `body` on a new encoder or decoder.
    fn with<T>(&self, kind: &str, body: impl FnOnce(Handle) -> Result<T>) -> Result<T> {
        let name = |verb| format!("charls_jpegls_{kind}_{verb}");
        // SAFETY: the types are those of CharLS 2's headers, and the handle is destroyed once.
        unsafe {
            let create: unsafe extern "C" fn() -> Handle = self.0.function(&name("create"))?;
            let destroy: unsafe extern "C" fn(Handle) = self.0.function(&name("destroy"))?;
            let handle = create();
            let result = body(handle);
            destroy(handle);
            result
        }
    }
}
