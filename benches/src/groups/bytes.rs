//! The coders that take bytes and store their own model.

use crate::codec::{AnyCodec, from_functions};
use crate::peers::{Htscodecs, RustPeer};
use crate::{Bench, Job, Result};

const HUFFMAN: Job = Job::new("Huffman, bytes", "huff0")
    .speed(2.0, 3.0)
    .avx2(1.25, 2.0)
    .sse4(0.9, 1.0)
    .size(1.005);
const RANS: Job = Job::new("rANS order 0", "htscodecs 32x16")
    .speed(2.5, 2.5)
    .avx2(1.25, 1.5)
    .sse4(1.25, 1.25)
    .size(1.005);
const RANS1: Job = Job::new("rANS order 1", "htscodecs 32x16")
    .speed(1.2, 1.2)
    .avx2(1.0, 1.0)
    .size(1.01);
const ADAPTIVE: Job = Job::new("Adaptive arithmetic, order 0", "htscodecs")
    .speed(2.0, 2.0)
    .avx2(1.0, 1.0)
    .size(1.01);

pub(super) fn huffman(bench: &mut Bench) -> Result {
    use ec_huffman::bytes::{decode, encode};
    let peer = bench.optional(RustPeer::huff0());
    run(bench, HUFFMAN, encode, decode, || Some(peer?.codec([])))
}

pub(super) fn rans(bench: &mut Bench) -> Result {
    use ec_arith::{rans, rans1};
    let peer = bench.optional(Htscodecs::rans(0));
    run(bench, RANS, rans::encode, rans::decode, || {
        Some(peer.as_ref()?.codec())
    })?;
    let peer = bench.optional(Htscodecs::rans(1));
    run(bench, RANS1, rans1::encode, rans1::decode, || {
        Some(peer.as_ref()?.codec())
    })
}

pub(super) fn adaptive(bench: &mut Bench) -> Result {
    use ec_arith::adaptive::{decode, encode};
    let peer = bench.optional(Htscodecs::arith());
    run(bench, ADAPTIVE, encode, decode, || {
        Some(peer.as_ref()?.codec())
    })
}

fn run<E: std::error::Error + Send + Sync + 'static>(
    bench: &mut Bench,
    job: Job,
    encode: fn(&[u8], &mut Vec<u8>),
    decode: fn(&[u8], &mut [u8]) -> std::result::Result<(), E>,
    peer: impl Fn() -> Option<AnyCodec<'static, u8>>,
) -> Result {
    for sample in bench.byte_samples()? {
        bench.compare(job, &sample, |_| {
            let ours = from_functions(
                move |input, output| {
                    encode(input, output);
                    Ok(())
                },
                move |input, output| Ok(decode(input, output)?),
            );
            Ok([ours].into_iter().chain(peer()).collect())
        })?;
    }
    Ok(())
}
