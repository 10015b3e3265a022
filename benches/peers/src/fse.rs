//! zstd's table-driven ANS, with its table. The parameters are frequencies out of 4,096.

use std::ffi::{c_int, c_uint};
use std::mem::MaybeUninit;

use crate::huff0::checked;

const PRECISION: c_uint = 12;

type Room = MaybeUninit<[u64; 4096]>;

unsafe extern "C" {
    fn FSE_writeNCount(
        output: *mut u8,
        capacity: usize,
        frequencies: *const i16,
        max_symbol: c_uint,
        precision: c_uint,
    ) -> usize;
    fn FSE_buildCTable_wksp(
        table: *mut Room,
        frequencies: *const i16,
        max_symbol: c_uint,
        precision: c_uint,
        workspace: *mut Room,
        workspace_size: usize,
    ) -> usize;
    fn FSE_compress_usingCTable(
        output: *mut u8,
        capacity: usize,
        input: *const u8,
        len: usize,
        table: *const Room,
    ) -> usize;
    fn FSE_decompress_wksp_bmi2(
        output: *mut u8,
        capacity: usize,
        input: *const u8,
        len: usize,
        max_precision: c_uint,
        workspace: *mut Room,
        workspace_size: usize,
        bmi2: c_int,
    ) -> usize;
}

pub fn encode(input: &[u8], output: &mut [u8], frequencies: &[u32]) -> Option<usize> {
    let narrow: Vec<i16> = frequencies
        .iter()
        .map(|&frequency| frequency as i16)
        .collect();
    let (mut table, mut workspace, max_symbol) =
        (Room::uninit(), Room::uninit(), narrow.len() as c_uint - 1);
    // SAFETY: each pointer comes with its length, and a room is larger than FSE_CTABLE_SIZE(12, 255).
    unsafe {
        let header = checked(FSE_writeNCount(
            output.as_mut_ptr(),
            output.len(),
            narrow.as_ptr(),
            max_symbol,
            PRECISION,
        ))?;
        checked(FSE_buildCTable_wksp(
            &mut table,
            narrow.as_ptr(),
            max_symbol,
            PRECISION,
            &mut workspace,
            size_of::<Room>(),
        ))?;
        let body = &mut output[header..];
        Some(
            header
                + checked(FSE_compress_usingCTable(
                    body.as_mut_ptr(),
                    body.len(),
                    input.as_ptr(),
                    input.len(),
                    &table,
                ))?,
        )
    }
}

pub fn decode(input: &[u8], output: &mut [u8], _: &[u32]) -> Option<usize> {
    let (mut workspace, bmi2) = (Room::uninit(), cfg!(target_feature = "bmi2").into());
    // SAFETY: each pointer comes with its length.
    checked(unsafe {
        FSE_decompress_wksp_bmi2(
            output.as_mut_ptr(),
            output.len(),
            input.as_ptr(),
            input.len(),
            PRECISION,
            &mut workspace,
            size_of::<Room>(),
            bmi2,
        )
    })
}
