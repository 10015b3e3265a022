//! Criterion benchmarks of the JPEG optimiser and the `context` codec, on generated data:
//! `cargo bench -p ec-benches --bench optimize`.

use criterion::{Criterion, Throughput};
use ec_arith::context;
use ec_benches::data::prose;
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

fn context(criterion: &mut Criterion, text: &[u8]) {
    let (mut bytes, mut output) = (Vec::new(), vec![0; text.len()]);
    context::encode(text, &mut bytes);
    context::decode(&bytes, &mut output).unwrap();
    assert!(output == text);

    let mut group = criterion.benchmark_group(format!("context, {} bytes", text.len()));
    group.throughput(Throughput::Bytes(text.len() as u64));
    group.bench_function("decode", |bencher| {
        bencher.iter(|| context::decode(&bytes, &mut output))
    });
    group.bench_function("encode", |bencher| {
        bencher.iter(|| context::encode(text, &mut Vec::new()))
    });
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    optimize(criterion);
    for len in [256, 1 << 16] {
        context(criterion, &prose()[..len]);
    }
    criterion.final_summary();
}
