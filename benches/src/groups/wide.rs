//! The block coders on 16-bit symbols, beside themselves on bytes.

use ec_arith::rans;
use ec_huffman::bytes;

use crate::codec::{AnyCodec, from_functions};
use crate::data::Random;
use crate::{Bench, Job, Result, Row, report};

const fn job(name: &'static str) -> Job {
    let job = Job::new(name, "the same coder on bytes");
    job.speed(0.5, 0.5).avx2(0.5, 0.5).unit("M symbols/s")
}

const ALPHABET: u16 = 1024;
const SIZES: [(&str, usize); 2] = [("128 Ki", 1 << 17), ("4 Mi", 1 << 22)];

type Source = fn(&mut Random) -> u16;

const SOURCES: [(&str, Source); 3] = [
    ("residuals", |random| {
        (random.geometric(100.0) % 1024) as u16
    }),
    ("weights", |random| {
        (512.0 + 140.0 * random.normal()).clamp(0.0, 1023.0) as u16
    }),
    ("tokens", |random| {
        ((1025.0_f64.powf(random.uniform()) as u32 - 1) * 389 % 1024) as u16
    }),
];

fn codec<'a, T: 'a, E: std::error::Error + Send + Sync + 'static>(
    encode: fn(&[T], &mut Vec<u8>),
    decode: fn(&[u8], &mut [T]) -> std::result::Result<(), E>,
) -> AnyCodec<'a, T> {
    from_functions(
        move |input, output| {
            encode(input, output);
            Ok(())
        },
        move |input, output| Ok(decode(input, output)?),
    )
}

pub(super) fn run(bench: &mut Bench) -> Result {
    let huffman = (
        codec(ec_huffman::wide::encode, ec_huffman::wide::decode),
        codec(bytes::encode, bytes::decode),
    );
    let rans = (
        codec(rans::wide::encode, rans::wide::decode),
        codec(rans::encode, rans::decode),
    );
    let mut coders = [
        (job("Huffman, 16-bit"), huffman),
        (job("rANS, 16-bit"), rans),
    ];
    let mut excesses = Vec::new();
    for ((source, draw), (size, len)) in SOURCES
        .into_iter()
        .flat_map(|it| SIZES.map(|size| (it, size)))
    {
        let (name, random) = (format!("{source}, {size}"), &mut Random(1));
        let symbols = Vec::from_iter((0..len).map(|_| draw(random)));
        let narrowed = Vec::from_iter(
            symbols
                .iter()
                .map(|symbol| (symbol / (ALPHABET / 256)) as u8),
        );
        let entropy = ec_models::entropy(&ec_models::count_symbols(&symbols));
        let mut line = vec![name.clone(), format!("{entropy:.2}")];
        for (job, (wide, narrow)) in &mut coders {
            let size = wide.encode(&symbols)?;
            line.push(format!(
                "{:+.2}%",
                (8.0 * size as f64 / (entropy * len as f64) - 1.0) * 100.0
            ));
            if !bench.wants(job, &name) {
                continue;
            }
            let (mut decoded, mut bytes) = (vec![0; len], vec![0; len]);
            let encode = bench.race(
                || wide.encode(&symbols).map(drop),
                Some(|| narrow.encode(&narrowed).map(drop)),
            )?;
            let decode = bench.race(
                || wide.decode(&mut decoded),
                Some(|| narrow.decode(&mut bytes)),
            )?;
            if decoded != symbols || bytes != narrowed {
                return Err(format!("{}, {name}: decoded wrongly", job.name).into());
            }
            bench.record(Row {
                size: Some(size),
                encode: Some(encode),
                decode: Some(decode),
                ..Row::new(*job, &name, len)
            });
        }
        excesses.push(line);
    }
    let table = report::table(&["data", "entropy, bits", "Huffman", "rANS"], &excesses);
    bench.note(format!("The symbols are drawn from 1,024: `residuals` geometrically, `weights` normally, and `tokens` by Zipf's law in a scrambled order. The bytes are the same symbols without their two low bits. Sizes over the entropy, with tables:\n\n{table}"));
    Ok(())
}
