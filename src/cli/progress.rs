//! A progress bar for a person who is waiting.

use std::io::{IsTerminal, stderr};
use std::sync::mpsc::{self, RecvTimeoutError, Sender};
use std::thread::{self, JoinHandle};
use std::time::Duration;

use indicatif::{ProgressBar, ProgressDrawTarget, ProgressStyle};

const SHOWN_AFTER: Duration = Duration::from_secs(1);
const REDRAWN_EVERY: Duration = Duration::from_millis(200);
/// The bar counts whole steps, and work comes in fractions as small as a 10^-8th of the total.
const STEPS: f64 = 1e15;

/// Appears on a terminal's standard error once the work has taken a second, and is wiped when dropped.
pub struct Bar {
    bar: ProgressBar,
    steps_per_unit: f64,
    /// The thread that draws, which ends when the sender is dropped.
    painter: Option<(Sender<()>, JoinHandle<()>)>,
}

impl Bar {
    pub fn new(total: f64, quiet: bool) -> Bar {
        let style = ProgressStyle::with_template("{bar:30} {percent:>3}%  {elapsed} so far, {eta} left  {wide_msg}");
        let bar = ProgressBar::with_draw_target(Some(STEPS as u64), ProgressDrawTarget::hidden())
            .with_style(style.expect("the template is valid"));
        let painter = (!quiet && stderr().is_terminal()).then(|| start_painter(bar.clone())).flatten();
        Bar { bar, steps_per_unit: STEPS / total, painter }
    }

    /// Adds to the work done, in the unit of the total.
    pub fn advance(&self, amount: f64) {
        if self.painter.is_some() {
            self.bar.inc((amount * self.steps_per_unit) as u64);
        }
    }

    pub fn set_message(&self, message: &str) {
        self.bar.set_message(message.to_string());
    }
}

fn start_painter(bar: ProgressBar) -> Option<(Sender<()>, JoinHandle<()>)> {
    let (alive, dropped) = mpsc::channel();
    let paint = move || {
        let still_working_after = |wait| dropped.recv_timeout(wait) == Err(RecvTimeoutError::Timeout);
        if still_working_after(SHOWN_AFTER) {
            bar.set_draw_target(ProgressDrawTarget::stderr());
            bar.tick();
            while still_working_after(REDRAWN_EVERY) {
                bar.tick();
            }
            bar.finish_and_clear();
        }
    };
    Some((alive, thread::Builder::new().spawn(paint).ok()?))
}

impl Drop for Bar {
    fn drop(&mut self) {
        if let Some((alive, painter)) = self.painter.take() {
            drop(alive);
            let _ = painter.join();
        }
    }
}
