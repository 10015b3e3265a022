//! Bits-back coding (Townsend, Bird and Barber, 2019) in its smallest form.
//!
//! Each symbol came from one of two sources, and nobody knows which. Naming a source and then the
//! symbol wastes bits, as either would do. So the encoder lets bits that are already on the stack
//! choose the source, and the decoder, once it has the symbol, puts those bits back.

use ec_arith::ans::Stack;
use ec_models::StaticModel;

/// How often each source gives each symbol.
const JOINT: [[u32; 4]; 2] = [[8, 4, 2, 2], [2, 2, 4, 8]];

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let prior = StaticModel::new(&JOINT.map(|row| row.iter().sum()))?;
    let likelihood = |source: usize| StaticModel::new(&JOINT[source]);
    let posterior = |symbol: usize| StaticModel::new(&JOINT.map(|row| row[symbol]));

    let mut random = fastrand::Rng::with_seed(1);
    let message: Vec<usize> = (0..10_000).map(|_| random.usize(..4)).collect();

    let (mut stack, mut plain) = (Stack::new(), Stack::new());
    for &symbol in message.iter().rev() {
        let source = stack.pop(&posterior(symbol)?);
        stack.push(&likelihood(source)?, symbol)?;
        stack.push(&prior, source)?;

        // For comparison: the likelier source, and no bits back.
        plain.push(&likelihood(symbol / 2)?, symbol)?;
        plain.push(&prior, symbol / 2)?;
    }
    println!(
        "{} bytes, against {} without bits back",
        stack.len(),
        plain.len()
    );

    for &expected in &message {
        let source = stack.pop(&prior);
        let symbol = stack.pop(&likelihood(source)?);
        stack.push(&posterior(symbol)?, source)?;
        assert_eq!(symbol, expected);
    }
    assert!(stack.is_empty());
    Ok(())
}
