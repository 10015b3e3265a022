//! CharLS, loaded at run time through its C interface.

use std::error::Error;
use std::ffi::c_void;

use libloading::Library;

type Result<T> = std::result::Result<T, Box<dyn Error + Send + Sync>>;
type Handle = *mut c_void;

/// `charls_frame_info`.
#[repr(C)]
pub(crate) struct Frame {
    pub(crate) width: u32,
    pub(crate) height: u32,
    pub(crate) bits: i32,
    pub(crate) components: i32,
}

/// The encoder's settings, numbered as in the file.
#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) near: i32,
    pub(crate) interleave: i32,
    pub(crate) color_transform: i32,
    pub(crate) spiff: bool,
    /// `charls_jpegls_pc_parameters`: MAXVAL, T1, T2, T3 and RESET, with 0 for a default.
    pub(crate) preset: [i32; 5],
}

/// Calls `charls_jpegls_NAME` and turns its status into a `Result`.
macro_rules! call {
    ($library:expr, $name:literal, $($argument:expr => $type:ty),*) => {{
        // SAFETY: the types are those of CharLS 2's headers, and every buffer outlives its handle.
        let status = unsafe {
            let name = concat!("charls_jpegls_", $name).as_bytes();
            $library.get::<unsafe extern "C" fn($($type),*) -> i32>(name)?($($argument),*)
        };
        if status != 0 {
            return Err(format!("CharLS: {} gave error {status}", $name).into());
        }
    }};
}

/// Samples are bytes up to 8 bits and native `u16` above; pixel by pixel if the file is
/// interleaved, and plane by plane if not.
pub(crate) struct CharLs(Library);

impl CharLs {
    pub(crate) const INSTALL: &str = "CharLS is not installed: sudo apt-get install libcharls-dev";

    pub(crate) fn load() -> Option<Self> {
        // SAFETY: loading CharLS only fills its own tables.
        unsafe { Library::new(libloading::library_filename("charls")) }
            .ok()
            .map(Self)
    }

    pub(crate) fn encode(
        &self,
        frame: &Frame,
        settings: &Settings,
        samples: &[u8],
    ) -> Result<Vec<u8>> {
        let mut file = Vec::<u8>::with_capacity(2 * samples.len() + 1024);
        let mut len = 0;
        self.with("encoder", |it| {
            call!(self.0, "encoder_set_frame_info", it => Handle, frame => &Frame);
            call!(self.0, "encoder_set_near_lossless", it => Handle, settings.near => i32);
            call!(self.0, "encoder_set_interleave_mode", it => Handle, settings.interleave => i32);
            call!(self.0, "encoder_set_color_transformation", it => Handle, settings.color_transform => i32);
            call!(self.0, "encoder_set_preset_coding_parameters", it => Handle, &settings.preset => &[i32; 5]);
            call!(self.0, "encoder_set_destination_buffer", it => Handle, file.as_mut_ptr() => *mut u8, file.capacity() => usize);
            if settings.spiff {
                const NO_COLOR_SPACE: i32 = 2;
                call!(self.0, "encoder_write_standard_spiff_header", it => Handle, NO_COLOR_SPACE => i32, 0 => i32, 1 => u32, 1 => u32);
            }
            call!(self.0, "encoder_encode_from_buffer", it => Handle, samples.as_ptr() => *const u8, samples.len() => usize, 0 => u32);
            call!(self.0, "encoder_get_bytes_written", it => Handle, &mut len => &mut usize);
            Ok(())
        })?;
        // SAFETY: CharLS has written `len` bytes, within the capacity that it was given.
        unsafe { file.set_len(len) };
        Ok(file)
    }

    pub(crate) fn decode(&self, file: &[u8]) -> Result<Vec<u8>> {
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
            let create = self
                .0
                .get::<unsafe extern "C" fn() -> Handle>(name("create").as_bytes())?;
            let destroy = self
                .0
                .get::<unsafe extern "C" fn(Handle)>(name("destroy").as_bytes())?;
            let handle = create();
            let result = body(handle);
            destroy(handle);
            result
        }
    }
}
