//! Hints to the compiler.

/// Marks the branch that calls it as rarely taken, as `core::hint::cold_path` does from Rust 1.95.
#[cold]
#[inline(always)]
pub const fn cold_path() {}
