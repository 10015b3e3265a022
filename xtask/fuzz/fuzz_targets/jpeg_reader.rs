//! The JPEG reader takes any bytes, and whatever scans it finds can be written again exactly.

#![no_main]

use ec_jpeg_entropy::{Coding, Decoder, Limits, Plane, Structure, exact};

libfuzzer_sys::fuzz_target!(|file: &[u8]| {
    let mut limits = Limits::default();
    (limits.max_pixels, limits.max_memory_bytes) = (1 << 15, 1 << 18);
    if Decoder::new().limits(limits.clone()).decode(file).is_err() {
        return;
    }
    let structure = Structure::parse(file, &limits).unwrap();
    let frame = structure.frame();
    let rows = match frame.coding {
        Coding::Huffman => 1 + file.len() % 3,
        Coding::Arithmetic => frame.mcus().1,
    };
    let plane = |component| Plane::with_rows(frame, component, rows);
    let mut planes: Vec<_> = (0..frame.components.len()).map(plane).collect();
    let mut expected: Vec<_> = structure.scans().iter().map(|scan| scan.data()).collect();
    let mut decoder = exact::Decoder::new(&structure);
    while !decoder.is_finished() {
        let (top, rows) = (decoder.row(), decoder.decode_rows(&mut planes));
        let side_data = decoder.end_part();
        let mut encoder = exact::Encoder::new(&structure, top, &side_data).unwrap();
        encoder.encode_rows(&planes, rows).unwrap();
        for (rest, written) in expected.iter_mut().zip(encoder.finish().unwrap()) {
            *rest = rest.strip_prefix(&written[..]).unwrap();
        }
    }
    assert!(expected.iter().all(|rest| rest.is_empty()));
});
