//! Telling the caller how far the work has come.

use std::{fmt, sync::Arc};

/// See [`Options::on_progress`](crate::Options::on_progress).
#[derive(Clone, Default)]
pub(crate) struct Progress(pub(crate) Option<Arc<Listener>>);

type Listener = dyn Fn(usize) + Send + Sync;

impl Progress {
    pub(crate) fn add(&self, bytes: usize) {
        if let Some(listener) = &self.0 {
            listener(bytes);
        }
    }
}

impl fmt::Debug for Progress {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_tuple("Progress").field(&self.0.is_some()).finish()
    }
}
