//! Ending on a signal without leaving a part file behind.

use std::ffi::c_int;
use std::io::{IsTerminal, stderr};

use signal_hook::consts::{SIGINT, SIGTERM};

use super::tell;
use crate::present::output::file;

/// Starts a thread that waits for a signal to stop, and gives `advice` before the process ends.
/// Without it a signal still ends the process, so failing to start it is no reason to stop.
pub fn watch(advice: Option<&'static str>) {
    let (ready, is_ready) = std::sync::mpsc::channel::<()>();
    // The thread sets the handlers itself, so that there are none if it cannot start.
    let watcher = move || {
        if let Some(signal) = wait(|| drop(ready)) {
            end(signal, advice);
        }
    };
    let _ = std::thread::Builder::new().spawn(watcher);
    let _ = is_ready.recv();
}

fn end(signal: c_int, advice: Option<&str>) -> ! {
    let _no_new_files = file::discard_unfinished();
    if let Some(advice) = advice {
        // A terminal's last line holds the progress bar.
        tell(format_args!("{}interrupted: {advice}", if stderr().is_terminal() { "\n" } else { "" }));
    }
    // A shell stops its loop only for a child that died of the signal. A container's first process cannot.
    if cfg!(unix) && std::process::id() != 1 {
        let _ = signal_hook::low_level::emulate_default_handler(signal);
    }
    std::process::exit(128 + signal)
}

#[cfg(unix)]
fn wait(on_ready: impl FnOnce()) -> Option<c_int> {
    use signal_hook::consts::SIGHUP;

    // What the parent set to be ignored stays so, as `nohup` and a script's `&` rely on. Where that cannot be read,
    // SIGHUP is left alone: a part file costs less than a run that dies under `nohup`.
    let ignored = ignored_mask().unwrap_or(1 << (SIGHUP - 1));
    let wanted = [SIGINT, SIGTERM, SIGHUP].into_iter().filter(|signal| ignored >> (signal - 1) & 1 == 0);
    let mut signals = signal_hook::iterator::Signals::new(wanted).ok()?;
    on_ready();
    signals.forever().next()
}

/// Bit `n - 1` is set if signal `n` is ignored.
#[cfg(unix)]
fn ignored_mask() -> Option<u128> {
    let status = std::fs::read("/proc/self/status").ok()?;
    let status = String::from_utf8_lossy(&status);
    u128::from_str_radix(status.lines().find_map(|line| line.strip_prefix("SigIgn:"))?.trim(), 16).ok()
}

/// Elsewhere a handler can only set a flag.
#[cfg(not(unix))]
fn wait(on_ready: impl FnOnce()) -> Option<c_int> {
    use std::sync::Arc;
    use std::sync::atomic::{AtomicUsize, Ordering};

    let caught = Arc::new(AtomicUsize::new(0));
    for signal in [SIGINT, SIGTERM] {
        let _ = signal_hook::flag::register_usize(signal, caught.clone(), signal as usize);
    }
    on_ready();
    while caught.load(Ordering::SeqCst) == 0 {
        std::thread::sleep(std::time::Duration::from_millis(50));
    }
    Some(caught.load(Ordering::SeqCst) as c_int)
}
