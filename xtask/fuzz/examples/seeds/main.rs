//! Writes generated first inputs into `corpus/TARGET/`.

mod byte_coders;
mod h264;
mod images;
mod jpeg;
mod jpeg_optimize;
mod lossless_jpeg;
mod pack;
mod range_and_golomb;
mod typed;

use std::{fs, io, path::Path};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    write("byte_coders", byte_coders::streams())?;
    for target in ["jpeg_reader", "jpeg_round_trip"] {
        write(target, jpeg::files())?;
    }
    write("container", pack::container()?)?;
    write("h264", h264::streams())?;
    write("mp4", h264::mp4_files())?;
    write("wrappers", pack::wrappers()?)?;
    write("jpeg_optimize", jpeg_optimize::files()?)?;
    write("jbig", images::jbig()?)?;
    write("jpeg_ls", images::jpeg_ls()?)?;
    write("pnm", images::pnm())?;
    write("lossless_jpeg", lossless_jpeg::files()?)?;
    write("round_trip", pack::round_trip()?)?;
    write("range_and_golomb", range_and_golomb::streams())?;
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
