//! Criterion benchmarks of the H.264 transcoder, on random syntax:
//! `cargo bench -p ec-benches --bench h264`.

use criterion::{Criterion, Throughput};
use ec_h264::test_streams::{HIGH, Setup, random_stream};
use ec_h264::{Coder, Options, transcode};

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("h264");
    for (name, from, to) in [
        ("to-cabac", Coder::Cavlc, Coder::Cabac),
        ("to-cavlc", Coder::Cabac, Coder::Cavlc),
    ] {
        let mut setup = Setup::new(from, HIGH);
        (setup.width, setup.height) = (22, 18);
        let stream = random_stream(setup, 1, 30);
        group.throughput(Throughput::Bytes(stream.len() as u64));
        group.bench_function(name, |bencher| {
            bencher.iter(|| transcode(&stream, &Options::new(to)).unwrap())
        });
    }
    group.finish();
    criterion.final_summary();
}
