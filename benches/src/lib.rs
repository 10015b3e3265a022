//! Benchmarks of ec beside its peers.
