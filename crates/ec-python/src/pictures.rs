//! JPEG coefficients, JPEG optimising, and the lossless image formats.

use std::array;

use ec_jpeg_entropy::block::ZIGZAG;
use ec_jpeg_entropy::{Limits, Mode, Optimized, Optimizer, Plane, Process, Structure};
use ec_pack::image_file::{self, Format, Image};
use numpy::{IntoPyArray, PyArray1, PyArray4, PyArrayMethods};
use pyo3::prelude::*;

use crate::{Flat, detached, error};

/// The zig-zag position of each coefficient in natural order.
const POSITIONS: [usize; 64] = {
    let (mut positions, mut k) = ([0; 64], 0);
    while k < 64 {
        positions[ZIGZAG[k] as usize] = k;
        k += 1;
    }
    positions
};

fn natural<T: Copy>(zigzag: &[T; 64]) -> [T; 64] {
    array::from_fn(|k| zigzag[POSITIONS[k]])
}

fn zigzag<T: Copy>(natural: &[T]) -> [T; 64] {
    ZIGZAG.map(|k| natural[usize::from(k)])
}

/// Coefficients, quantisers, the two sampling factors, and the id.
type Component<'py> = (Bound<'py, PyArray4<i16>>, [u16; 64], (u8, u8), u8);

#[derive(IntoPyObject)]
pub(crate) struct Picture<'py> {
    width: u16,
    height: u16,
    precision: u8,
    progressive: bool,
    components: Vec<Component<'py>>,
    warnings: Vec<String>,
}

#[pyfunction]
pub(crate) fn read_jpeg(data: Flat<'_, u8>, lenient: bool) -> PyResult<Picture<'_>> {
    let (py, input) = (data.py(), data.as_slice()?);
    let jpeg = detached(py, || ec_jpeg_entropy::decode(input).map_err(error))?;
    if let Some(damage) = jpeg.warnings().iter().find(|it| it.is_damage() && !lenient) {
        return Err(error(format!(
            "the file is damaged: {damage}; lenient=True reads what is left"
        )));
    }
    let (frame, mut components) = (jpeg.frame(), Vec::new());
    for (index, (plane, component)) in jpeg.planes().iter().zip(&frame.components).enumerate() {
        let (width, height) = frame.blocks(index);
        let coefficients = PyArray4::zeros(py, [height, width, 8, 8], false);
        let mut borrowed = coefficients.readwrite();
        let rows = borrowed.as_slice_mut()?.as_chunks_mut().0.chunks_mut(width);
        py.detach(|| {
            for (y, row) in rows.enumerate() {
                row.iter_mut()
                    .zip(plane.row(y))
                    .for_each(|(to, from)| *to = natural(from));
            }
        });
        drop(borrowed);
        let quantisers = plane.quantisers().map_or([0; 64], natural);
        components.push((
            coefficients,
            quantisers,
            (component.h, component.v),
            component.id,
        ));
    }
    Ok(Picture {
        width: frame.width,
        height: frame.height,
        precision: frame.precision,
        progressive: frame.process == Process::Progressive,
        components,
        warnings: jpeg.warnings().iter().map(ToString::to_string).collect(),
    })
}

/// A file, and what its owner should know.
type Written = (Vec<u8>, Vec<String>);

fn written(result: Result<Optimized, ec_jpeg_entropy::Error>) -> PyResult<Written> {
    let Optimized { bytes, notes, .. } = result.map_err(error)?;
    Ok((bytes, notes.iter().map(ToString::to_string).collect()))
}

/// `components` have the shapes that `read_jpeg` gave for `data`.
#[pyfunction]
pub(crate) fn write_jpeg(
    data: Flat<u8>,
    components: Vec<(Flat<i16>, Flat<u16>)>,
) -> PyResult<Written> {
    let slices = components
        .iter()
        .map(|(blocks, steps)| Ok((blocks.as_slice()?, steps.as_slice()?)));
    let (input, slices) = (data.as_slice()?, slices.collect::<PyResult<Vec<_>>>()?);
    detached(data.py(), || {
        let structure = Structure::parse(input, &Limits::default()).map_err(error)?;
        let frame = structure.frame();
        let plane = |(index, &(blocks, steps)): (usize, &(&[i16], &[u16]))| {
            let (width, height) = frame.blocks(index);
            Plane::from_fn(frame, index, zigzag(steps), |x, y| {
                match x < width && y < height {
                    true => zigzag(&blocks[64 * (y * width + x)..][..64]),
                    false => [0; 64],
                }
            })
        };
        written(ec_jpeg_entropy::replace_planes(
            input,
            slices.iter().enumerate().map(plane).collect(),
        ))
    })
}

#[pyfunction]
pub(crate) fn optimize_jpeg(
    data: Flat<u8>,
    progressive: Option<bool>,
    arithmetic: bool,
    restart: Option<u16>,
    strip: bool,
) -> PyResult<Written> {
    let mode = match (progressive, arithmetic) {
        (None, false) => Mode::Smallest,
        (Some(false), false) => Mode::Baseline,
        (Some(true), false) => Mode::Progressive,
        (None | Some(false), true) => Mode::Arithmetic,
        (Some(true), true) => Mode::ProgressiveArithmetic,
    };
    let (input, mut optimizer) = (
        data.as_slice()?,
        Optimizer::new().mode(mode).strip(strip).verify(true),
    );
    if let Some(mcus) = restart {
        optimizer = optimizer.restart_interval(mcus);
    }
    detached(data.py(), || written(optimizer.rewrite(input)))
}

/// Rows, columns and components.
type Shape = (usize, usize, usize);

#[derive(IntoPyObject)]
pub(crate) enum Decoded<'py> {
    Narrow(Bound<'py, PyArray1<u8>>),
    Wide(Bound<'py, PyArray1<u16>>),
}

#[pyfunction]
pub(crate) fn decode_image(
    data: Flat<'_, u8>,
    max_samples: Option<u64>,
) -> PyResult<(Decoded<'_>, Shape)> {
    let (py, input) = (data.py(), data.as_slice()?);
    let image = detached(py, || image_file::decode(input, max_samples).map_err(error))?;
    let shape = (image.height(), image.width(), image.planes().len());
    let samples = if image.max_value() < 256 {
        Decoded::Narrow(
            detached(py, || image.to_interleaved(|it| it as u8).map_err(error))?.into_pyarray(py),
        )
    } else if let [_] = image.planes() {
        Decoded::Wide(image.into_planes().remove(0).into_pyarray(py))
    } else {
        Decoded::Wide(
            detached(py, || image.to_interleaved(|it| it).map_err(error))?.into_pyarray(py),
        )
    };
    Ok((samples, shape))
}

#[derive(FromPyObject)]
pub(crate) enum Samples<'py> {
    Narrow(Flat<'py, u8>),
    Wide(Flat<'py, u16>),
}

#[pyfunction]
pub(crate) fn encode_image(
    py: Python<'_>,
    samples: Samples,
    shape: Shape,
    max_value: u16,
    format: &str,
    near: u8,
) -> PyResult<Vec<u8>> {
    let format = match (format, near) {
        ("jpeg-ls", near) => Format::JpegLs { near },
        ("lossless-jpeg", 0) => Format::LosslessJpeg,
        ("jbig", 0) => Format::Jbig,
        ("lossless-jpeg" | "jbig", _) => {
            return Err(error("near goes only with the format 'jpeg-ls'"));
        }
        _ => {
            return Err(error(format!(
                "format must be 'jpeg-ls', 'lossless-jpeg' or 'jbig', not '{format}'"
            )));
        }
    };
    fn encode<S: Copy + Into<u16>>(
        samples: &[S],
        (height, width, components): Shape,
        max_value: u16,
        format: Format,
    ) -> PyResult<Vec<u8>> {
        let image = Image::from_interleaved(width, height, components, max_value, samples);
        image_file::encode(image.map_err(error)?, format).map_err(error)
    }
    match &samples {
        Samples::Narrow(array) => array
            .as_slice()
            .map(|it| detached(py, || encode(it, shape, max_value, format)))?,
        Samples::Wide(array) => array
            .as_slice()
            .map(|it| detached(py, || encode(it, shape, max_value, format)))?,
    }
}
