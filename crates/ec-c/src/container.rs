//! Compressing and decompressing.

use std::ffi::{c_int, c_uint, c_void};
use std::io::{self, Read, Write};

use ec_pack::{Frames, Level, Limits, Options};

use crate::memory::{Room, cleared, items};
use crate::status::{Failure, Status, guard};

/// The balance of size and speed that suits most archives.
pub const EC_LEVEL_DEFAULT: c_int = 0;
/// About twice as fast on photos.
pub const EC_LEVEL_FAST: c_int = 1;
/// The smallest output, in about ten times as long.
pub const EC_LEVEL_MAX: c_int = 2;

/// More would only exhaust the system.
const MAX_THREADS: usize = 1024;

fn options(level: c_int, threads: c_uint) -> Result<Options, Failure> {
    let level = match level {
        EC_LEVEL_DEFAULT => Level::Default,
        EC_LEVEL_FAST => Level::Fast,
        EC_LEVEL_MAX => Level::Max,
        _ => return Err(Failure::argument(format!("there is no level {level}"))),
    };
    Ok(Options::default()
        .level(level)
        .threads(MAX_THREADS.min(threads as usize)))
}

fn limited(max_output: u64, threads: c_uint) -> Result<Options, Failure> {
    let mut limits = Limits::default();
    limits.max_output_bytes = max_output;
    Ok(options(EC_LEVEL_DEFAULT, threads)?.limits(limits))
}

fn check_room(needed: usize, capacity: usize) -> Result<(), Failure> {
    let message = || format!("the output needs {needed} bytes, and has {capacity}");
    (needed <= capacity)
        .then_some(())
        .ok_or_else(|| Failure(Status::EcErrorShortBuffer, message()))
}

fn claimed_len(input: &[u8]) -> Result<u64, Failure> {
    let add = |sum: u64, frame: Result<ec_pack::Frame, _>| {
        frame.map(|it| sum.saturating_add(it.original_len() as u64))
    };
    Ok(Frames::new(input, &Limits::default()).try_fold(0, add)?)
}

/// A capacity for `ec_compress` that is enough for any input of `len` bytes.
#[unsafe(no_mangle)]
pub extern "C" fn ec_compress_bound(len: usize) -> usize {
    ec_pack::max_encoded_len(len)
}

/// Compresses any bytes to an .ec file, and sets `*output_len` to its length, even if the result is
/// `EC_ERROR_SHORT_BUFFER`. `level` is an `EC_LEVEL_` constant.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_compress(
    input: *const u8,
    input_len: usize,
    output: *mut u8,
    capacity: usize,
    output_len: *mut usize,
    level: c_int,
    threads: c_uint,
) -> Status {
    guard(|| {
        // SAFETY: the header's terms.
        let (output_len, input, mut room) = unsafe {
            (
                cleared(output_len, "output_len")?,
                items(input, input_len, "input")?,
                Room::new(output, capacity)?,
            )
        };
        ec_pack::compress_stream(input, &mut room, &options(level, threads)?)?;
        *output_len = room.needed;
        check_room(room.needed, capacity)
    })
}

/// Sets `*len` to the length that an .ec file claims for its original. Nothing is decoded, so check
/// that the claim is reasonable before you allocate for it.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_decompressed_len(
    input: *const u8,
    input_len: usize,
    len: *mut u64,
) -> Status {
    guard(|| {
        // SAFETY: the header's terms.
        let (len, input) = unsafe { (cleared(len, "len")?, items(input, input_len, "input")?) };
        claimed_len(input).map(|claimed| *len = claimed)
    })
}

/// Restores and checks the original, and sets `*output_len` to its length, even if the result is
/// `EC_ERROR_SHORT_BUFFER`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_decompress(
    input: *const u8,
    input_len: usize,
    output: *mut u8,
    capacity: usize,
    output_len: *mut usize,
    threads: c_uint,
) -> Status {
    guard(|| {
        // SAFETY: the header's terms.
        let (output_len, input, room) = unsafe {
            (
                cleared(output_len, "output_len")?,
                items(input, input_len, "input")?,
                Room::new(output, capacity)?,
            )
        };
        *output_len = claimed_len(input)?.try_into().unwrap_or(usize::MAX);
        check_room(*output_len, capacity)?;
        let decoded = ec_pack::decompress_stream(input, room, &limited(u64::MAX, threads)?);
        Ok(decoded.map(drop).inspect_err(|_| *output_len = 0)?)
    })
}

/// Puts up to `capacity` bytes in `buffer` and returns their number: 0 at the end, or -1 to fail.
pub type ReadFn =
    Option<unsafe extern "C" fn(context: *mut c_void, buffer: *mut u8, capacity: usize) -> isize>;

/// Takes all `len` bytes and returns 0, or anything else to fail.
pub type WriteFn =
    Option<unsafe extern "C" fn(context: *mut c_void, bytes: *const u8, len: usize) -> c_int>;

struct Callback<F>(F, *mut c_void);

// SAFETY: the header says that callbacks are called from other threads.
unsafe impl<F> Send for Callback<F> {}

impl<F> Callback<F> {
    fn new(function: Option<F>, context: *mut c_void, name: &str) -> Result<Self, Failure> {
        let function = function.ok_or_else(|| Failure::argument(format!("{name} is NULL")))?;
        Ok(Self(function, context))
    }
}

fn failed(code: impl std::fmt::Display) -> io::Error {
    io::Error::other(format!("the callback returned {code}"))
}

impl Read for Callback<unsafe extern "C" fn(*mut c_void, *mut u8, usize) -> isize> {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        // SAFETY: it is a `ReadFn`, with its own context.
        let len = unsafe { self.0(self.1, buffer.as_mut_ptr(), buffer.len()) };
        (usize::try_from(len).ok().filter(|&len| len <= buffer.len())).ok_or_else(|| failed(len))
    }
}

impl Write for Callback<unsafe extern "C" fn(*mut c_void, *const u8, usize) -> c_int> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        // SAFETY: it is a `WriteFn`, with its own context.
        match unsafe { self.0(self.1, bytes.as_ptr(), bytes.len()) } {
            0 => Ok(bytes.len()),
            code => Err(failed(code)),
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// As `ec_compress`, from `read` to `write`, in memory that does not grow with the input.
///
/// The callbacks must not throw or `longjmp`. Unless `threads` is 1, they may be called from other
/// threads: each by one at a time, but `read` during `write`.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_compress_stream(
    read: ReadFn,
    read_context: *mut c_void,
    write: WriteFn,
    write_context: *mut c_void,
    level: c_int,
    threads: c_uint,
) -> Status {
    guard(|| {
        let (source, sink) = (
            Callback::new(read, read_context, "read")?,
            Callback::new(write, write_context, "write")?,
        );
        Ok(ec_pack::compress_stream(source, sink, &options(level, threads)?).map(drop)?)
    })
}

/// The inverse of `ec_compress_stream`. Only checked bytes are written. `max_output`, or
/// `UINT64_MAX`, bounds the output, and with it time and memory.
#[unsafe(no_mangle)]
pub unsafe extern "C" fn ec_decompress_stream(
    read: ReadFn,
    read_context: *mut c_void,
    write: WriteFn,
    write_context: *mut c_void,
    max_output: u64,
    threads: c_uint,
) -> Status {
    guard(|| {
        let (source, sink) = (
            Callback::new(read, read_context, "read")?,
            Callback::new(write, write_context, "write")?,
        );
        Ok(ec_pack::decompress_stream(source, sink, &limited(max_output, threads)?).map(drop)?)
    })
}
