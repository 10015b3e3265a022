//! Shows what each level would save on some files, and that they come back.
//!
//! `cargo run --release -p ec-pack --example shrink -- photo.jpg`

use std::{env, error::Error, fs};

use ec_pack::{Level, Options};

fn main() -> Result<(), Box<dyn Error>> {
    let mut paths: Vec<_> = env::args_os().skip(1).collect();
    if paths.is_empty() {
        paths.push(concat!(env!("CARGO_MANIFEST_DIR"), "/README.md").into());
    }
    for path in paths {
        let original = fs::read(&path)?;
        println!("{}: {} bytes", path.display(), original.len());
        for &level in Level::ALL {
            let mut packed = Vec::new();
            let options = Options::default().level(level);
            let summary = ec_pack::compress_stream(&original[..], &mut packed, &options)?;
            assert!(ec_pack::decompress(&packed)? == original);
            println!(
                "  {level:8} {:>10} bytes by {}",
                packed.len(),
                summary.main_codec()
            );
        }
    }
    Ok(())
}
