//! Draws the macroblock types of each picture: `cargo run --example macroblock_map FILE.264`.

use ec_h264::headers::{ParameterSets, Slice};
use ec_h264::macroblock::MacroblockType;
use ec_h264::nal::Splitter;
use ec_h264::slice_data::Decoder;

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let path = std::env::args_os().nth(1).ok_or("name an H.264 stream")?;
    let (mut splitter, mut sets) = (Splitter::new(), ParameterSets::new());
    splitter.push(&std::fs::read(path)?);
    splitter.close();
    while let Some(unit) = splitter.next_unit()? {
        sets.update(&unit)?;
        if let Some(slice) = Slice::parse(&unit, &sets)? {
            draw(&slice)?;
        }
    }
    Ok(())
}

fn draw(slice: &Slice) -> Result<(), ec_h264::Error> {
    let parameters = slice.parameters();
    if parameters.first_macroblock == 0 {
        println!("\n{:?} picture", parameters.slice_type);
    }
    let mut decoder = Decoder::new(parameters, slice.data())?;
    while let Some(macroblock) = decoder.read_macroblock()? {
        let symbol = match macroblock.kind {
            MacroblockType::Skip => '.',
            MacroblockType::Direct => 'd',
            MacroblockType::Inter16x16(_) => 'o',
            MacroblockType::Inter16x8(_) => '-',
            MacroblockType::Inter8x16(_) => '|',
            kind if kind.is_intra() => 'I',
            _ => '+',
        };
        let ends_row = decoder.address() % parameters.width == 0;
        print!("{symbol}{}", if ends_row { '\n' } else { ' ' });
    }
    Ok(())
}
