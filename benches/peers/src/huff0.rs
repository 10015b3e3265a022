//! zstd's Huffman coder: four streams, in blocks of 128 KiB that each follow their length.

use std::ffi::{c_int, c_uint};
use std::mem::MaybeUninit;

use zstd_sys::ZSTD_isError;

const BLOCK: usize = 128 * 1024;
const LENGTH_BYTES: usize = 3;
const FLAGS: c_int = cfg!(target_feature = "bmi2") as c_int;

type Workspace = MaybeUninit<[u64; 1088]>;

unsafe extern "C" {
    fn HUF_compress4X_repeat(
        output: *mut u8,
        capacity: usize,
        input: *const u8,
        len: usize,
        max_symbol: c_uint,
        table_log: c_uint,
        workspace: *mut Workspace,
        workspace_size: usize,
        old_table: *mut usize,
        repeat: *mut c_int,
        flags: c_int,
    ) -> usize;

    fn HUF_decompress4X_hufOnly_wksp(
        table: *mut u32,
        output: *mut u8,
        output_len: usize,
        input: *const u8,
        len: usize,
        workspace: *mut Workspace,
        workspace_size: usize,
        flags: c_int,
    ) -> usize;
}

pub fn checked(result: usize) -> Option<usize> {
    // SAFETY: it only compares a number.
    (unsafe { ZSTD_isError(result) } == 0).then_some(result)
}

pub fn encode(input: &[u8], output: &mut [u8], _: &[u32]) -> Option<usize> {
    let mut workspace = Workspace::uninit();
    let mut end = 0;
    for block in input.chunks(BLOCK) {
        let (header, body) = output[end..].split_at_mut(LENGTH_BYTES);
        let none = std::ptr::null_mut();
        // SAFETY: each pointer comes with its buffer's size, and the old table may be null.
        let mut len = checked(unsafe {
            HUF_compress4X_repeat(
                body.as_mut_ptr(),
                body.len(),
                block.as_ptr(),
                block.len(),
                255,
                11,
                &mut workspace,
                size_of::<Workspace>(),
                none,
                &mut 0,
                FLAGS,
            )
        })?;
        if len == 0 {
            len = block.len();
            body[..len].copy_from_slice(block);
        }
        header.copy_from_slice(&len.to_le_bytes()[..LENGTH_BYTES]);
        end += LENGTH_BYTES + len;
    }
    Some(end)
}

pub fn decode(mut input: &[u8], output: &mut [u8], _: &[u32]) -> Option<usize> {
    let mut workspace = Workspace::uninit();
    let mut table = [MaybeUninit::<u32>::uninit(); 1 + (1 << 12)];
    for block in output.chunks_mut(BLOCK) {
        let header = input.split_off(..LENGTH_BYTES)?;
        let body = input.split_off(
            ..header
                .iter()
                .rfold(0, |len, &byte| len << 8 | usize::from(byte)),
        )?;
        if body.len() == block.len() {
            block.copy_from_slice(body);
        } else if let &[byte] = body {
            block.fill(byte);
        } else {
            table[0].write(12 * 0x0100_0001);
            // SAFETY: each pointer comes with its buffer's size; the table's is in its first word.
            checked(unsafe {
                HUF_decompress4X_hufOnly_wksp(
                    table.as_mut_ptr().cast(),
                    block.as_mut_ptr(),
                    block.len(),
                    body.as_ptr(),
                    body.len(),
                    &mut workspace,
                    size_of::<Workspace>(),
                    FLAGS,
                )
            })?;
        }
    }
    Some(output.len())
}
