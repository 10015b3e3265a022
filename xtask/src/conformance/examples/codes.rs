//! Answers about prefix codes and their measures.

use ec_huffman::{Codebook, ExtendedCode, ModifiedCode, build};
use ec_models::analysis::{Class, Figures, Source, classify};

use super::joined;
use crate::Result;

pub(super) fn source(weights: &[u32]) -> Result<Source> {
    Ok(Source::from_weights(weights.iter().copied())?)
}

/// Each weight as often as the count before it says.
pub(super) fn repeated(groups: &[(usize, u32)]) -> Vec<u32> {
    groups
        .iter()
        .flat_map(|&(count, weight)| vec![weight; count])
        .collect()
}

fn figures(weights: &[u32], lengths: &[usize]) -> Result<Figures> {
    Ok(Figures::new(&source(weights)?, lengths, 2)?)
}

fn average(length: f64) -> String {
    format!("L {}", (length * 1e5).round() / 1e5)
}

fn entropy_and_average(figures: &Figures) -> String {
    format!(
        "H {:.5}, {}",
        figures.entropy(),
        average(figures.average_length())
    )
}

pub(super) fn class(codewords: &str) -> Result<String> {
    let codewords: Vec<&str> = codewords.split(' ').collect();
    Ok(match classify(&codewords) {
        Class::Singular(_) => "singular".into(),
        Class::Ambiguous(witness) => format!(
            "ambiguous: {}",
            String::from_utf8(witness.string(&codewords))?
        ),
        Class::UniquelyDecodable { .. } => "uniquely decodable".into(),
        Class::PrefixFree => "prefix-free".into(),
    })
}

pub(super) fn own_code(weights: &[u32], codewords: &str) -> Result<String> {
    let lengths: Vec<usize> = codewords.split(' ').map(str::len).collect();
    Ok(format!(
        "{}, {}",
        average(figures(weights, &lengths)?.average_length()),
        class(codewords)?
    ))
}

pub(super) fn entropies(weights: &[u32]) -> Result<String> {
    let source = source(weights)?;
    Ok(format!(
        "{:.5} {:.5}",
        source.entropy(),
        source.extension(2)?.entropy()
    ))
}

pub(super) fn redundancies(weights: &[u32], lengths: &[usize]) -> Result<String> {
    let figures = figures(weights, lengths)?;
    let (redundancy, overhead) = (
        figures.redundancy(),
        figures.overhead().ok_or("no entropy")?,
    );
    let both = format!(
        "redundancy {:.2}%, overhead {:.2}%",
        100.0 * redundancy,
        100.0 * overhead
    );
    Ok(format!("{}, {both}", entropy_and_average(&figures)))
}

pub(super) fn morse(text: &str) -> Result<String> {
    const LETTERS: &str = "CDEIMORS";
    const SIGNS: [&str; 8] = ["-.-.", "-..", ".", "..", "--", "---", ".-.", "..."];
    let signs = text
        .chars()
        .filter_map(|letter| LETTERS.find(letter))
        .map(|s| SIGNS[s].len());
    let class = classify(&SIGNS);
    let spell = |reading: &[usize]| reading.iter().map(|&s| &LETTERS[s..=s]).collect::<String>();
    let [one, other] = class
        .ambiguity()
        .ok_or("no ambiguity")?
        .readings()
        .map(spell);
    Ok(format!(
        "{} signs, ambiguous, {one} = {other}",
        signs.sum::<usize>()
    ))
}

fn huffman_figures(weights: &[u32]) -> Result<Figures> {
    figures(weights, &build::huffman(&source(weights)?, 2)?.lengths())
}

pub(super) fn huffman(weights: &[u32]) -> Result<String> {
    Ok(entropy_and_average(&huffman_figures(weights)?))
}

pub(super) fn huffman_size(weights: &[u32]) -> Result<String> {
    Ok(format!(
        "{}, codebook {}",
        huffman(weights)?,
        huffman_figures(weights)?.codebook_size()
    ))
}

pub(super) fn codewords(
    builder: fn(&Source, u32) -> std::result::Result<Codebook, ec_huffman::Error>,
    weights: &[u32],
) -> Result<String> {
    let code = builder(&source(weights)?, 2)?;
    let length = figures(weights, &code.lengths())?.average_length();
    Ok(format!("{}, {}", joined(code.codewords()), average(length)))
}

/// Sends each symbol once.
pub(super) fn own_codebook(weights: &[u32], codewords: &str) -> Result<String> {
    let code = Codebook::parse(&codewords.split(' ').collect::<Vec<_>>(), 2)?;
    let figures = figures(weights, &code.lengths())?;
    let digits = code.encode_digits(&(0..weights.len()).collect::<Vec<_>>())?;
    Ok(format!(
        "{}, {}, {digits} decodes to {:?}",
        average(figures.average_length()),
        if figures.is_compact() {
            "compact"
        } else {
            "not compact"
        },
        code.decode_digits(digits.digits())?
    ))
}

pub(super) fn extended(weights: &[u32], n: u32) -> Result<String> {
    let source = source(weights)?;
    let lengths = ExtendedCode::new(&source, n, 2)?.codebook().lengths();
    Ok(average(
        Figures::new(&source.extension(n)?, &lengths, 2)?.average_length() / f64::from(n),
    ))
}

pub(super) fn modified(weights: &[u32]) -> Result<String> {
    let code = ModifiedCode::new(&source(weights)?);
    let lengths = code.to_codebook().lengths();
    let common: Vec<usize> = code
        .common_symbols()
        .iter()
        .map(|&symbol| lengths[symbol])
        .collect();
    Ok(format!(
        "lengths {common:?}, ELSE {} + {}, {}, codebook {}",
        code.escape().ok_or("no escape")?.len(),
        code.raw_length(),
        average(figures(weights, &lengths)?.average_length()),
        code.codebook_size()
    ))
}

/// The first byte values have codewords, and the others share the weight `rare`.
pub(super) fn escaped_bytes(
    common: &[u32],
    rare: u32,
    codewords: &str,
    escape: &str,
) -> Result<String> {
    let others = 256 - common.len();
    let mut weights: Vec<u32> = common.iter().map(|weight| weight * others as u32).collect();
    weights.resize(256, rare);
    let codewords = codewords
        .split(' ')
        .enumerate()
        .map(|(symbol, text)| Ok((symbol, text.parse()?)));
    let code =
        ModifiedCode::from_codewords(256, codewords.collect::<Result<_>>()?, escape.parse()?)?;
    Ok(average(
        figures(&weights, &code.to_codebook().lengths())?.average_length(),
    ))
}
