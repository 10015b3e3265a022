//! Small pictures of each process, with an MPF index and a trailer.

use ec_jpeg_entropy::{Error, Marker, Segment};

const MPF: &[u8] = b"MPF\0MM\0*\0\0\0\x08\0\x01\xB0\x02\0\x07\0\0\0\x20\0\0\0\x1A\0\0\0\0\
    \0\0\0\0\0\0\x02\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\0\x04\0\0\x09\0\0\0\0\0";

pub fn files() -> Result<Vec<Vec<u8>>, Error> {
    let mut seeds = Vec::new();
    for picture in crate::jpeg::files() {
        let mut file = picture[..2].to_vec();
        Segment::new(Marker::app(2), MPF)?.write(&mut file);
        // The last byte chooses the options.
        let with_ending = |choice| [&file, &picture[2..], b"tail", &[choice]].concat();
        seeds.extend([0, 2, 8, 0x38].map(with_ending));
    }
    Ok(seeds)
}
