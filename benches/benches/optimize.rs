//! Criterion benchmarks of the JPEG optimiser:
//! `cargo bench -p ec-benches --bench optimize`.

use criterion::{Criterion, Throughput};
use ec_jpeg_entropy::{Mode, Optimizer};

const PHOTO: &[u8] = include_bytes!("../../docs/sample.jpg");

fn optimize(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("optimize");
    group.throughput(Throughput::Bytes(PHOTO.len() as u64));
    for mode in [Mode::Baseline, Mode::Progressive, Mode::Arithmetic] {
        let optimizer = Optimizer::new().mode(mode);
        let verified = optimizer.clone().verify(true).optimize(PHOTO).unwrap();
        assert!(verified.len() < PHOTO.len());
        group.bench_function(format!("{mode:?}"), |bencher| {
            bencher.iter(|| optimizer.optimize(PHOTO))
        });
    }
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    optimize(criterion);
    criterion.final_summary();
}
