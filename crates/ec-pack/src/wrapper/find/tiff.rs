//! The pictures of a TIFF or BigTIFF file, and so of DNG, CR2 and most other raw files and slides.

use std::collections::{BTreeMap, BTreeSet};
use std::ops::Range;

use super::view::{Stop, View, unless_bad};
use super::{Kind, Streams};
use crate::wrapper::{layout::Layout, picture::Hints, samples::Raster};

const WIDTH: usize = 256;
const HEIGHT: usize = 257;
const BITS: usize = 258;
const COMPRESSION: usize = 259;
const PHOTOMETRIC: usize = 262;
const STRIP_OFFSETS: usize = 273;
const COMPONENTS: usize = 277;
const ROWS_PER_STRIP: usize = 278;
const STRIP_BYTES: usize = 279;
const PLANAR: usize = 284;
const TILE_WIDTH: usize = 322;
const TILE_HEIGHT: usize = 323;
const TILE_OFFSETS: usize = 324;
const TILE_BYTES: usize = 325;
const SUBDIRECTORIES: usize = 330;
const SAMPLE_FORMAT: usize = 339;
const JPEG_TABLES: usize = 347;
/// Canon's: how many slices there are before the last, their width, and the last one's.
const SLICES: usize = 50752;

/// The photometric interpretation of a sensor behind a colour filter array.
const FILTER_ARRAY: usize = 32803;

pub(super) fn has_signature(head: &[u8]) -> bool {
    matches!(
        head,
        [b'I', b'I', 42 | 43, 0, ..] | [b'M', b'M', 0, 42 | 43, ..]
    )
}

#[derive(Clone, Copy)]
struct File<'a> {
    view: &'a View<'a>,
    /// Where the header is, from which offsets count.
    origin: usize,
    is_big_endian: bool,
    /// The bytes in an offset: 4, or 8 in BigTIFF.
    word: usize,
}

/// Where the values of a field are.
#[derive(Clone, Copy)]
struct Field {
    at: usize,
    /// The bytes in one value.
    unit: usize,
    count: usize,
}

impl File<'_> {
    fn number(&self, offset: usize, len: usize) -> Result<usize, Stop> {
        self.view
            .number(self.origin.saturating_add(offset), len, self.is_big_endian)
    }

    /// Where `len` bytes at `offset` are in the view, once they are there.
    fn extent(&self, offset: usize, len: usize) -> Result<Range<usize>, Stop> {
        let start = self.origin.saturating_add(offset);
        self.view.get(start, len).map(|_| start..start + len)
    }

    /// As much of that as a file has that is cut short.
    fn extent_so_far(&self, offset: usize, len: usize) -> Result<Range<usize>, Stop> {
        let start = self.origin.saturating_add(offset);
        let len = self.view.up_to(start, len)?.len();
        Ok(if len == 0 { 0..0 } else { start..start + len })
    }

    /// A directory, and the offset of the next.
    fn directory(&self, offset: usize) -> Result<(Directory<'_>, usize), Stop> {
        let (count_len, word) = (if self.word == 4 { 2 } else { 8 }, self.word);
        let count = self.number(offset, count_len)?;
        let (mut fields, mut at) = (BTreeMap::new(), offset + count_len);
        for _ in 0..count {
            let (tag, kind, count) = (
                self.number(at, 2)?,
                self.number(at + 2, 2)?,
                self.number(at + 4, word)?,
            );
            // BYTE, UNDEFINED; SHORT; LONG, IFD; LONG8, IFD8. No field of another type is needed.
            let unit = match kind {
                1 | 7 => 1,
                3 => 2,
                4 | 13 => 4,
                16 | 18 => 8,
                _ => 0,
            };
            let value = at + 4 + word;
            if let Some(fitting) = word.checked_div(unit) {
                let at = if count <= fitting {
                    value
                } else {
                    self.number(value, word)?
                };
                fields.insert(tag, Field { at, unit, count });
            }
            at = value + word;
        }
        Ok((
            Directory {
                file: *self,
                fields,
            },
            self.number(at, word)?,
        ))
    }
}

struct Directory<'a> {
    file: File<'a>,
    fields: BTreeMap<usize, Field>,
}

impl Directory<'_> {
    fn all(&self, tag: usize) -> impl Iterator<Item = Result<usize, Stop>> {
        self.fields
            .get(&tag)
            .into_iter()
            .flat_map(move |&Field { at, unit, count }| {
                (0..count).map(move |index| self.file.number(at.saturating_add(index * unit), unit))
            })
    }

    fn first_or(&self, tag: usize, default: usize) -> Result<usize, Stop> {
        self.all(tag).next().unwrap_or(Ok(default))
    }

    /// The layout, in which tiles count whole, and each strip or tile in its order.
    fn tiles(&self) -> Result<(Layout, Vec<Range<usize>>), Stop> {
        let (width, height) = (self.first_or(WIDTH, 0)?, self.first_or(HEIGHT, 0)?);
        let mut layout = Layout::plain(width, height, self.first_or(COMPONENTS, 1)?);
        layout.is_planar = layout.components > 1 && self.first_or(PLANAR, 1)? == 2;
        let is_tiled = self.fields.contains_key(&TILE_OFFSETS);
        let (offsets, lens) = if is_tiled {
            (TILE_OFFSETS, TILE_BYTES)
        } else {
            (STRIP_OFFSETS, STRIP_BYTES)
        };
        if is_tiled {
            (layout.tile_width, layout.tile_height) = (
                self.first_or(TILE_WIDTH, 0)?,
                self.first_or(TILE_HEIGHT, 0)?,
            );
            layout.width = width
                .checked_next_multiple_of(layout.tile_width)
                .ok_or(Stop::Bad)?;
            layout.height = height
                .checked_next_multiple_of(layout.tile_height)
                .ok_or(Stop::Bad)?;
            layout.across = (layout.width / layout.tile_width).max(1);
        }
        let extent =
            |(offset, len): (Result<_, _>, Result<_, _>)| self.file.extent_so_far(offset?, len?);
        let extents = self
            .all(offsets)
            .zip(self.all(lens))
            .map(extent)
            .collect::<Result<Vec<_>, _>>()?;
        (!extents.is_empty())
            .then_some((layout, extents))
            .ok_or(Stop::Bad)
    }

    fn picture(&self) -> Result<Kind, Stop> {
        let (bits, compression) = (self.first_or(BITS, 1)?, self.first_or(COMPRESSION, 1)?);
        // Uncompressed; old and new JPEG; lossy DNG.
        if ![1, 6, 7, 34892].contains(&compression) {
            return Err(Stop::Bad);
        }
        let (mut layout, mut extents) = self.tiles()?;
        let has_sign = self.first_or(SAMPLE_FORMAT, 1)? == 2 && (2..=16).contains(&bits);
        let mut hints = Hints {
            sign_bit: if has_sign { 1 << (bits - 1) } else { 0 },
            may_be_mosaic: self.first_or(PHOTOMETRIC, 0)? == FILTER_ARRAY,
        };
        if compression != 1 {
            hints.may_be_mosaic = true;
            let tables = self
                .fields
                .get(&JPEG_TABLES)
                .map_or(Ok(0..0), |field| self.file.extent(field.at, field.count))?;
            if let [count, width, last] = self.all(SLICES).collect::<Result<Vec<_>, _>>()?[..] {
                let all = count
                    .checked_mul(width)
                    .and_then(|left| left.checked_add(last))
                    .ok_or(Stop::Bad)?;
                layout = Layout {
                    across: count.saturating_add(1),
                    tile_width: width.max(1),
                    ..Layout::plain(all, 0, 1)
                };
            }
            let extents = extents.into_iter().map(|extent| vec![extent]).collect();
            let is_whole = !layout.is_planar || layout.across == 1;
            return Ok(Kind::Streams(Streams {
                extents,
                tables,
                layout: is_whole.then_some(layout),
                hints,
                are_frames: false,
            }));
        }

        let mut raster = Raster {
            layout,
            bits,
            is_swapped: bits >= 16 && !self.file.is_big_endian,
            hints,
        };
        if bits == 32 && !layout.is_planar {
            (raster.bits, raster.layout.components) = (16, layout.components.saturating_mul(2));
        } else if layout.across == 1 && layout.components == 1 {
            self.allow_for_padding(&mut raster, &extents)?;
        }
        if layout.is_planar && self.fields.contains_key(&TILE_OFFSETS) {
            // The file has each component's tiles together, and a layout each tile's components.
            let (all, tiles) = (extents.clone(), extents.len() / layout.components);
            extents = (0..tiles * layout.components)
                .map(|n| all[n % layout.components * tiles + n / layout.components].clone())
                .collect();
        }
        // A cut file still has some whole rows, or rows of tiles.
        let row_len = raster.len().ok_or(Stop::Bad)? / layout.height;
        let rows = extents
            .iter()
            .map(Range::len)
            .fold(0, usize::saturating_add)
            / row_len.max(1);
        if rows < layout.height {
            let unit = if layout.across > 1 || layout.is_planar {
                layout.tile_height
            } else {
                1
            };
            raster.layout.height = rows / unit * unit;
        }
        // The last strip is often longer than its rows.
        let mut left = raster.len().ok_or(Stop::Bad)?;
        for extent in &mut extents {
            extent.end = extent.start + extent.len().min(left);
            left -= extent.len();
        }
        (left == 0)
            .then_some(Kind::Samples(raster, extents))
            .ok_or(Stop::Bad)
    }

    /// Rows end at a whole byte, and Sony and Nikon keep 12 or 14 bits in 16 without saying so.
    fn allow_for_padding(&self, raster: &mut Raster, extents: &[Range<usize>]) -> Result<(), Stop> {
        let rows = self
            .first_or(ROWS_PER_STRIP, usize::MAX)?
            .min(raster.layout.height);
        if (9..16).contains(&raster.bits)
            && Some(extents[0].len() / 2) == rows.checked_mul(raster.layout.width)
        {
            (raster.bits, raster.is_swapped) = (16, !self.file.is_big_endian);
        } else if [1, 2, 4].contains(&raster.bits) {
            raster.layout.width = raster
                .layout
                .width
                .checked_next_multiple_of(8 / raster.bits)
                .ok_or(Stop::Bad)?;
        }
        Ok(())
    }
}

/// The pictures of the file whose header is at `origin`.
pub(super) fn pictures(view: &View, origin: usize) -> Result<Vec<Kind>, Stop> {
    let head = view.get(origin, 4)?;
    let word = if head.contains(&43) { 8 } else { 4 };
    let file = File {
        view,
        origin,
        is_big_endian: head[0] == b'M',
        word,
    };
    let (mut waiting, mut seen, mut pictures) = (
        vec![file.number(word, word)?],
        BTreeSet::from([0]),
        Vec::new(),
    );
    while let Some(offset) = waiting.pop() {
        if seen.insert(offset)
            && let Some((directory, next)) = unless_bad(file.directory(offset))?
        {
            waiting.push(next);
            waiting.extend(
                unless_bad(directory.all(SUBDIRECTORIES).collect::<Result<Vec<_>, _>>())?
                    .into_iter()
                    .flatten(),
            );
            if let Some(picture) = unless_bad(directory.picture())? {
                add_page(&mut pictures, picture);
            }
        }
    }
    Ok(pictures)
}

/// Pages of one shape, as in a microscope's stack, are one tall picture.
fn add_page(pictures: &mut Vec<Kind>, page: Kind) {
    if let (Some(Kind::Samples(stack, extents)), Kind::Samples(raster, more)) =
        (pictures.last_mut(), &page)
        && *raster
            == (Raster {
                layout: Layout {
                    height: raster.layout.height,
                    ..stack.layout
                },
                ..*stack
            })
        && stack.layout.height.is_multiple_of(stack.layout.tile_height)
    {
        stack.layout.height += raster.layout.height;
        return extents.extend_from_slice(more);
    }
    pictures.push(page);
}
