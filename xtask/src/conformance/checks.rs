//! Runs checks and counts how they end.

use std::collections::BTreeMap;
use std::fmt::{self, Debug, Display};
use std::panic::{AssertUnwindSafe, catch_unwind};
use std::path::{Path, PathBuf};
use std::sync::Mutex;

use rayon::prelude::*;

use crate::{Missing, Result};

/// The checks of one group. A check passes with `Ok`, is skipped with
/// [`Missing`], and fails with any other error or a panic.
pub(super) struct Checks(Mutex<Tally>);

impl Checks {
    /// Runs a whole group.
    pub(super) fn collect(name: &str, group: impl FnOnce(&Self) -> Result) -> Tally {
        let checks = Self(Mutex::default());
        if let Err(error) = without_panic(|| group(&checks)) {
            checks.record(name, Err(error));
        }
        checks.0.into_inner().expect("no check runs under the lock")
    }

    /// Runs one check. Several threads may call this at once.
    pub(super) fn check(&self, name: impl Display, check: impl FnOnce() -> Result) {
        self.record(name, without_panic(check));
    }

    /// Runs one check that has a line in the report even if it passes.
    pub(super) fn listed(&self, name: impl Display, check: impl FnOnce() -> Result) {
        let result = without_panic(check);
        if result.is_ok() {
            let mut tally = self.0.lock().expect("no check runs under the lock");
            tally.listed.push(name.to_string());
        }
        self.record(name, result);
    }

    /// Runs one check a file, in parallel.
    pub(super) fn each_file(&self, files: &[PathBuf], check: impl Fn(&Path) -> Result + Sync) {
        files.par_iter().with_max_len(1).for_each(|path| {
            // Test suites repeat file names from folder to folder.
            let outer_folders = path.iter().count().saturating_sub(2);
            let name: PathBuf = path.iter().skip(outer_folders).collect();
            self.check(name.display(), || check(path));
        });
    }

    fn record(&self, name: impl Display, result: Result) {
        let mut tally = self.0.lock().expect("no check runs under the lock");
        match result {
            Ok(()) => tally.passed += 1,
            Err(e) if e.is::<Missing>() => *tally.skips.entry(e.to_string()).or_default() += 1,
            Err(e) => {
                tally.failures.push(format!("{name}: {e}"));
                tally.failures.sort();
            }
        }
    }
}

fn without_panic(check: impl FnOnce() -> Result) -> Result {
    catch_unwind(AssertUnwindSafe(check)).unwrap_or_else(|_| Err("panicked".into()))
}

/// Fails with `message` unless `condition` holds.
pub(super) fn ensure(condition: bool, message: impl Display) -> Result {
    if condition {
        Ok(())
    } else {
        Err(message.to_string().into())
    }
}

/// Fails with the first place where the slices differ. `what` is a plural, such as "pixels".
pub(super) fn ensure_same<T: PartialEq + Debug>(what: &str, got: &[T], expected: &[T]) -> Result {
    if let Some(at) = got.iter().zip(expected).position(|(a, b)| a != b) {
        let (got, expected) = (&got[at], &expected[at]);
        return Err(format!("{what} differ at {at}: got {got:?}, expected {expected:?}").into());
    }
    let (got, expected) = (got.len(), expected.len());
    ensure(
        got == expected,
        format_args!("got {got} {what}, expected {expected}"),
    )
}

/// How a group's checks ended. It displays as a line for each failure and each reason to skip.
#[derive(Default)]
pub(super) struct Tally {
    passed: usize,
    listed: Vec<String>,
    failures: Vec<String>,
    skips: BTreeMap<String, usize>,
}

impl Tally {
    pub(super) fn passed(&self) -> usize {
        self.passed
    }

    pub(super) fn failed(&self) -> usize {
        self.failures.len()
    }

    pub(super) fn skipped(&self) -> usize {
        self.skips.values().sum()
    }
}

impl Display for Tally {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        for name in &self.listed {
            writeln!(f, "  ok {name}")?;
        }
        for failure in &self.failures {
            writeln!(f, "  FAILED {failure}")?;
        }
        for (reason, count) in &self.skips {
            writeln!(f, "  skipped {count}: {reason}")?;
        }
        Ok(())
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_ending_is_counted_and_named() {
        let tally = Checks::collect("group", |checks| {
            checks.check("same", || ensure_same("bytes", b"ab", b"ab"));
            checks.check("changed", || ensure_same("bytes", b"ab", b"ac"));
            checks.check("cut", || ensure_same("bytes", b"a", b"ab"));
            checks.each_file(&["x/y/z.jpg".into()], |_| panic!("on purpose"));
            Err(Missing("no corpus".into()).into())
        });
        assert_eq!((tally.passed(), tally.failed(), tally.skipped()), (1, 3, 1));
        assert_eq!(
            tally.to_string().replace('\\', "/"),
            "  FAILED changed: bytes differ at 1: got 98, expected 99\n  \
             FAILED cut: got 1 bytes, expected 2\n  \
             FAILED y/z.jpg: panicked\n  \
             skipped 1: no corpus\n"
        );
    }
}
