//! The rule by which a scan is written again. Released files depend on it.
//!
//! T.81 leaves an encoder some choices, such as the padding bits and where a run of empty blocks
//! ends. The *rule* is one way to make them all, so that coefficients determine bytes.
//!
//! The reader notes each place where a file departs from this rule as an [`Event`](events::Event),
//! and the writer, given the events, departs from it in the same way. So **what this folder makes
//! of given coefficients and events must never change**, though it may get faster. The same holds
//! for the kernels and the arithmetic encoder that it calls. `tests/frozen_rule.rs` pins it.
//!
//! The optimiser writes through it too, but makes its choices outside: the scans and the tables.

pub(super) mod eob_run;
pub(super) mod events;
pub(super) mod hand_over;
pub(super) mod huffman;
pub(crate) mod token;
pub(super) mod tokeniser;
pub(super) mod walk;
pub(super) mod writer;
