//! Turns a colour JPEG grey without touching its luma: `greyscale IN.jpg OUT.jpg`.

use std::{env, error::Error, fs};

use ec_jpeg_entropy::{Encoder, Frame, Marker, Plane, Process, Script, Segments, decode};

fn main() -> Result<(), Box<dyn Error>> {
    let [_, input, output] = &env::args_os().collect::<Vec<_>>()[..] else {
        return Err("usage: greyscale IN.jpg OUT.jpg".into());
    };
    let file = fs::read(input)?;
    let jpeg = decode(&file)?;
    if jpeg.planes().len() != 3 {
        return Err("expected three components: Y, Cb and Cr".into());
    }

    // The first component alone, at its own resolution.
    let (width, height) = jpeg.frame().samples(0);
    let mut frame = Frame::new(width.try_into()?, height.try_into()?, &[(1, 1)]);
    frame.process = Process::Progressive;
    frame.precision = jpeg.frame().precision;
    let luma = &jpeg.planes()[0];
    let quantisers = *luma.quantisers().ok_or("the luma has no quantisers")?;
    let plane = Plane::from_fn(&frame, 0, quantisers, |x, y| luma.row(y)[x]);

    // Exif still applies; a colour profile would not.
    let mut encoder = Encoder::new().script(Script::Smallest);
    for exif in Segments::new(&file)?.filter(|segment| segment.marker() == Marker::app(1)) {
        encoder = encoder.metadata(&exif)?;
    }
    let grey = encoder.encode(&frame, &[plane])?;
    println!("{} -> {} bytes", file.len(), grey.len());
    Ok(fs::write(output, grey)?)
}
