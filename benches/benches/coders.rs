//! Criterion benchmarks of the bit streams, integer codes and byte coders, on
//! generated data: `cargo bench -p ec-benches --bench coders`.

use criterion::{Criterion, Throughput};
use ec_arith::{adaptive, context, range, rans, rans1};
use ec_benches::data::{geometric, prose};
use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{Code, ExpGolomb, Rice};
use ec_huffman::bytes as huffman;
use ec_models::{StaticModel, count_bytes};

/// Times both ways of one coder, and checks the result.
fn both_ways<T: Copy + Default + PartialEq>(
    criterion: &mut Criterion,
    name: &str,
    input: &[T],
    encode: impl Fn(&[T], &mut Vec<u8>),
    decode: impl Fn(&[u8], &mut [T]),
) {
    let (mut bytes, mut output) = (Vec::new(), vec![T::default(); input.len()]);
    encode(input, &mut bytes);
    decode(&bytes, &mut output);
    assert!(output == input, "{name} decoded wrongly");

    let mut group = criterion.benchmark_group(name);
    group.throughput(Throughput::Elements(input.len() as u64));
    group.bench_function("decode", |bencher| {
        bencher.iter(|| decode(&bytes, &mut output))
    });
    group.bench_function("encode", |bencher| {
        bencher.iter(|| {
            bytes.clear();
            encode(input, &mut bytes);
        });
    });
}

fn integer_code(criterion: &mut Criterion, name: &str, code: impl Code, values: &[u32]) {
    both_ways(
        criterion,
        name,
        values,
        |values, bytes| code.encode(values, bytes).unwrap(),
        |bytes, values| code.decode(bytes, values).unwrap(),
    );
}

fn write_fields(values: &[u32], bytes: &mut Vec<u8>) {
    let mut writer = MsbWriter::appending(std::mem::take(bytes));
    values
        .iter()
        .for_each(|&value| writer.write_bits(value.into(), 11));
    *bytes = writer.finish();
}

fn read_fields(bytes: &[u8], values: &mut [u32]) {
    let mut reader = MsbReader::new(bytes);
    values.fill_with(|| reader.read_bits(11) as u32);
}

fn main() {
    let criterion = &mut Criterion::default().configure_from_args();
    let values = geometric(12.0, 1 << 17);
    both_ways(criterion, "bits", &values, write_fields, read_fields);
    integer_code(criterion, "rice", Rice::for_sample(&values), &values);
    integer_code(criterion, "exp-golomb", ExpGolomb::ORDER_0, &values);

    let text = &prose()[..1 << 17];
    let model = StaticModel::from_counts(&count_bytes(text), 12)
        .unwrap()
        .with_lookup();
    both_ways(
        criterion,
        "range",
        text,
        |text, bytes| range::encode(text, &model, bytes).unwrap(),
        |bytes, text| range::decode(bytes, &model, text).unwrap(),
    );
    both_ways(
        criterion,
        "adaptive",
        text,
        adaptive::encode,
        |bytes, text| adaptive::decode(bytes, text).unwrap(),
    );
    both_ways(
        criterion,
        "huffman",
        text,
        huffman::encode,
        |bytes, text| huffman::decode(bytes, text).unwrap(),
    );
    both_ways(criterion, "rans", text, rans::encode, |bytes, text| {
        rans::decode(bytes, text).unwrap()
    });
    both_ways(criterion, "rans1", text, rans1::encode, |bytes, text| {
        rans1::decode(bytes, text).unwrap()
    });
    both_ways(
        criterion,
        "adaptive-huffman",
        text,
        ec_huffman::adaptive::encode,
        |bytes, text| ec_huffman::adaptive::decode(bytes, text).unwrap(),
    );
    for (name, text) in [("context, short", &text[..256]), ("context", text)] {
        let decode = |bytes: &[u8], text: &mut [u8]| context::decode(bytes, text).unwrap();
        both_ways(criterion, name, text, context::encode, decode);
    }
    criterion.final_summary();
}
