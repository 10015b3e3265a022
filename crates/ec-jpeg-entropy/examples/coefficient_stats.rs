//! Says how sparse each component of a JPEG is, and what better Huffman tables would save.
//!
//! `cargo run -p ec-jpeg-entropy --example coefficient_stats photo.jpg`

use std::error::Error;

use ec_jpeg_entropy::{Class, HuffmanTable, Jpeg, Scan, count_symbols, decode};

fn main() -> Result<(), Box<dyn Error>> {
    let path = std::env::args_os()
        .nth(1)
        .ok_or("usage: coefficient_stats FILE")?;
    let file = std::fs::read(path)?;
    let jpeg = decode(&file)?;
    let frame = jpeg.frame();
    println!(
        "{} x {}, {:?}, {:?}",
        frame.width, frame.height, frame.process, frame.coding
    );
    for warning in jpeg.warnings() {
        println!("warning: {warning}");
    }
    for (index, plane) in jpeg.planes().iter().enumerate() {
        let non_zero = plane
            .blocks()
            .as_flattened()
            .iter()
            .filter(|&&value| value != 0)
            .count();
        let mean = non_zero as f64 / plane.blocks().len() as f64;
        println!("component {index}: {mean:.1} non-zero coefficients a block");
    }
    for scan in jpeg.scans() {
        let best = optimal_bits(&jpeg, scan)?.div_ceil(8);
        println!(
            "scan of {} bytes: {best} with optimal tables, before stuffing",
            scan.data().len()
        );
    }
    Ok(())
}

fn optimal_bits(jpeg: &Jpeg<'_>, scan: &Scan<'_>) -> Result<u64, Box<dyn Error>> {
    let restart_interval = scan.tables().restart_interval;
    let counts = count_symbols(jpeg.frame(), jpeg.planes(), scan.header(), restart_interval)?;
    let mut bits = counts.extra_bits();
    for (class, slot) in (0..4).flat_map(|slot| [(Class::Dc, slot), (Class::Ac, slot)]) {
        let counts = counts.get(class, slot);
        for (symbol, _, len) in HuffmanTable::optimal(counts).codewords() {
            bits += u64::from(counts[usize::from(symbol)]) * u64::from(len);
        }
    }
    Ok(bits)
}
