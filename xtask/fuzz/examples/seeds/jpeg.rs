//! Small JPEG files of every DCT process.

use ec_jpeg_entropy::{Coding, Encoder, Frame, Marker, Plane, Process, Segment};

pub(crate) fn files() -> Vec<Vec<u8>> {
    let mut files = Vec::new();
    for process in [Process::Extended, Process::Progressive] {
        for coding in [Coding::Huffman, Coding::Arithmetic] {
            for (restart_interval, sampling) in [(0, &[(1, 1)][..]), (2, &[(2, 2), (1, 1), (1, 1)])]
            {
                let frame = Frame {
                    process,
                    coding,
                    ..Frame::new(30, 40, sampling)
                };
                files.push(file(&frame, restart_interval));
            }
        }
    }
    // One with a thumbnail and a second picture, and one long enough to be read in pairs.
    let mut nested = Marker::SOI.to_bytes().to_vec();
    Segment::new(Marker::app(1), &files[2])
        .expect("it is short")
        .write(&mut nested);
    files.push([&nested, &files[1][2..], &files[4]].concat());
    files.push(file(&Frame::new(128, 128, &[(1, 1)]), 0));
    files
}

fn file(frame: &Frame, restart_interval: u16) -> Vec<u8> {
    let block = |x: usize, y: usize| {
        std::array::from_fn(|k| match (k * 7 + x * 13 + y * 29) % (2 + 5 * (x % 4)) {
            0 if k < 8 + 20 * (y % 4) => ((k * 37 + x * 11) % 23) as i16 - 11,
            _ => 0,
        })
    };
    let plane = |component| Plane::from_fn(frame, component, [4; 64], block);
    let planes: Vec<_> = (0..frame.components.len()).map(plane).collect();
    let encoder = Encoder::new().restart_interval(restart_interval);
    encoder
        .encode(frame, &planes)
        .expect("the picture is legal")
}
