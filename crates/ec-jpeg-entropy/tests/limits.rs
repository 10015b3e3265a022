//! A few bytes that claim a huge picture are refused before any of it is decoded.

use ec_jpeg_entropy::{Coding, Decoder, ErrorKind, Frame, Limit, Limits, Plane, Process, Segments};

/// One flat block, in a frame that claims `side` by `side` pixels.
fn claiming(side: u16, process: Process, coding: Coding) -> Vec<u8> {
    let mut frame = Frame::new(8, 8, &[(1, 1)]);
    (frame.process, frame.coding) = (process, coding);
    let plane = Plane::from_fn(&frame, 0, [1; 64], |_, _| [0; 64]);
    let mut file = ec_jpeg_entropy::encode(&frame, &[plane]).unwrap();
    let sof = Segments::new(&file).unwrap().find(|s| s.marker().is_sof());
    let at = sof.unwrap().range().start + 5;
    file[at..at + 4].copy_from_slice([side.to_be_bytes(); 2].as_flattened());
    file
}

#[test]
fn blocks_that_no_data_backs_are_limited_in_every_process() {
    for process in [Process::Extended, Process::Progressive] {
        for (coding, refused, taken) in [
            (Coding::Huffman, 9000, 800),
            (Coding::Arithmetic, 4200, 400),
        ] {
            let refusal = ec_jpeg_entropy::decode(&claiming(refused, process, coding)).unwrap_err();
            assert!(refusal.to_string().contains("blocks for so little data"));
            let optimized = ec_jpeg_entropy::optimize(&claiming(refused, process, coding));
            assert_eq!(optimized, Err(refusal));

            let (file, mut limits) = (claiming(taken, process, coding), Limits::default());
            limits.max_unbacked_blocks = 10_000;
            assert!(Decoder::new().limits(limits.clone()).decode(&file).is_ok());
            limits.max_unbacked_blocks = 1000;
            let refusal = Decoder::new().limits(limits).decode(&file).unwrap_err();
            assert_eq!(refusal.kind(), ErrorKind::LimitExceeded(Limit::Unbacked));
        }
    }
}
