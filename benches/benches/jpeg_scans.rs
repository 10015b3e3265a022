//! Criterion benchmarks of reading and writing JPEG scans in each DCT process:
//! `cargo bench -p ec-benches --bench jpeg_scans`.

use criterion::{Criterion, Throughput};
use ec_jpeg_entropy::{Coding, Frame, Process, decode, encode};

const SAMPLE: &[u8] = include_bytes!("../../docs/sample.jpg");

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let sample = decode(SAMPLE).expect("the sample is a JPEG");
    for process in [Process::Extended, Process::Progressive] {
        for coding in [Coding::Huffman, Coding::Arithmetic] {
            let frame = Frame {
                process,
                coding,
                ..sample.frame().clone()
            };
            let write = || encode(&frame, sample.planes()).expect("the sample can be written");
            let file = write();
            let mut group = criterion.benchmark_group(format!("{process:?} {coding:?}"));
            group.throughput(Throughput::Bytes(file.len() as u64));
            group.bench_function("encode", |bencher| bencher.iter(write));
            group.bench_function("decode", |bencher| bencher.iter(|| decode(&file)));
        }
    }
    criterion.final_summary();
}
