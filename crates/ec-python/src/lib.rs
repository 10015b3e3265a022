//! `ec_codecs._native`. The Python files beside it check arguments, and pass flat arrays of the
//! right type.
#![cfg(feature = "python")]
#![forbid(unsafe_code)]

mod ans;
mod container;
mod pictures;

use std::panic::{AssertUnwindSafe, catch_unwind};

use numpy::PyReadonlyArray1;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

pyo3::create_exception!(
    ec_codecs,
    Error,
    PyValueError,
    "The data or an argument is not valid."
);

/// A contiguous array.
type Flat<'py, T> = PyReadonlyArray1<'py, T>;

fn error(cause: impl ToString) -> PyErr {
    Error::new_err(cause.to_string())
}

/// Runs `work` without the GIL. A panic becomes an ordinary exception.
fn detached<T: Send>(py: Python<'_>, work: impl FnOnce() -> PyResult<T> + Send) -> PyResult<T> {
    py.detach(|| {
        catch_unwind(AssertUnwindSafe(work)).unwrap_or_else(|_| Err(error("internal error in ec")))
    })
}

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::{
        Error,
        ans::{CategoricalDecoder, CategoricalEncoder, Tables, decode_family, encode_family},
        container::{Decoder, Encoder, Job},
        pictures::{decode_image, encode_image, optimize_jpeg, read_jpeg, write_jpeg},
    };

    #[pymodule_export]
    const VERSION: &str = env!("CARGO_PKG_VERSION");
}
