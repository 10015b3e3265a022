//! Coding under the caller's models.

use ec_arith::{ans, range};
use ec_models::Categorical;
use numpy::{IntoPyArray, PyArray1};
use pyo3::prelude::*;

use crate::{Flat, detached, error};

type Symbols<'py> = Bound<'py, PyArray1<i32>>;

fn encoded(
    py: Python<'_>,
    encode: impl FnOnce(&mut Vec<u8>) -> Result<(), ec_arith::Error> + Send,
) -> PyResult<Vec<u8>> {
    let mut output = Vec::new();
    detached(py, || encode(&mut output).map_err(error))?;
    Ok(output)
}

fn decoded(
    py: Python<'_>,
    len: usize,
    decode: impl FnOnce(&mut [i32]) -> Result<(), ec_arith::Error> + Send,
) -> PyResult<Symbols<'_>> {
    let mut symbols = vec![0; len];
    detached(py, || decode(&mut symbols).map_err(error))?;
    Ok(symbols.into_pyarray(py))
}

fn family(name: &str) -> ans::Family {
    match name {
        "laplace" => ans::Family::Laplace,
        "logistic" => ans::Family::Logistic,
        _ => ans::Family::Gaussian,
    }
}

#[pyfunction]
pub(crate) fn encode_family(
    name: &str,
    symbols: Flat<i32>,
    means: Flat<f32>,
    scales: Flat<f32>,
) -> PyResult<Vec<u8>> {
    let (values, means, scales) = (symbols.as_slice()?, means.as_slice()?, scales.as_slice()?);
    encoded(symbols.py(), |output| {
        family(name).encode(values, means, scales, output)
    })
}

#[pyfunction]
pub(crate) fn decode_family<'py>(
    name: &str,
    data: Flat<'py, u8>,
    means: Flat<f32>,
    scales: Flat<f32>,
) -> PyResult<Symbols<'py>> {
    let (input, means, scales) = (data.as_slice()?, means.as_slice()?, scales.as_slice()?);
    decoded(data.py(), means.len(), |symbols| {
        family(name).decode(input, means, scales, symbols)
    })
}

#[pyclass(frozen)]
pub(crate) struct Tables(ans::Tables);

#[pymethods]
impl Tables {
    #[new]
    fn new(py: Python<'_>, rows: Vec<(i32, Flat<f32>)>) -> PyResult<Self> {
        let mut tables = ans::Tables::new();
        for (index, (first, weights)) in rows.iter().enumerate() {
            let (first, weights) = (*first, weights.as_slice()?);
            let named = |cause| error(format!("table {index}: {cause}"));
            detached(py, || tables.add(first, weights).map_err(named))?;
        }
        Ok(Self(tables))
    }

    fn encode(&self, symbols: Flat<i32>, indexes: Flat<u32>) -> PyResult<Vec<u8>> {
        let (values, indexes) = (symbols.as_slice()?, indexes.as_slice()?);
        encoded(symbols.py(), |output| {
            self.0.encode(values, indexes, output)
        })
    }

    fn decode<'py>(&self, data: Flat<'py, u8>, indexes: Flat<u32>) -> PyResult<Symbols<'py>> {
        let (input, indexes) = (data.as_slice()?, indexes.as_slice()?);
        decoded(data.py(), indexes.len(), |symbols| {
            self.0.decode(input, indexes, symbols)
        })
    }
}

/// Gives `code` the model of each of `rows` in turn, and counts them in `done` for messages.
fn for_each_row(
    (rows, width, are_logits): (&[f32], usize, bool),
    done: &mut usize,
    mut code: impl FnMut(usize, &mut Categorical) -> Result<(), ec_arith::Error>,
) -> PyResult<()> {
    for (index, row) in rows.chunks(width).enumerate() {
        let model = match are_logits {
            true => Categorical::from_logits(row),
            false => Categorical::from_probabilities(row),
        };
        let coded = model
            .map_err(Into::into)
            .and_then(|mut model| code(index, &mut model));
        coded.map_err(|cause| error(format!("row {done}: {cause}")))?;
        *done += 1;
    }
    Ok(())
}

#[pyclass]
#[derive(Default)]
pub(crate) struct CategoricalEncoder(range::Encoder, usize);

#[pymethods]
impl CategoricalEncoder {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    fn encode(
        &mut self,
        symbols: Flat<u32>,
        rows: Flat<f32>,
        width: usize,
        logits: bool,
    ) -> PyResult<()> {
        let (values, rows) = (symbols.as_slice()?, (rows.as_slice()?, width, logits));
        detached(symbols.py(), || {
            for_each_row(rows, &mut self.1, |index, model| {
                self.0.encode(model, values[index] as usize)
            })
        })
    }

    fn finish(&self) -> Vec<u8> {
        self.0.clone().finish()
    }
}

type RangeDecoder<'a> = range::Decoder<'a>;

self_cell::self_cell!(
    struct OwningDecoder {
        owner: Vec<u8>,
        #[covariant]
        dependent: RangeDecoder,
    }
);

#[pyclass]
pub(crate) struct CategoricalDecoder(OwningDecoder, usize);

#[pymethods]
impl CategoricalDecoder {
    #[new]
    fn new(data: Flat<u8>) -> PyResult<Self> {
        Ok(Self(
            OwningDecoder::new(data.as_slice()?.into(), |input| range::Decoder::new(input)),
            0,
        ))
    }

    fn decode<'py>(
        &mut self,
        rows: Flat<'py, f32>,
        width: usize,
        logits: bool,
    ) -> PyResult<Symbols<'py>> {
        let (py, rows, mut symbols) = (rows.py(), (rows.as_slice()?, width, logits), Vec::new());
        detached(py, || {
            self.0.with_dependent_mut(|_, decoder| {
                for_each_row(rows, &mut self.1, |_, model| {
                    decoder.decode(model).map(|it| symbols.push(it as i32))
                })
            })
        })?;
        Ok(symbols.into_pyarray(py))
    }

    fn finish(&self) -> PyResult<()> {
        match self.0.borrow_dependent().clone().finish().map_err(error)? {
            [] => Ok(()),
            _ => Err(error("the data goes on after the last symbol")),
        }
    }
}
