//! Compressing and decompressing, in memory and through Python's files.

use std::io::{self, BufRead, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Mutex, PoisonError};
use std::{mem, process, thread};

use ec_pack::{Limits, Options};
use pyo3::prelude::*;
use pyo3::types::PyBytes;

use crate::{Flat, detached, error};

/// One thread for each core, shared by all calls. Rayon's own pool would hang in a forked child,
/// which has none of its threads.
fn on_all_cores() -> Options {
    static SHARED: Mutex<Option<(u32, Options)>> = Mutex::new(None);
    let mut shared = SHARED.lock().unwrap_or_else(PoisonError::into_inner);
    mem::forget(shared.take_if(|(owner, _)| *owner != process::id()));
    let cores = || thread::available_parallelism().map_or(1, usize::from);
    let new = || (process::id(), Options::default().threads(cores()));
    shared.get_or_insert_with(new).1.clone()
}

fn exception(cause: ec_pack::Error) -> PyErr {
    match cause {
        ec_pack::Error::Read(cause) | ec_pack::Error::Write(cause) => cause.into(),
        other => error(other),
    }
}

fn io_exception(cause: io::Error) -> PyErr {
    cause.downcast().map_or_else(PyErr::from, exception)
}

/// Settings, and a way to give up.
#[pyclass(frozen)]
pub(crate) struct Job {
    options: Options,
    is_cancelled: AtomicBool,
}

#[pymethods]
impl Job {
    #[new]
    fn new(level: &str, threads: usize, verify: bool, max_output: u64) -> PyResult<Self> {
        let unknown = |_| {
            error(format!(
                "level must be 'fast', 'default' or 'max', not '{level}'"
            ))
        };
        let mut limits = Limits::default();
        limits.max_output_bytes = max_output;
        let options = match threads {
            0 => on_all_cores(),
            _ => Options::default().threads(threads),
        };
        Ok(Self {
            options: options
                .level(level.parse().map_err(unknown)?)
                .verify(verify)
                .limits(limits),
            is_cancelled: false.into(),
        })
    }

    fn cancel(&self) {
        self.is_cancelled.store(true, Relaxed);
    }

    fn compress(&self, data: Flat<u8>) -> PyResult<Vec<u8>> {
        let (input, mut output) = (data.as_slice()?, Output(self, Vec::new()));
        detached(data.py(), || {
            ec_pack::compress_stream(input, &mut output, &self.options).map_err(exception)
        })?;
        Ok(output.1)
    }

    fn decompress(&self, data: Flat<u8>) -> PyResult<Vec<u8>> {
        let (input, mut output) = (data.as_slice()?, Output(self, Vec::new()));
        detached(data.py(), || {
            ec_pack::decompress_stream(input, &mut output, &self.options).map_err(exception)
        })?;
        Ok(output.1)
    }
}

/// Fails once its job is cancelled, or if memory runs out.
struct Output<'a>(&'a Job, Vec<u8>);

impl Write for Output<'_> {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        if self.0.is_cancelled.load(Relaxed) {
            return Err(io::Error::other("cancelled"));
        }
        self.1.try_reserve(bytes.len())?;
        self.1.write(bytes)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

/// A Python file's `read`, or a function that writes all that it is given.
struct Method(Py<PyAny>);

impl Read for Method {
    fn read(&mut self, buffer: &mut [u8]) -> io::Result<usize> {
        let read = |py: Python<'_>| -> PyResult<_> {
            let bytes = self.0.bind(py).call1((buffer.len(),))?;
            Ok((&bytes.extract::<std::borrow::Cow<[u8]>>()?[..]).read(buffer)?)
        };
        Python::attach(read).map_err(io::Error::other)
    }
}

impl Write for Method {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        let written = Python::attach(|py| self.0.call1(py, (PyBytes::new(py, bytes),)).map(drop));
        written.map(|()| bytes.len()).map_err(io::Error::other)
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}

#[pyclass]
pub(crate) struct Encoder(Option<ec_pack::Encoder<Method>>);

#[pymethods]
impl Encoder {
    #[new]
    fn new(write: Py<PyAny>, job: &Job) -> Self {
        Self(Some(ec_pack::Encoder::new(Method(write), &job.options)))
    }

    /// Takes at most a frame, so that signals are answered in between.
    fn write(&mut self, data: Flat<u8>) -> PyResult<usize> {
        let (encoder, input) = (
            self.0.as_mut().ok_or_else(|| error("the file is closed"))?,
            data.as_slice()?,
        );
        detached(data.py(), || encoder.write(input).map_err(io_exception))
    }

    fn finish(&mut self, py: Python<'_>) -> PyResult<()> {
        let encoder = self.0.take();
        detached(py, || {
            encoder.map_or(Ok(()), |it| it.finish().map(drop).map_err(exception))
        })
    }
}

#[pyclass]
pub(crate) struct Decoder(ec_pack::Decoder<Method>);

#[pymethods]
impl Decoder {
    #[new]
    fn new(read: Py<PyAny>, job: &Job) -> Self {
        Self(ec_pack::Decoder::new(Method(read), &job.options))
    }

    /// Gives at most a frame, and nothing at the end.
    fn read<'py>(&mut self, py: Python<'py>, limit: usize) -> PyResult<Bound<'py, PyBytes>> {
        let ready = detached(py, || self.0.fill_buf().map_err(io_exception))?;
        let bytes = PyBytes::new(py, &ready[..ready.len().min(limit)]);
        self.0.consume(bytes.as_bytes().len());
        Ok(bytes)
    }
}
