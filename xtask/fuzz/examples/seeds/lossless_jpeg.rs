//! Small lossless JPEGs.

use ec_jpeg_entropy::lossless::{self, Image, Options};
use ec_jpeg_entropy::{Coding, Error};

pub fn files() -> Result<Vec<Vec<u8>>, Error> {
    let plane = |len: u16| (0..len).map(|i| i * i % 1000).collect::<Vec<_>>();
    let colour = vec![
        ((2, 2), plane(35)),
        ((1, 1), plane(12)),
        ((1, 1), plane(12)),
    ];
    let mut files = Vec::new();
    for image in [
        Image::from_planes(7, 5, 65535, vec![plane(35)])?,
        Image::from_subsampled_planes(7, 5, 1000, colour)?,
    ] {
        for (coding, restart_rows) in [
            (Coding::Huffman, 0),
            (Coding::Huffman, 2),
            (Coding::Arithmetic, 2),
        ] {
            let mut options = Options::default();
            (options.coding, options.restart_rows) = (coding, restart_rows);
            files.push(lossless::encode(&image, &options)?);
        }
    }
    Ok(files)
}
