//! Shows what each JPEG-LS tolerance saves on a PNM image, and what it costs.
//!
//! `cargo run --release -p ec-lossless --example near_lossless -- scan.pgm`

use std::error::Error;

use ec_lossless::{Limits, jpeg_ls, pnm};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: near_lossless IMAGE.pgm")?;
    let limits = Limits::default();
    let image = pnm::decode(&std::fs::read(path)?, &limits)?;
    let source = image.to_interleaved(f64::from)?;

    println!("near      bytes  bits a sample  rms error");
    let mut options = jpeg_ls::Options::default();
    for near in [0, 1, 2, 4, 8]
        .into_iter()
        .filter(|&near| u16::from(near) <= image.max_value() / 2)
    {
        options.near = near;
        let file = jpeg_ls::encode(&image, &options)?;
        let decoded = jpeg_ls::decode(&file, &limits)?.to_interleaved(f64::from)?;
        let squares: f64 = source
            .iter()
            .zip(decoded)
            .map(|(a, b)| (a - b).powi(2))
            .sum();
        let samples = source.len() as f64;
        let (bits, error) = (
            8.0 * file.len() as f64 / samples,
            (squares / samples).sqrt(),
        );
        println!("{near:4} {:10} {bits:14.3} {error:10.3}", file.len());
    }
    Ok(())
}
