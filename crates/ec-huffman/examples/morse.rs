//! Sends a text in Morse code, shows why Morse needs its gaps, and compares it with Huffman.
//!
//! `cargo run -p ec-huffman --example morse -- MORSE CODE`

use std::error::Error;

use ec_huffman::{Codebook, build};
use ec_models::analysis::{Source, classify};

const LETTERS: &str = "ABCDEFGHIJKLMNOPQRSTUVWXYZ";
const MORSE: [&str; 26] = [
    ".-", "-...", "-.-.", "-..", ".", "..-.", "--.", "....", "..", ".---", "-.-", ".-..", "--",
    "-.", "---", ".--.", "--.-", ".-.", "...", "-", "..-", "...-", ".--", "-..-", "-.--", "--..",
];

fn spell(symbols: &[usize]) -> String {
    symbols
        .iter()
        .map(|&symbol| &LETTERS[symbol..=symbol])
        .collect()
}

fn main() -> Result<(), Box<dyn Error>> {
    let text: String = std::env::args().skip(1).collect();
    let text = if text.is_empty() {
        "MORSE CODE".into()
    } else {
        text.to_uppercase()
    };
    let letters = text.chars().filter(|c| !c.is_whitespace());
    let message: Vec<usize> = letters
        .map(|c| {
            LETTERS
                .find(c)
                .ok_or(format!("{c:?} is not a letter from A to Z"))
        })
        .collect::<Result<_, _>>()?;

    let signs: Vec<&str> = message.iter().map(|&symbol| MORSE[symbol]).collect();
    println!(
        "{}\n{} dots and dashes",
        signs.join(" "),
        signs.concat().len()
    );

    if let Some(ambiguity) = classify(&MORSE.map(str::as_bytes)).ambiguity() {
        let string = String::from_utf8(ambiguity.string(&MORSE))?;
        let [one, other] = ambiguity.readings().map(spell);
        println!("without gaps, {string} is both {one} and {other}");
    }

    // The gap is a third digit. It ends every codeword, which makes Morse a prefix code.
    let with_gaps = MORSE.map(|signs| signs.replace('.', "0").replace('-', "1") + "2");
    let morse = Codebook::parse(&with_gaps, 3)?;
    let sent = morse.encode_digits(&message)?;
    println!(
        "with gaps, {} digits decode to {}",
        sent.len(),
        spell(&morse.decode_digits(sent.digits())?)
    );

    let mut counts = [0u32; 26];
    message.iter().for_each(|&symbol| counts[symbol] += 1);
    let huffman = build::huffman(&Source::from_weights(counts)?, 3)?;
    println!(
        "a ternary Huffman code for this text takes {}",
        huffman.encode_digits(&message)?.len()
    );
    Ok(())
}
