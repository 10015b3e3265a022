//! Error codes and their messages.

use std::cell::RefCell;
use std::ffi::{CString, c_char};
use std::panic::{AssertUnwindSafe, catch_unwind};

use ec_pack::ErrorKind;

/// How a call ended. Later versions may add codes.
#[repr(C)]
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// It succeeded.
    EcOk = 0,
    /// An argument is NULL or out of range.
    EcErrorArgument = 1,
    /// The output does not fit its buffer.
    EcErrorShortBuffer = 2,
    /// The input is of another format.
    EcErrorWrongFormat = 3,
    /// The input ends too early.
    EcErrorTruncated = 4,
    /// The input breaks a rule of its format.
    EcErrorDamaged = 5,
    /// The input needs a feature or a version that this library lacks.
    EcErrorUnsupported = 6,
    /// The input is past a limit on size or memory.
    EcErrorLimit = 7,
    /// A callback failed.
    EcErrorIo = 8,
    /// A fault in this library.
    EcErrorInternal = 9,
}

pub(crate) struct Failure(pub(crate) Status, pub(crate) String);

impl Failure {
    pub(crate) fn argument(message: impl Into<String>) -> Self {
        Self(Status::EcErrorArgument, message.into())
    }

    fn of_kind(kind: ErrorKind, message: String) -> Self {
        let status = match kind {
            ErrorKind::WrongFormat => Status::EcErrorWrongFormat,
            ErrorKind::Truncated => Status::EcErrorTruncated,
            ErrorKind::Damaged => Status::EcErrorDamaged,
            ErrorKind::InvalidArgument => Status::EcErrorArgument,
            ErrorKind::LimitExceeded(_) => Status::EcErrorLimit,
            ErrorKind::Io => Status::EcErrorIo,
            _ => Status::EcErrorUnsupported,
        };
        Self(status, message)
    }
}

macro_rules! failures {
    ($($error:ty),*) => {$(
        impl From<$error> for Failure {
            fn from(error: $error) -> Self {
                Self::of_kind(error.kind(), error.to_string())
            }
        }
    )*};
}

failures!(
    ec_pack::Error,
    ec_pack::image_file::Error,
    ec_jpeg_entropy::Error
);

thread_local!(static LAST_ERROR: RefCell<CString> = RefCell::default());

/// Why this thread's latest failed call failed, in UTF-8; never NULL. The text lasts until the
/// thread's next failure or its end.
#[unsafe(no_mangle)]
pub extern "C" fn ec_last_error() -> *const c_char {
    let message = LAST_ERROR.try_with(|message| message.borrow().as_ptr());
    message.unwrap_or(c"".as_ptr())
}

/// Runs the body of an exported function. No panic gets past it.
pub(crate) fn guard(body: impl FnOnce() -> Result<(), Failure>) -> Status {
    let panicked = |_| {
        Err(Failure(
            Status::EcErrorInternal,
            "internal error in ec".into(),
        ))
    };
    let Err(Failure(status, message)) =
        catch_unwind(AssertUnwindSafe(body)).unwrap_or_else(panicked)
    else {
        return Status::EcOk;
    };
    // A thread that is ending has nowhere to keep it.
    let _ = LAST_ERROR.try_with(|last| last.replace(CString::new(message).unwrap_or_default()));
    status
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_panic_becomes_a_code_and_its_message_stays_on_its_thread() {
        let message = || LAST_ERROR.with_borrow(|message| message.clone());
        assert_eq!(guard(|| panic!("a fault")), Status::EcErrorInternal);
        assert_eq!(message(), c"internal error in ec");
        assert!(std::thread::spawn(message).join().unwrap().is_empty());
    }
}
