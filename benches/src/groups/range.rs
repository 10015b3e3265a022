//! The range coder and table-driven ANS under a static model.

use ec_arith::{range, tans};
use ec_models::{StaticModel, count_bytes, normalize};

use crate::codec::from_functions;
use crate::peers::RustPeer;
use crate::{Bench, Job, Result};

const RANGE: Job = Job::new("Range coder, static model", "constriction")
    .speed(1.5, 1.5)
    .avx2(1.0, 1.0)
    .size(1.01);

const TANS: Job = Job::new("Table-driven ANS", "zstd's FSE").each_width();

/// That of the peer's small preset.
const PRECISION: u32 = 12;

pub(super) fn run(bench: &mut Bench) -> Result {
    let peer = bench.optional(RustPeer::constriction());
    for sample in bench.byte_samples()? {
        bench.compare(RANGE, &sample.map(|piece| without_gaps(piece)), |piece| {
            let frequencies = frequencies(piece)?;
            let (for_encoder, for_decoder) = (frequencies.clone(), frequencies.clone());
            let ours = from_functions(
                move |input, output| {
                    Ok(range::encode(
                        input,
                        &StaticModel::new(&for_encoder)?,
                        output,
                    )?)
                },
                move |input, output| {
                    Ok(range::decode(
                        input,
                        &StaticModel::new(&for_decoder)?.with_lookup(),
                        output,
                    )?)
                },
            );
            Ok([ours]
                .into_iter()
                .chain(peer.map(|peer| peer.codec(frequencies)))
                .collect())
        })?;
    }
    bench.note("Both sides get the same 12-bit frequencies, and build their tables from them while timed. Ours is `range::encode` and `range::decode`, which interleave four coders.");
    Ok(())
}

pub(super) fn table_driven(bench: &mut Bench) -> Result {
    let peer = bench.optional(RustPeer::fse());
    for sample in bench
        .byte_samples()?
        .filter(|sample| sample.name.ends_with("128 KiB"))
    {
        bench.compare(TANS, &sample.map(|piece| without_gaps(piece)), |piece| {
            let frequencies = frequencies(piece)?;
            let theirs = peer.map(|peer| peer.codec(frequencies.clone()));
            let ours = from_functions(
                move |input, output| {
                    let table = tans::Table::new(&frequencies)?;
                    table.write(output);
                    Ok(table.encode(input, output)?)
                },
                |mut input, output| Ok(tans::Table::read(&mut input)?.decode(input, output)?),
            );
            Ok([ours].into_iter().chain(theirs).collect())
        })?;
    }
    bench.note("Both sides get the same 12-bit frequencies, store them, and build their tables while timed.");
    Ok(())
}

fn frequencies(piece: &[u8]) -> Result<Vec<u32>> {
    let mut counts = count_bytes(piece).to_vec();
    counts.retain(|&count| count > 0);
    // The peers need at least two symbols.
    counts.resize(counts.len().max(2), 1);
    Ok(normalize(&counts, PRECISION)?)
}

/// Renumbers the bytes that occur from 0 on, as the peer's fastest models need.
fn without_gaps(bytes: &[u8]) -> Vec<u8> {
    let mut seen = 0;
    let ranks = count_bytes(bytes).map(|count| {
        let rank = seen as u8;
        seen += u32::from(count > 0);
        rank
    });
    bytes.iter().map(|&byte| ranks[usize::from(byte)]).collect()
}
