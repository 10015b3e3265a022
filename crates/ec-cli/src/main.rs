//! The `ec-cli` binary.

fn main() {}
