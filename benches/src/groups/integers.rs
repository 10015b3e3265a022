//! Integer codes and plain bit fields, on slices of `u32`.

use std::rc::Rc;

use ec_bits::{MsbReader, MsbWriter};
use ec_golomb::{Code, ExpGolomb, Rice, SplitRice};
use ec_simd::Simd;

use crate::codec::{AnyCodec, from_functions};
use crate::data::{Random, at_each_size, geometric};
use crate::peers::RustPeer;
use crate::{Bench, Job, Result, Sample};

const VALUES: &str = "M values/s";
const RICE: Job = Job::new("Rice", "dsi-bitstream")
    .speed(1.2, 1.2)
    .avx2(1.0, 1.0)
    .size(1.01)
    .unit(VALUES);
const EXP_GOLOMB: Job = Job::new("Exp-Golomb", "dsi-bitstream")
    .speed(1.2, 1.2)
    .avx2(1.0, 1.0)
    .size(1.01)
    .unit(VALUES);
const SPLIT_RICE: Job = Job::new("Rice, split streams", "dsi-bitstream")
    .speed(2.0, 3.0)
    .avx2(1.0, 1.0)
    .size(1.01)
    .unit(VALUES);
const FIELD_PEERS: &str = "bitstream-io or dsi-bitstream";
const FIELDS: Job = Job::new("Bit fields, a call each", FIELD_PEERS)
    .speed(1.1, 1.1)
    .avx2(1.0, 1.0)
    .unit(VALUES);
const FIELD_SLICES: Job = Job::new("Bit fields, slices", FIELD_PEERS)
    .speed(1.1, 1.1)
    .avx2(1.0, 1.0)
    .unit(VALUES);

/// `first`, then the byte sources with a value for each byte.
fn samples(
    bench: &Bench,
    first: (&str, Vec<u32>),
) -> Result<impl Iterator<Item = Sample<u32>> + use<>> {
    let widen = |(name, bytes): (_, Vec<u8>)| (name, bytes.into_iter().map(u32::from).collect());
    let sources = [(first.0.into(), first.1)]
        .into_iter()
        .chain(bench.byte_sources()?.into_iter().map(widen));
    Ok(sources.flat_map(at_each_size))
}

pub(super) fn golomb(bench: &mut Bench) -> Result {
    let rice = bench.optional(RustPeer::dsi_rice());
    let exp_golomb = bench.optional(RustPeer::dsi_exp_golomb());
    let beside = |ours, peer: Option<RustPeer<u32>>, k| {
        Ok([ours]
            .into_iter()
            .chain(peer.map(|peer| peer.codec([k])))
            .collect())
    };
    for sample in samples(bench, ("geometric", geometric(12.0, 1 << 20)))? {
        bench.compare(RICE, &sample, |piece| {
            let code = Rice::for_sample(piece);
            beside(codec(code), rice, code.k())
        })?;
        bench.compare(SPLIT_RICE, &sample, |piece| {
            let k = Rice::for_sample(piece).k();
            let code = SplitRice::new(k)?;
            let ours = from_functions(
                move |input, output| Ok(code.encode(input, output)?),
                move |input, output| Ok(code.decode(input, output)?),
            );
            beside(ours, rice, k)
        })?;
        bench.compare(EXP_GOLOMB, &sample, |_| {
            beside(codec(ExpGolomb::ORDER_0), exp_golomb, 0)
        })?;
    }
    bench.note("Each byte of a source is one `u32` value, and the geometric source has a mean of 12. Rice has the best k for each piece; Exp-Golomb has order 0.");
    Ok(())
}

fn codec(code: impl Code + 'static) -> AnyCodec<'static, u32> {
    from_functions(
        move |input, output| Ok(code.encode(input, output)?),
        move |input, output| Ok(code.decode(input, output)?),
    )
}

pub(super) fn bits(bench: &mut Bench) -> Result {
    let peers = [RustPeer::dsi_bits(), RustPeer::bitstream_io()].map(|peer| bench.optional(peer));
    let mut random = Random(5);
    let any_width = (0..1 << 20)
        .map(|_| random.bits() as u32 >> (random.bits() % 32))
        .collect();
    for sample in samples(bench, ("1 to 32 bits", any_width))? {
        for (job, ours) in [
            (FIELDS, fields as fn(&_) -> _),
            (FIELD_SLICES, field_slices),
        ] {
            bench.compare(job, &sample, |piece| {
                let widths: Rc<[u32]> = piece.iter().map(|value| (value | 1).ilog2() + 1).collect();
                let peers = peers
                    .iter()
                    .flatten()
                    .map(|peer| peer.codec(widths.clone()));
                Ok([ours(&widths)].into_iter().chain(peers).collect())
            })?;
        }
    }
    bench.note("Each value takes as many bits as it needs. The first table calls `write_bits` or `read_bits` inside `Simd::run_scalar`; the second calls `write_fields` or `read_fields`. The peers have only a call for each value. Single calls never branch on the width, which wins where widths vary much and loses where all are narrow.");
    Ok(())
}

fn field_slices(widths: &Rc<[u32]>) -> AnyCodec<'static, u32> {
    let (for_writer, for_reader) = (widths.clone(), widths.clone());
    from_functions(
        move |values, output| {
            let mut writer = MsbWriter::appending(std::mem::take(output));
            writer.write_fields(values, &for_writer);
            *output = writer.finish();
            Ok(())
        },
        move |input, values| {
            let mut reader = MsbReader::new(input);
            reader.read_fields(values, &for_reader);
            Ok(reader.check()?)
        },
    )
}

fn fields(widths: &Rc<[u32]>) -> AnyCodec<'static, u32> {
    let (for_writer, for_reader) = (widths.clone(), widths.clone());
    from_functions(
        move |values, output| {
            *output = Simd::best().run_scalar(
                #[inline(always)]
                || {
                    let mut writer = MsbWriter::appending(std::mem::take(output));
                    for (&value, &width) in values.iter().zip(&*for_writer) {
                        writer.write_bits(u64::from(value), width);
                    }
                    writer.finish()
                },
            );
            Ok(())
        },
        move |input, values| {
            Simd::best().run_scalar(
                #[inline(always)]
                || {
                    let mut reader = MsbReader::new(input);
                    for (value, &width) in values.iter_mut().zip(&*for_reader) {
                        *value = reader.read_bits(width) as u32;
                    }
                    Ok(reader.check()?)
                },
            )
        },
    )
}
