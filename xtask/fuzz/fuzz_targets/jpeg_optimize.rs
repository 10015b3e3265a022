//! The optimiser refuses a file or keeps its coefficients, and tracing a block never panics.

#![no_main]

use ec_jpeg_entropy::{Decoder, Error, Limits, Metadata, Mode, Optimizer, trace};

libfuzzer_sys::fuzz_target!(|input: &[u8]| {
    let Some((&choice, file)) = input.split_last() else {
        return;
    };
    let mut limits = Limits::default();
    (limits.max_pixels, limits.max_memory_bytes) = (1 << 14, 1 << 18);
    let Ok(jpeg) = Decoder::new().limits(limits.clone()).decode(file) else {
        return;
    };
    let _ = trace::block(&jpeg, 0, usize::from(choice >> 6), 1);

    // The search is slow, so it gets few of the turns.
    let mode = match choice % 16 {
        0 => Mode::Smallest,
        1 => Mode::ProgressiveArithmetic,
        2..8 => Mode::Arithmetic,
        _ => Mode::Baseline,
    };
    let mut optimizer = Optimizer::new().mode(mode).strip(choice & 16 != 0);
    if choice & 0x90 == 0x90 {
        optimizer = optimizer.strip_kinds(&[Metadata::Thumbnail]);
    }
    if choice & 32 != 0 {
        optimizer = optimizer.restart_interval(1 + u16::from(choice >> 6));
    }
    match optimizer.verify(true).limits(limits).optimize(file) {
        Ok(output) => {
            assert!(output.ends_with(&file[jpeg.end()..]));
            assert!(choice & 0x3F != 0 || output.len() <= file.len());
        }
        Err(Error::Damaged(_) | Error::Illegal(_) | Error::Unsupported(_)) => {}
        Err(Error::BadSegment { .. } | Error::Missing(_) | Error::LimitExceeded { .. }) => {}
        Err(error) => panic!("{error}"),
    }
});
