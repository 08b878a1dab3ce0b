//! The progress of a study: a bar on a terminal, and an occasional plain line in a log.

use std::io::{IsTerminal, stderr};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use indicatif::{HumanDuration, ProgressBar, ProgressState, ProgressStyle};

use super::tell;

/// A log gets a line after this long, then after twice as long each time, up to the longest wait.
const FIRST_LINE_AFTER: Duration = Duration::from_secs(2);
const LONGEST_WAIT: Duration = Duration::from_secs(300);

pub struct DropMeter {
    /// Hidden unless there is a terminal, but it keeps the rate either way.
    bar: ProgressBar,
    /// When the last line went to the log and how long to wait for the next, if there is a log.
    log: Option<Mutex<(Instant, Duration)>>,
    quiet: bool,
}

impl DropMeter {
    pub fn new(name: &str, quiet: bool) -> DropMeter {
        let on_terminal = stderr().is_terminal();
        let bar = if on_terminal && !quiet { ProgressBar::no_length() } else { ProgressBar::hidden() };
        let rate = |state: &ProgressState, out: &mut dyn std::fmt::Write| _ = write!(out, "{:.1}", state.per_sec());
        let style = ProgressStyle::with_template("{bar:30} {pos}/{len} drops, {rate}/s, {eta} left  {wide_msg}");
        bar.set_style(style.expect("the template is valid").with_key("rate", rate));
        let log = (!on_terminal && !quiet).then(|| Mutex::new((Instant::now(), FIRST_LINE_AFTER)));
        DropMeter { bar: bar.with_message(name.to_string()), log, quiet }
    }

    pub fn show(&self, done: u64, total: u64) {
        let (bar, starting) = (&self.bar, self.bar.length().is_none());
        if starting && done > 0 && !self.quiet {
            // The bar is locked while it is suspended, so its message is read first.
            let name = bar.message();
            bar.suspend(|| tell(format_args!("{name}: resuming after {done} of {total} drops")));
        }
        bar.set_position(done);
        if starting {
            bar.set_length(total);
            bar.reset_eta();
        }
        if let Some(mut log) = self.log.as_ref().and_then(|log| log.lock().ok()).filter(|log| log.0.elapsed() >= log.1)
        {
            *log = (Instant::now(), (log.1 * 2).min(LONGEST_WAIT));
            let (name, rate, left) = (bar.message(), bar.per_sec(), HumanDuration(bar.eta()));
            tell(format_args!("{name}: {done}/{total} drops, {rate:.1}/s, {left} left"));
        }
    }
}

impl Drop for DropMeter {
    fn drop(&mut self) {
        self.bar.finish_and_clear();
    }
}
