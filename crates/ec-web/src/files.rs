//! Compressing, restoring and looking into files.

use std::cell::RefCell;
use std::io::{self, Write};

use ec_jpeg_entropy::{Optimizer, trace};
use ec_pack::{Frames, Level, Limits, Options};
use wasm_bindgen::prelude::*;

#[wasm_bindgen]
extern "C" {
    /// A function that is told the share of the work that is done.
    #[wasm_bindgen(typescript_type = "(share: number) => void")]
    pub type OnProgress;

    #[wasm_bindgen(method, catch)]
    fn call(this: &OnProgress, receiver: JsValue, share: f64) -> Result<(), JsValue>;
}

// A listener must be `Send`, which a JavaScript function is not. So it waits here, with the share
// that is done.
thread_local!(static PROGRESS: RefCell<Option<(OnProgress, f64)>> = const { RefCell::new(None) });

/// WebAssembly has 4 GiB, and an output is copied once.
const MAX_OUTPUT: u32 = 1 << 30;

/// Runs `work` under options that report each byte as a part of `total`.
fn with_progress(
    listener: Option<OnProgress>,
    total: f64,
    work: impl FnOnce(Options, &mut Output) -> Result<ec_pack::Summary, ec_pack::Error>,
) -> Result<Vec<u8>, JsError> {
    let report = move |bytes: usize| {
        // It is taken out, as it may call this module again.
        if let Some((listener, done)) = PROGRESS.take() {
            let done = (done + bytes as f64 / total.max(1.0)).min(1.0);
            let goes_on = listener.call(JsValue::UNDEFINED, done).is_ok();
            PROGRESS.set(goes_on.then_some((listener, done)));
        }
    };
    PROGRESS.set(listener.map(|listener| (listener, 0.0)));
    let mut output = Output(Vec::new());
    let result = work(Options::default().on_progress(report), &mut output);
    PROGRESS.set(None);
    Ok(result.map(|_| output.0)?)
}

/// Running out of memory is an error, and no trap.
struct Output(Vec<u8>);

impl Write for Output {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.try_reserve(bytes.len())?;
        self.0.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// The `.ec` file for any bytes, as `ec-cli compress` writes it. A picture is decoded again and
/// compared. `level` is "fast", "default" or "max".
#[wasm_bindgen]
pub fn compress(
    data: &[u8],
    level: Option<String>,
    #[wasm_bindgen(js_name = onProgress)] on_progress: Option<OnProgress>,
) -> Result<Vec<u8>, JsError> {
    let unknown = |_| JsError::new("level must be 'fast', 'default' or 'max'");
    let level = level
        .map_or(Ok(Level::Default), |name| name.parse())
        .map_err(unknown)?;
    let passes = if data.starts_with(b"\xFF\xD8") {
        2.0
    } else {
        1.0
    };
    with_progress(
        on_progress,
        passes * data.len() as f64,
        |options, output| ec_pack::compress_stream(data, output, &options.level(level)),
    )
}

/// Restores and checks the original. It throws if the file is damaged, or holds more than
/// `maxOutput` bytes: 2^30 by default.
#[wasm_bindgen]
pub fn decompress(
    data: &[u8],
    #[wasm_bindgen(js_name = maxOutput)] max_output: Option<f64>,
    #[wasm_bindgen(js_name = onProgress)] on_progress: Option<OnProgress>,
) -> Result<Vec<u8>, JsError> {
    let mut limits = Limits::default();
    limits.max_output_bytes = max_output.unwrap_or(MAX_OUTPUT.into()) as u64;
    let frames = Frames::new(data, &limits).flatten();
    let total = frames.map(|frame| frame.original_len() as f64).sum();
    with_progress(on_progress, total, |options, output| {
        ec_pack::decompress_stream(data, output, &options.limits(limits))
    })
}

/// The smallest JPEG with the same pixels and metadata that browsers read.
#[wasm_bindgen(js_name = optimizeJpeg)]
pub fn optimize_jpeg(data: &[u8]) -> Result<Vec<u8>, JsError> {
    Ok(Optimizer::new().verify(true).optimize(data)?)
}

/// Where the bits of a JPEG go.
#[wasm_bindgen(getter_with_clone)]
pub struct BitMap {
    /// The picture's width in pixels, before it is turned.
    #[wasm_bindgen(readonly)]
    pub width: u16,
    /// Its height.
    #[wasm_bindgen(readonly)]
    pub height: u16,
    /// Its Exif orientation, 1 to 8.
    #[wasm_bindgen(readonly)]
    pub orientation: u8,
    /// For each square of 8 by 8 pixels, row by row, its bits in a baseline JPEG with the best
    /// Huffman tables. A block of colour is shared among the squares that it covers.
    #[wasm_bindgen(readonly)]
    pub bits: Vec<f32>,
}

/// Finds where the bits of a JPEG go. It throws for any other file.
#[wasm_bindgen(js_name = bitMap)]
pub fn bit_map(data: &[u8]) -> Result<BitMap, JsError> {
    let jpeg = ec_jpeg_entropy::decode(data)?;
    let frame = jpeg.frame();
    let [columns, rows] = [frame.width, frame.height].map(|side| usize::from(side.div_ceil(8)));
    let samplings = || (0..frame.components.len()).map(|index| frame.sampling(index));
    let (most_h, most_v) = samplings().fold((1, 1), |most, (h, v)| (h.max(most.0), v.max(most.1)));
    let mut bits = vec![0.0; columns * rows];
    for (plane, (h, v)) in jpeg.planes().iter().zip(samplings()) {
        let (costs, share) = (
            trace::block_bits(plane),
            (h * v) as f32 / (most_h * most_v) as f32,
        );
        for (square, sum) in bits.iter_mut().enumerate() {
            let (x, y) = (square % columns * h / most_h, square / columns * v / most_v);
            *sum += share * f32::from(costs[y * plane.width() + x]);
        }
    }
    Ok(BitMap {
        width: frame.width,
        height: frame.height,
        orientation: ec_jpeg_entropy::orientation(data),
        bits,
    })
}
