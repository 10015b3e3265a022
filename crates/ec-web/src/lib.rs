//! ec for JavaScript. The comments of the public items become those of the TypeScript types.

mod files;
mod lessons;
// Crates of one row may not depend on each other. The page needs only a part of this.
#[allow(dead_code, unreachable_pub, unused_imports)]
#[path = "../../ec-cli/src/notation/mod.rs"]
mod notation;

pub use files::*;
pub use lessons::*;
use wasm_bindgen::prelude::*;

/// The version and the instruction set, such as "0.1.0 (simd128)".
#[wasm_bindgen]
pub fn version() -> String {
    format!(
        "{} ({})",
        env!("CARGO_PKG_VERSION"),
        ec_simd::Simd::best().name()
    )
}
