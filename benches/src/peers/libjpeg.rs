//! libjpeg-turbo's `jpeg_read_coefficients` and `jpeg_write_coefficients`.

use std::ffi::{c_int, c_void};
use std::marker::PhantomData;
use std::ptr::NonNull;

use super::Library;
use crate::Result;

/// The functions of `libjpeg.c`.
#[derive(Clone, Copy)]
pub struct Libjpeg {
    read: unsafe extern "C" fn(*const u8, usize) -> Option<NonNull<c_void>>,
    write: unsafe extern "C" fn(NonNull<c_void>, c_int, &mut usize) -> *const u8,
    free: unsafe extern "C" fn(NonNull<c_void>),
}

/// Coefficients that libjpeg holds.
pub struct Coefficients<'a> {
    library: Libjpeg,
    picture: NonNull<c_void>,
    file: PhantomData<&'a [u8]>,
}

impl Libjpeg {
    /// Compiles the shim against the system's library.
    pub fn load() -> Result<Self> {
        let source = include_str!("libjpeg.c");
        let library = Library::compile("libjpeg-turbo", source, &["-ljpeg"], "libjpeg-dev")?;
        // SAFETY: the fields have the signatures of the functions in `source`.
        unsafe {
            Ok(Self {
                read: library.function("picture_read")?,
                write: library.function("picture_write")?,
                free: library.function("picture_free")?,
            })
        }
    }

    /// Reads the coefficients of a file.
    pub fn read(self, file: &[u8]) -> Result<Coefficients<'_>> {
        // SAFETY: the pointer and the length are those of a slice that outlives the result.
        let picture = unsafe { (self.read)(file.as_ptr(), file.len()) };
        Ok(Coefficients {
            library: self,
            picture: picture.ok_or("libjpeg cannot read the file")?,
            file: PhantomData,
        })
    }
}

impl Coefficients<'_> {
    /// Writes a baseline file with the usual tables, or a progressive one with optimal tables.
    pub fn write(&mut self, progressive: bool) -> Result<&[u8]> {
        let mut len = 0;
        // SAFETY: the picture is live.
        let bytes = unsafe { (self.library.write)(self.picture, progressive.into(), &mut len) };
        if bytes.is_null() {
            return Err("libjpeg cannot write the file".into());
        }
        // SAFETY: the picture owns these bytes until it is next written or freed.
        Ok(unsafe { std::slice::from_raw_parts(bytes, len) })
    }
}

impl Drop for Coefficients<'_> {
    fn drop(&mut self) {
        // SAFETY: the picture is live, and is not used again.
        unsafe { (self.library.free)(self.picture) }
    }
}
