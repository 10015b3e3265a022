//! Criterion benchmarks of the image formats, on generated images:
//! `cargo bench -p ec-benches --bench images`.

use criterion::{Criterion, Throughput};
use ec_benches::data::geometric;
use ec_jpeg_entropy::lossless;
use ec_lossless::{Bitmap, Image, Limits, jbig, jpeg_ls, pnm};

const SIDE: usize = 512;

/// Times both ways of one format, in pixels, and checks the result.
fn both_ways<T: PartialEq>(
    criterion: &mut Criterion,
    name: &str,
    source: &T,
    encode: impl Fn(&T) -> Vec<u8>,
    decode: impl Fn(&[u8]) -> T,
) {
    let file = encode(source);
    assert!(decode(&file) == *source, "{name} decoded wrongly");
    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements((SIDE * SIDE) as u64));
    group.bench_function("encode", |bencher| bencher.iter(|| encode(source)));
    group.bench_function("decode", |bencher| bencher.iter(|| decode(&file)));
}

fn main() -> ec_benches::Result {
    let criterion = &mut Criterion::default().configure_from_args();
    let limits = Limits::default();
    let noise = geometric(3.0, SIDE * SIDE).into_iter().enumerate();
    let planes = vec![
        noise
            .map(|(at, noise)| (at % SIDE + at / SIDE) as u16 + noise as u16)
            .collect(),
    ];
    let image = Image::from_planes(SIDE, SIDE, 4095, planes.clone())?;
    both_ways(
        criterion,
        "jpeg-ls",
        &image,
        |image| jpeg_ls::encode(image, &Default::default()).unwrap(),
        |file| jpeg_ls::decode(file, &limits).unwrap(),
    );
    both_ways(
        criterion,
        "image",
        &pnm::encode(&image, pnm::Kind::Pgm)?,
        |file| ec_pack::compress(file),
        |file| ec_pack::decompress(file).unwrap(),
    );
    both_ways(
        criterion,
        "lossless-jpeg",
        &lossless::Image::from_planes(SIDE, SIDE, 4095, planes)?,
        |image| lossless::encode(image, &Default::default()).unwrap(),
        |file| lossless::decode(file, &Default::default()).unwrap(),
    );
    let specks = geometric(0.05, SIDE * SIDE / 8)
        .into_iter()
        .map(|value| value as u8);
    both_ways(
        criterion,
        "jbig",
        &Bitmap::new(SIDE, SIDE, specks.collect())?,
        |page| jbig::encode(page, &Default::default()).unwrap(),
        |file| jbig::decode(file, &limits).unwrap(),
    );
    criterion.final_summary();
    Ok(())
}
