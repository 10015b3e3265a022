//! Text for people and JSON for programs. Nothing here panics on a closed pipe.

use std::{
    fmt::Display,
    io::{self, BufWriter, StdoutLock, Write},
    path::Path,
};

pub(crate) use crate::notation::escape;
use crate::{error::Result, input};

/// Buffered standard output, for `writeln!(out, ...)?`. End with `out.flush()?`.
pub(crate) fn stdout() -> BufWriter<StdoutLock<'static>> {
    BufWriter::new(io::stdout().lock())
}

/// Writes `text` to standard output as it is.
pub(crate) fn print(text: impl AsRef<[u8]>) -> Result<()> {
    let mut out = io::stdout().lock();
    out.write_all(text.as_ref())?;
    Ok(out.flush()?)
}

/// Writes one object as one line of standard output.
pub(crate) fn json(object: &serde_json::Value) -> Result<()> {
    print(format!("{object}\n"))
}

/// Writes one line to standard error.
pub(crate) fn note(message: impl Display) {
    // With the stream closed there is nobody left to tell.
    let _ = io::stderr().write_all(format!("{message}\n").as_bytes());
}

/// An input's name, made safe for a terminal.
pub(crate) fn name(path: &Path) -> String {
    if input::is_dash(path) {
        return "(stdin)".into();
    }
    escape(path.as_os_str().as_encoded_bytes())
}

/// A name for JSON: exact if it is UTF-8, and escaped like [`name`] if not.
pub(crate) fn json_name(path: &Path) -> String {
    path.to_str().map_or_else(|| name(path), String::from)
}

/// `part` as a percentage of `whole`; 0 if that is empty.
pub(crate) fn percent(part: u64, whole: u64) -> f64 {
    match whole {
        0 => 0.0,
        _ => 100.0 * part as f64 / whole as f64,
    }
}
