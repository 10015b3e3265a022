//! The part for lossy JPEG streams that are the tiles, strips or frames of one picture.
//!
//! Their blocks are laid side by side and go through one coefficient model, which so keeps what it
//! has learnt and sees across their edges. All the tiles of a row advance together, a row of MCUs
//! at a time, so only one stripe of coefficients is ever held.

use std::ops::Range;

use ec_image_models::coefficients::{self, STRIPE_MCU_ROWS};
use ec_jpeg_entropy::{Block, Frame, Plane, Segments, Structure, Tables, exact};

use super::{Taken, read_repeated, write_repeated};
use crate::jpeg::{budget, model, stream};
use crate::{Error, Level, Limits, Options, allowance::Allowance, lossless_scans::without, varint};

/// The most scans in a row of tiles, each of which has tables in memory.
const MAX_SCANS_ACROSS: usize = 4096;
/// A Huffman-coded block takes at least one bit. This leaves room for tiles that are missing.
const MAX_BLOCKS_PER_BYTE: usize = 16;

/// What every tile shares.
struct Grid {
    across: usize,
    tables: Tables,
    limits: ec_jpeg_entropy::Limits,
}

impl Grid {
    fn new(across: usize, tables: &[u8], limits: &Limits) -> Option<Self> {
        let mut limits = limits.jpeg.clone();
        limits.max_scans = limits.max_scans.min(MAX_SCANS_ACROSS.checked_div(across)?);
        limits.max_pixels = u64::MAX;
        let tables = if tables.is_empty() {
            Tables::default()
        } else {
            Tables::parse(tables).ok()?
        };
        Some(Self {
            across,
            tables,
            limits,
        })
    }

    fn parse<'a>(
        &self,
        segments: Result<Segments<'a>, ec_jpeg_entropy::Error>,
    ) -> Result<Structure<'a>, Error> {
        Structure::from_segments(
            segments.map_err(Error::damaged)?,
            self.tables.clone(),
            &self.limits,
        )
        .map_err(Error::from_jpeg)
    }
}

/// One stripe of the whole picture, which is the rows of MCUs that the model takes at a time, and
/// one row of MCUs of a tile on its way in or out.
struct Stripe {
    /// That of the first tile.
    frame: Frame,
    across: usize,
    planes: Vec<Vec<Block>>,
    tile_row: Vec<Plane>,
    /// The rows of MCUs that have been filled or used.
    rows: usize,
}

impl Stripe {
    /// `None` if the picture is too wide for the model or the memory limit.
    fn new(first: &Structure, grid: &Grid) -> Option<(Self, coefficients::Layout)> {
        let (frame, across) = (first.frame().clone(), grid.across);
        let layout = coefficients::Layout::new(
            frame.mcus().0 * across,
            model::layout(first).components().to_vec(),
        )
        .ok()?;
        let bytes =
            (frame.blocks_in_row() * across) as u64 * (STRIPE_MCU_ROWS * size_of::<Block>()) as u64;
        let (planes, tile_row) = (
            vec![Vec::new(); frame.components.len()],
            budget::planes(&frame, 1),
        );
        (bytes <= budget::max_stripe_bytes(&grid.limits)).then_some((
            Self {
                frame,
                across,
                planes,
                tile_row,
                rows: 0,
            },
            layout,
        ))
    }

    fn fits(&self, tile: &Structure) -> bool {
        let shape = |frame: &Frame| {
            (
                frame.mcus().0,
                (0..frame.components.len())
                    .map(|c| frame.sampling(c))
                    .collect::<Vec<_>>(),
            )
        };
        shape(tile.frame()) == shape(&self.frame)
    }

    fn resize(&mut self, rows: usize) {
        for (component, plane) in self.planes.iter_mut().enumerate() {
            plane.resize(
                model::stripe_len(&self.frame, component, rows) * self.across,
                [0; 64],
            );
        }
    }

    /// Visits each line of blocks of the tile's row, with its place in the stripe's current row.
    fn exchange(&mut self, column: usize, mut visit: impl FnMut(&mut [Block], &mut [Block])) {
        for (plane, tile) in self.planes.iter_mut().zip(&mut self.tile_row) {
            let (width, top) = (tile.width(), self.rows * tile.height());
            for (y, line) in tile.blocks_mut().chunks_exact_mut(width).enumerate() {
                visit(
                    line,
                    &mut plane[((top + y) * self.across + column) * width..][..width],
                );
            }
        }
    }

    fn encode(&mut self, encoder: &mut coefficients::Encoder) {
        if self.rows > 0 {
            let planes: Vec<_> = self.planes.iter().map(Vec::as_slice).collect();
            encoder
                .encode_stripe(&planes, &[])
                .expect("the planes have the layout");
        }
        self.rows = 0;
        self.resize(0);
    }
}

/// Cuts `lens`, the lengths of the streams, into runs of whole rows that are worth a thread each.
pub(super) fn bands(lens: &[usize], across: usize, level: Level) -> Vec<Range<usize>> {
    let count = coefficients::part_count(level.into(), lens.iter().sum());
    let per_band = lens.len().div_ceil(across).div_ceil(count).max(1) * across;
    (0..lens.len())
        .step_by(per_band)
        .map(|start| start..lens.len().min(start + per_band))
        .collect()
}

/// Leaves out the streams that are damaged or unlike the first.
pub(super) fn encode(
    streams: &[&[u8]],
    tables: &[u8],
    across: usize,
    options: &Options,
) -> Option<Taken> {
    let (grid, mut stripe, layout) = [across, 1].into_iter().find_map(|across| {
        let grid = Grid::new(across, tables, &options.limits)?;
        let first = streams.iter().find_map(|stream| sound(stream, &grid))?.0;
        let (stripe, layout) = Stripe::new(&first, &grid)?;
        Some((grid, stripe, layout))
    })?;
    let mut encoder = coefficients::Encoder::new(options.level.into(), &layout);
    let (mut notes, mut previous, mut is_taken) = (Vec::new(), Vec::new(), Vec::new());
    varint::write(&mut notes, grid.across as u64);
    varint::write_bytes(&mut notes, tables);
    let (mut blocks, mut taken_len) = (0, 0);
    for row in streams.chunks(grid.across) {
        let tiles: Vec<_> = row
            .iter()
            .map(|stream| sound(stream, &grid).filter(|tile| stripe.fits(&tile.0)))
            .collect();
        let height = tiles
            .iter()
            .flatten()
            .map(|tile| tile.0.frame().mcus().1)
            .max()
            .unwrap_or(0);
        blocks += height as u64 * (stripe.frame.blocks_in_row() * grid.across) as u64;
        taken_len += row
            .iter()
            .zip(&tiles)
            .map(|(stream, tile)| stream.len() * usize::from(tile.is_some()))
            .sum::<usize>();
        if blocks / MAX_BLOCKS_PER_BYTE as u64 > taken_len as u64 {
            return None;
        }
        let mut decoders: Vec<_> = tiles
            .iter()
            .map(|tile| Some(exact::Decoder::new(&tile.as_ref()?.0)))
            .collect();
        while decoders
            .iter()
            .flatten()
            .any(|decoder| !decoder.is_finished())
        {
            stripe.resize(stripe.rows + 1);
            for (column, decoder) in decoders.iter_mut().enumerate() {
                if decoder
                    .as_mut()
                    .is_some_and(|decoder| decoder.decode_rows(&mut stripe.tile_row) > 0)
                {
                    stripe.exchange(column, |line, place| place.copy_from_slice(line));
                }
            }
            stripe.rows += 1;
            if stripe.rows == STRIPE_MCU_ROWS {
                stripe.encode(&mut encoder);
            }
        }
        for (tile, decoder) in tiles.iter().zip(decoders) {
            let decoded = tile
                .as_ref()
                .zip(decoder)
                .filter(|(_, decoder)| decoder.row() > 0);
            varint::write(
                &mut notes,
                decoded
                    .as_ref()
                    .map_or(0, |(_, decoder)| decoder.row() as u64),
            );
            is_taken.push(decoded.is_some());
            if let Some(((_, headers), mut decoder)) = decoded {
                write_repeated(&mut notes, headers, &mut &previous[..]);
                varint::write_bytes(&mut notes, &decoder.end_part());
                previous.clone_from(headers);
            }
        }
        options
            .progress
            .add(row.iter().map(|stream| stream.len()).sum());
    }
    if notes.len() > crate::jpeg::max_index_len(taken_len) {
        return None;
    }
    stripe.encode(&mut encoder);
    let level = crate::jpeg::level_number(options.level);
    let payload = [
        vec![level],
        stream::encode(&notes, options.level),
        encoder.finish(),
    ]
    .concat();
    Some(Taken { payload, is_taken })
}

/// A tile whose segments are all in order, and those segments without the scans' data.
fn sound<'a>(stream: &'a [u8], grid: &Grid) -> Option<(Structure<'a>, Vec<u8>)> {
    let tile = grid
        .parse(Segments::new(stream))
        .ok()
        .filter(|tile| tile.warnings().is_empty())?;
    let scans: Vec<_> = tile.scans().iter().map(|scan| scan.range()).collect();
    scans
        .iter()
        .all(|scan| !scan.is_empty())
        .then(|| (tile, without(stream, &scans)))
}

/// What the notes say of a tile.
struct Tile<'a> {
    rows: usize,
    headers: &'a [u8],
    side_data: &'a [u8],
}

pub(super) fn decode(
    mut input: &[u8],
    len: usize,
    allowance: &Allowance,
) -> Result<Vec<u8>, Error> {
    let misfit = || Error::damaged("JPEG tiles do not fit their picture");
    let level = crate::jpeg::read_level(&mut input)?;
    let notes = stream::Coded::parse(&mut input)?.decode(crate::jpeg::max_index_len(len))?;
    let notes = &mut &notes[..];
    let across = varint::read_len(notes, MAX_SCANS_ACROSS)?;
    let grid =
        Grid::new(across, varint::read_bytes(notes)?, &allowance.limits).ok_or_else(misfit)?;
    let (mut tiles, mut previous, mut room) = (Vec::new(), &[][..], len);
    // A missing tile takes no memory here, so it is known by its number.
    for number in 0_usize.. {
        if notes.is_empty() {
            break;
        }
        // A frame is at most 65,535 pixels high, and an MCU at least 8.
        if let rows @ 1.. = varint::read_len(notes, 8192)? {
            let headers = read_repeated(notes, &mut previous)?;
            room = room.checked_sub(headers.len().max(16)).ok_or_else(misfit)?;
            tiles.push((
                number,
                Tile {
                    rows,
                    headers,
                    side_data: varint::read_bytes(notes)?,
                },
            ));
        }
    }
    let tile_rows = || tiles.chunk_by(|a, b| a.0 / across == b.0 / across);
    let height = |row: &[(usize, Tile)]| row.iter().map(|(_, tile)| tile.rows).max().unwrap_or(0);
    let mut rows_left: usize = tile_rows().map(height).fold(0, usize::saturating_add);
    let first = grid.parse(Segments::without_data(
        tiles.first().ok_or_else(misfit)?.1.headers,
    ))?;
    let (mut stripe, layout) = Stripe::new(&first, &grid).ok_or_else(misfit)?;
    let row_blocks = (stripe.frame.blocks_in_row() * across) as u64;
    if row_blocks * rows_left as u64 / MAX_BLOCKS_PER_BYTE as u64 > len as u64 {
        return Err(misfit());
    }
    let mut decoder =
        coefficients::Decoder::new(level.into(), &layout, input).map_err(Error::damaged)?;
    budget::check_held(
        row_blocks * rows_left.min(STRIPE_MCU_ROWS) as u64,
        allowance,
    )?;
    let (mut output, mut held) = (Vec::new(), 0);
    for row in tile_rows() {
        let structures = row
            .iter()
            .map(|(_, tile)| grid.parse(Segments::without_data(tile.headers)))
            .collect::<Result<Vec<_>, _>>()?;
        let scans = structures.iter().map(|tile| tile.scans().len() as u64);
        budget::spend(
            row_blocks * height(row) as u64 * scans.clone().max().unwrap_or(1).div_ceil(16),
            scans.sum(),
            allowance,
        )?;
        let mut writers = Vec::new();
        for ((_, tile), structure) in row.iter().zip(&structures) {
            stripe.fits(structure).then_some(()).ok_or_else(misfit)?;
            writers
                .push(exact::Encoder::new(structure, 0, tile.side_data).map_err(Error::from_jpeg)?);
        }
        for y in 0..height(row) {
            if stripe.rows == held {
                (held, stripe.rows) = (rows_left.min(STRIPE_MCU_ROWS), 0);
                rows_left -= held;
                stripe.resize(held);
                let mut planes: Vec<_> = stripe.planes.iter_mut().map(Vec::as_mut_slice).collect();
                decoder.decode_stripe(&mut planes).map_err(Error::damaged)?;
            }
            for ((number, _), writer) in row
                .iter()
                .zip(&mut writers)
                .filter(|((_, tile), _)| y < tile.rows)
            {
                stripe.exchange(number % across, |line, place| line.copy_from_slice(place));
                writer
                    .encode_rows(&stripe.tile_row, 1)
                    .map_err(Error::from_jpeg)?;
            }
            stripe.rows += 1;
            if output.len()
                + writers
                    .iter()
                    .map(exact::Encoder::bytes_written)
                    .sum::<usize>()
                > len
            {
                return Err(misfit());
            }
        }
        let before = output.len();
        for (((_, tile), structure), writer) in row.iter().zip(&structures).zip(writers) {
            let mut position = 0;
            for (scan, data) in structure
                .scans()
                .iter()
                .zip(writer.finish().map_err(Error::from_jpeg)?)
            {
                output.extend_from_slice(&tile.headers[position..scan.range().start]);
                output.extend(data);
                position = scan.range().start;
            }
            output.extend_from_slice(&tile.headers[position..]);
        }
        allowance.progress.add(output.len() - before);
    }
    decoder.finish().map_err(Error::damaged)?;
    Ok(output)
}
