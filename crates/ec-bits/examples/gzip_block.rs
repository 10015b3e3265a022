//! Prints the header of the first Deflate block in a gzip stream:
//! `gzip < README.md | cargo run -p ec-bits --example gzip_block`.

use std::error::Error;
use std::io::{self, Read};

use ec_bits::LsbReader;

fn main() -> Result<(), Box<dyn Error>> {
    let mut file = Vec::new();
    io::stdin().read_to_end(&mut file)?;
    let mut reader = LsbReader::new(&file);
    if reader.read_bits(32) != 0x0008_8B1F {
        return Err("expected gzip data without a file name, as from `gzip < FILE`".into());
    }
    reader.seek(10 * 8)?;

    let is_last = reader.read_bit();
    let contents = match reader.read_bits(2) {
        0 => {
            reader.align();
            format!("{} stored bytes", reader.read_bits(16))
        }
        1 => "the fixed Huffman codes".to_string(),
        2 => {
            let (literals, distances) = (257 + reader.read_bits(5), 1 + reader.read_bits(5));
            format!("its own codes for {literals} literals or lengths and {distances} distances")
        }
        _ => return Err("the block has a reserved type".into()),
    };
    reader.check()?;
    println!(
        "The {} block has {contents}.",
        if is_last { "only" } else { "first" }
    );
    Ok(())
}
