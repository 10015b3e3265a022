//! How much context is worth to a file: the entropy at each order, beside what a model spends
//! when it has to learn as it goes.
//!
//! `cargo run --release -p ec-models --example entropy -- FILE`

use std::error::Error;

use ec_models::analysis::conditional_entropy;
use ec_models::{AdaptiveModel, ContextModel, Model};

/// The bits that an ideal arithmetic coder would write.
fn cost(mut model: impl Model, data: &[u8]) -> Option<f64> {
    let mut bits = 0.0;
    for symbol in data.iter().copied().map(usize::from) {
        bits += (f64::from(model.total()) / model.interval(symbol)?.len() as f64).log2();
        model.update(symbol);
    }
    Some(bits)
}

fn main() -> Result<(), Box<dyn Error>> {
    let data = std::fs::read(std::env::args_os().nth(1).ok_or("give a file")?)?;
    println!("order  entropy  adaptive (bits a byte)");
    for order in 0..4 {
        let model = ContextModel::new(AdaptiveModel::new(256)?, 256, order)?;
        let learnt = cost(model, &data).ok_or("a byte has no probability")?;
        let entropy = conditional_entropy(&data, order as usize);
        println!(
            "{order:5}  {entropy:7.3}  {:8.3}",
            learnt / data.len().max(1) as f64
        );
    }
    Ok(())
}
