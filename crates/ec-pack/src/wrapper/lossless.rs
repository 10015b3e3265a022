//! The part for lossless JPEG and JPEG-LS streams that are the tiles or frames of one picture.
//!
//! With a layout, the streams give the stored samples, pixel after pixel, whatever size each
//! claims: raw files pass two columns of a sensor off as two components. Without one, the streams'
//! planes are stacked.

use ec_image_models::pixels::Size;
use rayon::prelude::*;

use super::layout::Layout;
use super::picture::{self, Hints};
use super::{Taken, read_repeated, write_repeated};
use crate::error::Passed;
use crate::lossless_scans::{Apart, Skeleton};
use crate::{Error, Limits, Options, planes::samples, side_bytes, varint};

/// A picture that is nearly blank has nothing left to gain, and would take long for its bytes.
const MAX_SAMPLES_PER_BYTE: u64 = 64;

/// The layout that a stream's own planes have.
fn own_layout(sizes: &[Size]) -> Option<Layout> {
    let &(width, height) = sizes.first()?;
    sizes
        .iter()
        .all(|&size| size == (width, height))
        .then(|| Layout::plain(width, height, sizes.len()))
}

/// The sizes of planes that are stacked, if they are equally wide.
fn stack<'a>(mut all: impl Iterator<Item = &'a Vec<Size>>) -> Option<Vec<Size>> {
    let first = all.next()?.clone();
    all.try_fold(first, |total, sizes| {
        let add = |(&(width, height), size): (&Size, &Size)| {
            Some((width, height.checked_add(size.1)?)).filter(|_| width == size.0)
        };
        total
            .iter()
            .zip(sizes)
            .map(add)
            .collect::<Option<_>>()
            .filter(|_| total.len() == sizes.len())
    })
}

/// Completes a layout whose height only the samples tell. Returns it and the samples of a tile.
fn fit(mut layout: Layout, streams: &[Option<Apart>]) -> Option<(Layout, usize)> {
    let counts = || {
        streams
            .iter()
            .flatten()
            .map(|apart| own_layout(&apart.sizes)?.samples())
    };
    let tile = counts().next()??;
    let last = streams
        .last()?
        .as_ref()
        .map_or(tile as u64, |apart| samples(&apart.sizes)) as usize;
    if layout.height == 0 {
        layout.width = if layout.width == 0 {
            tile / streams[0].as_ref()?.sizes[0].1
        } else {
            layout.width
        };
        layout.tile_width = if layout.across == 1 {
            layout.width
        } else {
            layout.tile_width
        };
        layout.height = tile / layout.width;
        layout.tile_height = layout.height;
    }
    let mut all_but_last = streams[..streams.len() - 1].iter().flatten();
    let is_even = counts().all(|count| count.is_some())
        && all_but_last.all(|apart| samples(&apart.sizes) == tile as u64);
    let total = (streams.len() - 1).checked_mul(tile)?.checked_add(last)?;
    (is_even && layout.samples() == Some(total)).then_some((layout, tile))
}

/// Leaves out the streams that do not come back exactly.
pub(super) fn encode(
    streams: &[&[u8]],
    layout: Option<Layout>,
    hints: Hints,
    options: &Options,
    passed: &mut Passed,
) -> Option<Taken> {
    let limits = &options.limits;
    let count =
        |stream: &&[u8]| Skeleton::parse(stream, limits).map_or(0, |whole| samples(&whole.sizes));
    let total = streams.iter().map(count).fold(0, u64::saturating_add);
    if total
        > MAX_SAMPLES_PER_BYTE
            * streams
                .iter()
                .map(|stream| stream.len() as u64)
                .sum::<u64>()
    {
        return None;
    }
    super::check_memory(total, limits)
        .map_err(|excess| passed.insert(excess))
        .ok()?;
    let take_apart = |stream: &&[u8]| {
        let mut passed = Passed::default();
        let mut apart = Apart::new(stream, limits, &mut passed);
        apart
            .iter_mut()
            .for_each(|apart| apart.skeleton.extend(&stream[apart.len..]));
        (apart, passed)
    };
    let (mut aparts, notes): (Vec<_>, Vec<_>) = streams.par_iter().map(take_apart).unzip();
    passed.extend(notes.into_iter().flatten());
    // Tiles that are missing take memory and time too.
    let is_backed = |count: u64, aparts: &[Option<Apart>]| {
        let taken = streams
            .iter()
            .zip(aparts)
            .filter(|(_, apart)| apart.is_some());
        let len: u64 = taken.map(|(stream, _)| stream.len() as u64).sum();
        count <= MAX_SAMPLES_PER_BYTE * len && super::check_memory(count, limits).is_ok()
    };
    let fitted = layout.and_then(|layout| fit(layout, &aparts));
    let fitted = fitted.filter(|(layout, _)| is_backed(samples(&layout.sizes()), &aparts));
    if fitted.is_none() {
        let first = aparts.iter().flatten().next()?.sizes.clone();
        for apart in &mut aparts {
            apart.take_if(|apart| stack([&first, &apart.sizes].into_iter()).is_none());
        }
        let count = aparts
            .iter()
            .flatten()
            .map(|apart| samples(&apart.sizes))
            .sum();
        is_backed(count, &aparts).then_some(())?;
    }

    let (mut notes, mut previous, mut missing) = (Vec::new(), &[][..], 0);
    for apart in &aparts {
        let Some(apart) = apart else {
            missing += fitted.map_or(0, |(_, tile)| tile);
            continue;
        };
        varint::write(&mut notes, std::mem::take(&mut missing) as u64);
        write_repeated(&mut notes, &apart.skeleton, &mut previous);
        notes.extend(&apart.endings);
    }
    let mut payload = vec![fitted.is_some().into()];
    side_bytes::encode(&notes, options.level, &mut payload);
    let is_taken: Vec<_> = aparts.iter().map(Option::is_some).collect();
    let (planes, sizes) = match fitted {
        Some((layout, tile)) => {
            layout.write(&mut payload);
            let mut stored = Vec::with_capacity(layout.samples()?);
            for apart in aparts {
                match apart {
                    Some(apart) => stored.extend(own_layout(&apart.sizes)?.to_stored(apart.planes)),
                    None => stored.resize(stored.len() + tile, stored.last().copied().unwrap_or(0)),
                }
            }
            (layout.to_planes(stored), layout.sizes())
        }
        None => {
            let sizes = stack(aparts.iter().flatten().map(|apart| &apart.sizes))?;
            let stacked = aparts
                .into_iter()
                .flatten()
                .map(|apart| apart.planes)
                .reduce(|mut planes, below| {
                    planes
                        .iter_mut()
                        .zip(below)
                        .for_each(|(plane, rows)| plane.extend(rows));
                    planes
                });
            (stacked?, sizes)
        }
    };
    picture::encode(planes, &sizes, hints, options.level, &mut payload);
    Some(Taken { payload, is_taken })
}

pub(super) fn decode(
    mut input: &[u8],
    len: usize,
    limits: &Limits,
    pay: impl Fn(u64) -> Result<(), Error>,
) -> Result<Vec<u8>, Error> {
    let misfit = || Error::damaged("lossless streams do not fit their picture");
    let has_layout = varint::read_byte(&mut input)? != 0;
    let notes = side_bytes::decode(&mut input, len.saturating_mul(2))?;
    let (notes, mut streams, mut previous, mut room) = (&mut &notes[..], Vec::new(), &[][..], len);
    while !notes.is_empty() {
        let missing = varint::read_len(notes, usize::MAX)?;
        let bytes = read_repeated(notes, &mut previous)?;
        room = room.checked_sub(bytes.len()).ok_or_else(misfit)?;
        // Parsed headers are large, so they are parsed again when their turn comes.
        let skeleton = Skeleton::parse(bytes, limits)?;
        streams.push((
            missing,
            bytes,
            skeleton.read_endings(notes)?,
            skeleton.sizes,
        ));
    }
    let layout = has_layout
        .then(|| Layout::read(&mut input, usize::MAX))
        .transpose()?
        .map(|(layout, _)| layout);
    let sizes = layout
        .map(|layout| layout.sizes())
        .or_else(|| stack(streams.iter().map(|stream| &stream.3)));
    let sizes = sizes
        .filter(|sizes| samples(sizes) / MAX_SAMPLES_PER_BYTE <= len as u64)
        .ok_or_else(misfit)?;
    pay(samples(&sizes))?;
    let mut planes = picture::decode(&mut input, &sizes)?;
    if let Some(layout) = layout {
        planes = vec![layout.to_stored(planes)];
    }

    let mut rests: Vec<&[u16]> = planes.iter().map(Vec::as_slice).collect();
    let mut share_out = |missing: usize, sizes: &[Size]| -> Option<Vec<&[u16]>> {
        if has_layout {
            rests[0].split_off(..missing)?;
            return Some(vec![rests[0].split_off(..own_layout(sizes)?.samples()?)?]);
        }
        rests
            .iter_mut()
            .zip(sizes)
            .map(|(rest, size)| rest.split_off(..size.0 * size.1))
            .collect()
    };
    let shares: Option<Vec<_>> = streams
        .iter()
        .map(|(missing, .., sizes)| share_out(*missing, sizes))
        .collect();
    let files = streams.par_iter().zip(shares.ok_or_else(misfit)?).map(
        |((_, bytes, endings, sizes), share)| {
            let mut own: Vec<_> = share.into_iter().map(<[u16]>::to_vec).collect();
            if let (true, Some(layout)) = (has_layout, own_layout(sizes)) {
                own = layout.to_planes(own.remove(0));
            }
            let mut file = Vec::new();
            Skeleton::parse(bytes, limits)?.restore(own, endings, len, &mut file)?;
            Ok(file)
        },
    );
    Ok(files.collect::<Result<Vec<_>, Error>>()?.concat())
}
