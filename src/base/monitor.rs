//! Watching a computation from another thread, and stopping it.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use crate::base::error::{Error, Result};

/// Tells how far a computation has come, and cancels it. Give one clone to the computation's options, and keep
/// another. Clones share their state.
#[derive(Clone, Debug, Default)]
pub struct Monitor(Arc<MonitorState>);

#[derive(Debug, Default)]
struct MonitorState {
    stage: Mutex<Stage>,
    is_cancelled: AtomicBool,
}

#[derive(Debug, Default)]
struct Stage {
    name: String,
    done: f64,
    size: f64,
}

impl Monitor {
    /// The name of the stage under way, and the share of it that is done. A validation has several stages.
    pub fn progress(&self) -> (String, f64) {
        let stage = self.stage();
        (stage.name.clone(), if stage.size > 0.0 { (stage.done / stage.size).min(1.0) } else { 0.0 })
    }

    /// Makes the computation end soon, with [`Error::Cancelled`]. A study keeps the drops that it has finished.
    pub fn cancel(&self) {
        self.0.is_cancelled.store(true, Ordering::Relaxed);
    }

    pub(crate) fn check(&self) -> Result<()> {
        if self.0.is_cancelled.load(Ordering::Relaxed) { Err(Error::Cancelled) } else { Ok(()) }
    }

    /// Starts a stage of `size` units of work. The returned function is to be called with each part that is done.
    pub(crate) fn begin(&self, name: &str, size: f64) -> impl Fn(f64) + Sync + use<> {
        self.set(name, 0.0, size);
        let monitor = self.clone();
        move |part| monitor.stage().done += part
    }

    pub(crate) fn set(&self, name: &str, done: f64, size: f64) {
        *self.stage() = Stage { name: name.into(), done, size };
    }

    fn stage(&self) -> MutexGuard<'_, Stage> {
        self.0.stage.lock().unwrap_or_else(PoisonError::into_inner)
    }
}
