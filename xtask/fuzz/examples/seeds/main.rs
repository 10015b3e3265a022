//! Writes generated first inputs into `corpus/TARGET/`.

#[cfg(all(feature = "ec-arith", feature = "ec-huffman"))]
mod byte_coders;
#[cfg(feature = "ec-h264")]
mod h264;
#[cfg(feature = "ec-lossless")]
mod images;
#[cfg(feature = "ec-jpeg-entropy")]
mod jpeg;
#[cfg(feature = "ec-jpeg-entropy")]
mod jpeg_optimize;
#[cfg(feature = "ec-jpeg-entropy")]
mod lossless_jpeg;
#[cfg(feature = "ec-pack")]
mod pack;
#[cfg(feature = "ec-arith")]
mod range_and_golomb;
#[cfg(feature = "ec-cli")]
mod typed;

use std::{fs, io, path::Path};

fn main() -> io::Result<()> {
    #[cfg(all(feature = "ec-arith", feature = "ec-huffman"))]
    write("byte_coders", byte_coders::streams())?;
    #[cfg(feature = "ec-jpeg-entropy")]
    for target in ["jpeg_reader", "jpeg_round_trip"] {
        write(target, jpeg::files())?;
    }
    #[cfg(feature = "ec-pack")]
    write("container", pack::container()?)?;
    #[cfg(feature = "ec-h264")]
    write("h264", h264::streams())?;
    #[cfg(feature = "ec-jpeg-entropy")]
    write(
        "jpeg_optimize",
        jpeg_optimize::files().map_err(io::Error::other)?,
    )?;
    #[cfg(feature = "ec-lossless")]
    {
        write("jbig", images::jbig().map_err(io::Error::other)?)?;
        write("jpeg_ls", images::jpeg_ls().map_err(io::Error::other)?)?;
        write("pnm", images::pnm())?;
    }
    #[cfg(feature = "ec-jpeg-entropy")]
    write(
        "lossless_jpeg",
        lossless_jpeg::files().map_err(io::Error::other)?,
    )?;
    #[cfg(feature = "ec-pack")]
    write("round_trip", pack::round_trip()?)?;
    #[cfg(feature = "ec-arith")]
    write("range_and_golomb", range_and_golomb::streams())?;
    #[cfg(feature = "ec-cli")]
    write("typed_table", typed::tables())?;
    Ok(())
}

fn write(target: &str, seeds: Vec<Vec<u8>>) -> io::Result<()> {
    let folder = Path::new(env!("CARGO_MANIFEST_DIR"))
        .join("corpus")
        .join(target);
    fs::create_dir_all(&folder)?;
    for (index, seed) in seeds.iter().enumerate() {
        fs::write(folder.join(format!("seed-{index}")), seed)?;
    }
    println!("{target}: {} seeds", seeds.len());
    Ok(())
}
