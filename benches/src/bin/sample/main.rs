//! `cargo xtask sample`: a photo to try the program on, which belongs to nobody else.

mod noise;
mod scene;

use std::{array, fs};

use ec_benches::{Result, photo::Photo, workspace_root};
use ec_jpeg_entropy::{Encoder, Marker, Segment, Tables};
use rayon::prelude::*;

const PATH: &str = "docs/sample.jpg";
const WIDTH: u16 = 960;
const HEIGHT: u16 = 640;
const QUALITY: u16 = 87;
const JFIF: &[u8] = b"JFIF\0\x01\x01\0\0\x01\0\x01\0\0";

/// Writes it as a camera would: baseline, 4:2:0, with the tables of Annex K.
fn main() -> Result {
    let row = |y| (0..WIDTH).map(move |x| pixel(x.into(), y));
    let pixels = (0..i32::from(HEIGHT))
        .into_par_iter()
        .flat_map_iter(row)
        .collect();
    let (frame, planes) = Photo::new(WIDTH, HEIGHT, pixels).quantise(QUALITY);
    let encoder = Encoder::new().tables(Tables::default());
    let file = encoder
        .metadata(&Segment::new(Marker::app(0), JFIF)?)?
        .encode(&frame, &planes)?;
    fs::write(workspace_root().join(PATH), &file)?;
    println!("{PATH}: {} bytes", file.len());
    Ok(())
}

/// The scene through a camera: a slight blur, soft highlights, gamma and sensor noise.
fn pixel(x: i32, y: i32) -> [u8; 3] {
    let place = |whole: i32, part: f64| (f64::from(whole) + part) / f64::from(HEIGHT);
    let rays = [(0.3, 0.0), (1.0, 0.3), (0.7, 1.0), (0.0, 0.7), (0.5, 0.5)];
    let colours = rays.map(|(across, down)| scene::colour(place(x, across), place(y, down)));
    let grain = 5.0 * (noise::random(x, y) - noise::random(!x, y));
    array::from_fn(|channel| {
        let light = colours.iter().map(|colour| colour[channel]).sum::<f64>() / rays.len() as f64;
        let exposure = 1.0 - (-1.7 * light.max(0.0)).exp();
        (255.0 * exposure.powf(0.52) + grain) as u8
    })
}
