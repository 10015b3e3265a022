//! The inflate example, which uses only the public parts of `ec-bits` and `ec-huffman`.

#[path = "../../../crates/ec-huffman/examples/inflate/deflate.rs"]
mod deflate;

use crate::peers::RustPeer;
use crate::{Bench, Job, Result, Row};

const INFLATE: Job = Job::new("Inflate", "miniz_oxide").speed(0.0, 1.0);

pub(super) fn run(bench: &mut Bench) -> Result {
    let peer = bench.optional(RustPeer::miniz_oxide());
    for (name, data) in bench.byte_sources()? {
        if !bench.wants(&INFLATE, &name) {
            continue;
        }
        let stream = miniz_oxide::deflate::compress_to_vec(&data, 6);
        let (mut ours, mut theirs) = (Vec::new(), data.clone());
        let mut peer = peer.map(|peer| peer.codec([]));
        if let Some(peer) = &mut peer {
            peer.encode(&data)?;
            theirs.fill(0);
        }
        let race = bench.race(
            || {
                ours.clear();
                deflate::inflate(&stream, &mut ours).map(drop)
            },
            peer.as_mut().map(|peer| || peer.decode(&mut theirs)),
        )?;
        if ours != data || theirs != data {
            return Err(format!("{name} was inflated wrongly").into());
        }
        bench.record(Row {
            size: Some(stream.len()),
            decode: Some(race),
            ..Row::new(INFLATE, &name, data.len())
        });
    }
    bench.note("The streams are miniz_oxide's, at level 6. Neither side computes a checksum.");
    Ok(())
}
