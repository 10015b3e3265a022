//! The caller's memory, and ours.

use std::{ptr, slice};

use crate::status::Failure;

fn check<T>(start: *const T, len: usize, name: &str) -> Result<(), Failure> {
    if start.is_null() {
        return Err(Failure::argument(format!("{name} is NULL")));
    }
    match len <= isize::MAX as usize / size_of::<T>() && start.is_aligned() {
        true => Ok(()),
        false => Err(Failure::argument(format!(
            "{name} is impossibly long or misaligned"
        ))),
    }
}

/// # Safety
///
/// Unless `start` is null, `len` items from it must be readable, and stay as they are.
pub(crate) unsafe fn items<'a, T>(
    start: *const T,
    len: usize,
    name: &str,
) -> Result<&'a [T], Failure> {
    if len == 0 {
        return Ok(&[]);
    }
    // SAFETY: the check, and the caller's promise.
    check(start, len, name).map(|()| unsafe { slice::from_raw_parts(start, len) })
}

/// Sets a result to its default, so that it is defined whatever fails later.
///
/// # Safety
///
/// Unless `place` is null, it must be writable, and used by nothing else.
pub(crate) unsafe fn cleared<'a, T: Default>(
    place: *mut T,
    name: &str,
) -> Result<&'a mut T, Failure> {
    check(place, 1, name)?;
    // SAFETY: the check, and the caller's promise.
    unsafe {
        place.write(T::default());
        Ok(&mut *place)
    }
}

/// The caller's buffer, which need not be initialised. What does not fit is only counted.
pub(crate) struct Room<'a> {
    free: &'a mut [std::mem::MaybeUninit<u8>],
    pub(crate) needed: usize,
}

impl Room<'_> {
    /// # Safety
    ///
    /// As [`cleared`], for `capacity` bytes.
    pub(crate) unsafe fn new(start: *mut u8, capacity: usize) -> Result<Self, Failure> {
        let free = match capacity {
            0 => &mut [],
            _ => {
                check(start, capacity, "output")?;
                // SAFETY: the check, and the caller's promise.
                unsafe { slice::from_raw_parts_mut(start.cast(), capacity) }
            }
        };
        Ok(Self { free, needed: 0 })
    }
}

impl std::io::Write for Room<'_> {
    fn write(&mut self, bytes: &[u8]) -> std::io::Result<usize> {
        let len = bytes.len().min(self.free.len());
        if let Some(place) = self.free.split_off_mut(..len) {
            place.write_copy_of_slice(&bytes[..len]);
        }
        self.needed = self.needed.saturating_add(bytes.len());
        Ok(bytes.len())
    }

    fn flush(&mut self) -> std::io::Result<()> {
        Ok(())
    }
}

/// Bytes that this library has allocated. Free them with `ec_buffer_free`.
#[repr(C)]
#[derive(Default)]
pub struct Buffer {
    /// NULL after a failure.
    pub data: *mut u8,
    /// Their number.
    pub len: usize,
}

impl From<Vec<u8>> for Buffer {
    fn from(bytes: Vec<u8>) -> Self {
        Self {
            len: bytes.len(),
            data: give_away(bytes),
        }
    }
}

pub(crate) fn give_away<T>(items: Vec<T>) -> *mut T {
    Box::into_raw(items.into_boxed_slice()).cast()
}

/// # Safety
///
/// Unless `start` is null, it must come from [`give_away`] with `len` items.
pub(crate) unsafe fn take_back<T>(start: *mut T, len: usize) {
    if !start.is_null() {
        // SAFETY: the caller's promise.
        drop(unsafe { Box::from_raw(ptr::slice_from_raw_parts_mut(start, len)) });
    }
}

/// Frees a buffer, whose fields must be as they were given, and zeroes it. NULL and a zeroed
/// buffer are ignored.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_buffer_free(buffer: *mut Buffer) {
    // SAFETY: the comment's terms.
    unsafe {
        if let Some(Buffer { data, len }) = buffer.as_mut().map(std::mem::take) {
            take_back(data, len);
        }
    }
}
