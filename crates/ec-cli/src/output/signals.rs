//! Cleaning up when the user or the system asks the process to stop.

/// From now on, Ctrl-C, a hang-up and `kill` remove the temporary files first.
#[cfg(unix)]
pub(super) fn watch() {
    use signal_hook::{
        consts::{SIGHUP, SIGINT, SIGTERM, SIGXFSZ},
        iterator::Signals,
        low_level::emulate_default_handler,
    };
    use std::{sync::Once, sync::mpsc, thread};

    static STARTED: Once = Once::new();
    STARTED.call_once(|| {
        let (ready, is_ready) = mpsc::channel::<()>();
        // The thread installs the handlers: if it cannot start, signals keep their defaults.
        let _ = thread::Builder::new().spawn(move || {
            let ignored = ignored_signals();
            let wanted = [SIGHUP, SIGINT, SIGTERM, SIGXFSZ].into_iter();
            let signals = Signals::new(wanted.filter(|signal| ignored >> (signal - 1) & 1 == 0));
            drop(ready);
            let Ok(mut signals) = signals else { return };
            // With SIGXFSZ caught, a write past the file size limit is an ordinary error.
            if let Some(signal) = signals.forever().find(|&signal| signal != SIGXFSZ) {
                super::temporary::remove_all_and(|| drop(emulate_default_handler(signal)));
            }
        });
        let _ = is_ready.recv();
    });
}

/// A mask of the signals that the parent wants ignored, as `nohup` does.
#[cfg(unix)]
fn ignored_signals() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| line.strip_prefix("SigIgn:"));
    // Where that cannot be known, a hang-up is left alone.
    mask.and_then(|mask| u64::from_str_radix(mask.trim(), 16).ok())
        .unwrap_or(1 << (signal_hook::consts::SIGHUP - 1))
}

/// Here the next run clears what an interrupted one leaves.
#[cfg(not(unix))]
pub(super) fn watch() {}
