//! Codes tokens under a model that gives new logits at every step, as a language model does.

use ec_arith::range::{Decoder, Encoder};
use ec_models::Categorical;

const VOCABULARY: usize = 50_000;

/// Stands in for a network: it favours the tokens so far, above all those that followed the last one.
fn logits(earlier: &[usize]) -> Vec<f32> {
    let mut logits = vec![0.0_f32; VOCABULARY];
    for pair in earlier.windows(2) {
        let logit = if earlier.last() == Some(&pair[0]) {
            14.0
        } else {
            9.0
        };
        logits[pair[1]] = logits[pair[1]].max(logit);
    }
    logits
}

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let tokens = [464, 3290, 318, 257, 3290, 13, 383, 3797, 318, 407, 13].repeat(20);

    let mut encoder = Encoder::new();
    for (step, &token) in tokens.iter().enumerate() {
        encoder.encode(
            &mut Categorical::from_logits(&logits(&tokens[..step]))?,
            token,
        )?;
    }
    let bytes = encoder.finish();

    // The decoder runs the same model on what it has decoded.
    let (mut decoder, mut decoded) = (Decoder::new(&bytes), Vec::new());
    while decoded.len() < tokens.len() {
        let token = decoder.decode(&mut Categorical::from_logits(&logits(&decoded))?)?;
        decoded.push(token);
    }
    decoder.finish()?;
    assert_eq!(decoded, tokens);

    println!("{} tokens in {} bytes", tokens.len(), bytes.len());
    Ok(())
}
