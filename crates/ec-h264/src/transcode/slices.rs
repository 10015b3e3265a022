//! Transcoding slices. Entropy coding starts afresh in each, so any number can be done at once.

use alloc::vec::Vec;

use super::{InitIdc, Options};
use crate::headers::Slice;
use crate::slice_data::{BinBuffer, Decoder, Encoder, SliceType};
use crate::{Error, nal};

pub(super) struct Recoded {
    /// What follows the header byte of the new unit.
    pub(super) payload: Vec<u8>,
    pub(super) bins: u64,
    /// The address after the last macroblock.
    pub(super) end: u32,
}

fn recode(
    slice: &Slice,
    options: &Options,
    spare: &mut Option<BinBuffer>,
) -> Result<Recoded, Error> {
    let source = slice.parameters();
    if source.slice_type == SliceType::B && slice.sps.must_set_inference() {
        return Err(Error::BASELINE_B_SLICE);
    }
    let mut target = *source;
    target.coder = options.coder;
    target.cabac_init_idc = match options.init_idc {
        InitIdc::Best => None,
        InitIdc::Keep => source.cabac_init_idc,
        InitIdc::Fixed(idc) => Some(idc),
    };
    let mut decoder = Decoder::new(source, slice.data())?;
    let mut encoder = Encoder::reusing(&target, spare)?;
    while let Some(macroblock) = decoder.read_macroblock()? {
        if source.coder != target.coder {
            macroblock.adapt(&target);
        }
        encoder.write_valid(macroblock);
    }
    let data = encoder.finish_returning(spare)?;
    if data.needs_high_profile() && !slice.sps.is_high() && !options.high_profile {
        return Err(Error::NeedsHighProfile);
    }
    let rbsp = slice.with_data(&data);
    let mut payload = Vec::with_capacity(rbsp.len() + rbsp.len() / 64);
    nal::escape(&rbsp, &mut payload);
    Ok(Recoded {
        payload,
        bins: data.bins(),
        end: decoder.address(),
    })
}

/// Recodes `slices`, with a thread for each of `spares`.
pub(super) fn recode_all(
    slices: &[&Slice],
    options: &Options,
    spares: &mut [Option<BinBuffer>],
) -> Vec<Result<Recoded, Error>> {
    #[cfg(feature = "std")]
    if slices.len().min(spares.len()) > 1 {
        return recode_in_parallel(slices, options, spares);
    }
    let recode = |slice: &&Slice| recode(slice, options, &mut spares[0]);
    slices.iter().map(recode).collect()
}

/// Plain threads, as each keeps its own buffer, and one loop is not worth a dependency on rayon.
#[cfg(feature = "std")]
fn recode_in_parallel(
    slices: &[&Slice],
    options: &Options,
    spares: &mut [Option<BinBuffer>],
) -> Vec<Result<Recoded, Error>> {
    use core::sync::atomic::{AtomicUsize, Ordering};
    use std::{sync::OnceLock, thread};

    // With the longest first, the threads finish close together.
    let mut order: Vec<usize> = (0..slices.len()).collect();
    order.sort_by_key(|&index| core::cmp::Reverse(slices[index].data().remaining()));
    let results: Vec<_> = slices.iter().map(|_| OnceLock::new()).collect();
    let taken = AtomicUsize::new(0);
    let work = |spare: &mut Option<BinBuffer>| {
        while let Some(&index) = order.get(taken.fetch_add(1, Ordering::Relaxed)) {
            results[index].get_or_init(|| recode(slices[index], options, spare));
        }
    };
    thread::scope(|scope| {
        let (own, others) = spares.split_at_mut(1);
        for spare in others.iter_mut().take(slices.len() - 1) {
            // If the system has no thread to spare, the others do its share.
            let _ = thread::Builder::new().spawn_scoped(scope, || work(spare));
        }
        work(&mut own[0]);
    });
    let results = results.into_iter();
    results.filter_map(OnceLock::into_inner).collect()
}
