//! Small pictures of each process, with an MPF index and a trailer.

use ec_jpeg_entropy::{Coding, Encoder, Error, Frame, Marker, Plane, Process, Segment};

const MPF: &[u8] = b"MPF\0MM\0*\0\0\0\x08\0\x01\xB0\x02\0\x07\0\0\0\x20\0\0\0\x1A\0\0\0\0\
    \0\0\0\0\0\0\x02\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x04\0\0\x09\0\0\0\0\0";

pub fn files() -> Result<Vec<Vec<u8>>, Error> {
    let mut seeds = Vec::new();
    for process in [Process::Extended, Process::Progressive] {
        for (coding, restarts) in [
            (Coding::Huffman, 0),
            (Coding::Huffman, 2),
            (Coding::Arithmetic, 1),
        ] {
            let mut frame = Frame::new(20, 17, &[(2, 2), (1, 1), (1, 1)]);
            (frame.process, frame.coding) = (process, coding);
            let block = |x, y| {
                std::array::from_fn(|k| (((x + 3 * y + 7 * k) % 23) as i16 - 11) / (k as i16 + 1))
            };
            let planes =
                [0, 1, 2].map(|component| Plane::from_fn(&frame, component, [3; 64], block));
            let encoder = Encoder::new()
                .restart_interval(restarts)
                .metadata(&Segment::new(Marker::app(2), MPF)?)?;
            let file = encoder.encode(&frame, &planes)?;
            seeds.extend([0, 2, 8, 0x38].map(|choice| [&file[..], b"tail", &[choice]].concat()));
        }
    }
    Ok(seeds)
}
