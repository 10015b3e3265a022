//! A file compressor: an adaptive order-2 model, a range coder and an end symbol.
//!
//! ```sh
//! cargo run --release -p ec-arith --example squeeze < book.txt > book.sq
//! cargo run --release -p ec-arith --example squeeze -- -d < book.sq
//! ```

use std::error::Error;
use std::io::{self, BufWriter, Read, Write};

use ec_arith::range::{Decoder, Encoder};
use ec_models::{AdaptiveModel, ContextModel};

/// One more symbol than there are bytes, so that no length needs to be stored.
const END: usize = 256;

fn main() -> Result<(), Box<dyn Error>> {
    let mut model = ContextModel::new(AdaptiveModel::new(END + 1)?, END + 1, 2)?;
    let mut input = Vec::new();
    io::stdin().read_to_end(&mut input)?;
    let mut output = BufWriter::new(io::stdout().lock());

    if std::env::args().any(|argument| argument == "-d") {
        let mut decoder = Decoder::new(&input);
        while let Ok(byte) = u8::try_from(decoder.decode(&mut model)?) {
            output.write_all(&[byte])?;
        }
        decoder.finish()?;
    } else {
        let mut encoder = Encoder::new();
        encoder.encode_slice(&mut model, &input)?;
        encoder.encode(&mut model, END)?;
        output.write_all(&encoder.finish())?;
    }
    Ok(output.flush()?)
}
