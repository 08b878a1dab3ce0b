//! A simulation that Python advances.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Mutex, MutexGuard, TryLockError};

use conpa_sim::{Change, Counters, Error};
use pyo3::prelude::*;
use pyo3::types::PyByteArray;

use crate::errors::{RunError, Warnings, exception, warnings};
use crate::inputs::Scenario;

/// The counters, in the order of `COUNTERS` in the Python layer.
const COUNTERS: [fn(&Counters) -> u64; 5] = [
    |node| node.delivered_bits,
    |node| node.attempts,
    |node| node.failures,
    |node| node.airtime_ns,
    |node| node.queued_packets,
];

#[pyclass(frozen, module = "conpa_sim._native")]
pub struct Simulation {
    live: Mutex<conpa_sim::Simulation>,
    has_failed: AtomicBool,
}

impl Simulation {
    /// It never waits, since a hook would wait for its own step.
    fn live(&self) -> PyResult<MutexGuard<'_, conpa_sim::Simulation>> {
        match self.live.try_lock() {
            Ok(live) => Ok(live),
            Err(TryLockError::Poisoned(poisoned)) => Ok(poisoned.into_inner()),
            Err(TryLockError::WouldBlock) => Err(RunError::new_err(
                "this simulation is in the middle of a step, so neither a hook nor another thread can use it; \
                 use it between steps, give each thread its own, and let a hook act through its `node`",
            )),
        }
    }
}

#[pymethods]
impl Simulation {
    #[new]
    fn new(py: Python, scenario: &Scenario, seed: u64) -> PyResult<Simulation> {
        let live = py.detach(|| conpa_sim::Simulation::new(&scenario.0, seed)).map_err(exception)?;
        Ok(Simulation { live: live.into(), has_failed: false.into() })
    }

    fn nodes(&self) -> PyResult<Vec<String>> {
        Ok(self.live()?.nodes().into())
    }

    fn senders(&self) -> PyResult<Vec<String>> {
        Ok(self.live()?.senders().into_iter().map(String::from).collect())
    }

    fn warnings(&self) -> PyResult<Warnings> {
        Ok(warnings(self.live()?.warnings()))
    }

    fn time_s(&self) -> PyResult<f64> {
        Ok(self.live()?.time_s())
    }

    /// A row of 64-bit integers for each counter, with a column for each node.
    fn step<'py>(&self, py: Python<'py>, seconds: f64) -> PyResult<Bound<'py, PyByteArray>> {
        let live = &mut *self.live()?;
        if self.has_failed.load(Ordering::Relaxed) {
            return Err(RunError::new_err(
                "a policy has failed or was interrupted in this simulation; start a new one",
            ));
        }
        let mut signal = None;
        let goes_on = || {
            signal = Python::attach(|py| py.check_signals()).err();
            signal.is_none()
        };
        let nodes = py.detach(|| live.step_while(seconds, goes_on)).map_err(|error| {
            self.has_failed.store(matches!(error, Error::Policy { .. }), Ordering::Relaxed);
            signal.unwrap_or_else(|| exception(error))
        })?;
        let bytes = COUNTERS.iter().flat_map(|counter| nodes.iter().map(counter)).flat_map(u64::to_ne_bytes);
        Ok(PyByteArray::new(py, &Vec::from_iter(bytes)))
    }

    fn set(
        &self,
        node: &str,
        cw_min: Option<u32>,
        cw_max: Option<u32>,
        tx_power_dbm: Option<f64>,
        cca_dbm: Option<f64>,
        obss_pd_dbm: Option<f64>,
    ) -> PyResult<()> {
        let mut change = Change::default();
        (change.cw_min, change.cw_max) = (cw_min, cw_max);
        (change.tx_power_dbm, change.cca_dbm, change.obss_pd_dbm) = (tx_power_dbm, cca_dbm, obss_pd_dbm);
        self.live()?.set(node, &change).map_err(exception)
    }
}
