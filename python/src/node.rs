//! The node that a Python policy sees.
//!
//! The engine lends its node only for one call, and Python may keep what it is given. So each policy has an object
//! of its own, which is told the facts before each call, and holds the policy's requests until after it.
//! Between calls it has no facts, since they would be stale.

use std::sync::{Arc, Mutex, MutexGuard, PoisonError};

use conpa_sim::policy::{self, Power, Random};
use pyo3::prelude::*;

use crate::errors::{PolicyError, shown};

/// A node, as the policy of one of its backoffs sees it. It tells only what a real node could know.
///
/// Outside the hooks of that policy, all but `id`, `name`, `category`, `draw` and `random` raise a `PolicyError`.
#[pyclass(frozen, module = "conpa_sim")]
pub struct Node {
    /// The node's number, which serves as its address. Nodes are numbered BSS by BSS, each AP before its stations.
    #[pyo3(get)]
    id: usize,
    /// The node's name, such as `A` for an AP, and `A.1` for its first station.
    #[pyo3(get)]
    name: String,
    /// The access category of this backoff: `vo`, `vi`, `be` or `bk`.
    #[pyo3(get)]
    category: &'static str,
    policy: Arc<str>,
    state: Mutex<State>,
}

struct State {
    /// `None` outside the hooks of its own policy.
    facts: Option<Facts>,
    /// What the rule of `mac.backoff` offers to the `backoff` hook.
    ruled_slots: Option<u32>,
    random: Random,
    thresholds: Option<(Power, Power)>,
    restarts_backoff: bool,
}

#[derive(Clone, Copy)]
struct Facts {
    now_ns: u64,
    retries: u32,
    window: u32,
    cw_min: u32,
    cw_max: u32,
    full_power: Power,
    queued_packets: Option<usize>,
    interference: Power,
    ignored: Option<Power>,
    ignored_since_last_txop: Option<Power>,
}

impl Facts {
    fn of(node: &mut policy::Node) -> Facts {
        Facts {
            now_ns: node.now_ns(),
            retries: node.retries(),
            window: node.window(),
            cw_min: node.cw_min(),
            cw_max: node.cw_max(),
            full_power: node.full_power(),
            queued_packets: node.queued_packets(),
            interference: node.interference(),
            ignored: node.ignored(),
            ignored_since_last_txop: node.ignored_since_last_txop(),
        }
    }
}

impl Node {
    pub fn new(node: &mut policy::Node, policy: Arc<str>) -> Node {
        let state =
            State { facts: None, ruled_slots: None, random: node.random(), thresholds: None, restarts_backoff: false };
        Node { id: node.id(), name: node.name().into(), category: node.category(), policy, state: state.into() }
    }

    pub fn learn_facts(&self, node: &mut policy::Node) {
        let mut state = self.state();
        (state.facts, state.ruled_slots) = (Some(Facts::of(node)), node.ruled_backoff());
    }

    pub fn pass_on_requests(&self, node: &mut policy::Node) {
        let mut state = self.state();
        state.facts = None;
        if let Some((cca, obss_pd)) = state.thresholds.take() {
            node.set_thresholds(cca, obss_pd);
        }
        if std::mem::take(&mut state.restarts_backoff) {
            node.restart_backoff();
        }
    }

    fn state(&self) -> MutexGuard<'_, State> {
        self.state.lock().unwrap_or_else(PoisonError::into_inner)
    }

    fn facts(&self, member: &str) -> PyResult<Facts> {
        self.state().facts.ok_or_else(|| {
            self.refusal(format!(
                "`{member}` was used outside this node's own hooks, where it would be out of date; \
                 use the `node` that a hook is given, and keep any values that others need"
            ))
        })
    }

    fn refusal(&self, cause: String) -> PyErr {
        PolicyError::new_err(format!("policy {} at node {}: {cause}", self.policy, self.name))
    }
}

#[pymethods]
impl Node {
    /// The simulated time, from the start of the warm-up.
    #[getter]
    fn now_ns(&self) -> PyResult<u64> {
        Ok(self.facts("now_ns")?.now_ns)
    }

    /// The failures since the last success, or since the retry limit was last reached.
    #[getter]
    fn retries(&self) -> PyResult<u32> {
        Ok(self.facts("retries")?.retries)
    }

    /// The window of binary exponential backoff after `retries` failures.
    #[getter]
    fn window(&self) -> PyResult<u32> {
        Ok(self.facts("window")?.window)
    }

    /// The first window.
    #[getter]
    fn cw_min(&self) -> PyResult<u32> {
        Ok(self.facts("cw_min")?.cw_min)
    }

    /// The widest window.
    #[getter]
    fn cw_max(&self) -> PyResult<u32> {
        Ok(self.facts("cw_max")?.cw_max)
    }

    /// The highest power that the node can send at.
    #[getter]
    fn full_power_dbm(&self) -> PyResult<f64> {
        Ok(self.facts("full_power_dbm")?.full_power.dbm())
    }

    /// The packets in the queue, as of the last expiry or exchange. `None` for traffic that has no load.
    #[getter]
    fn queued_packets(&self) -> PyResult<Option<usize>> {
        Ok(self.facts("queued_packets")?.queued_packets)
    }

    /// The power that it senses now from other BSSs, which is `-inf` in silence.
    #[getter]
    fn interference_dbm(&self) -> PyResult<f64> {
        Ok(self.facts("interference_dbm")?.interference.dbm())
    }

    /// The strongest frame between its two thresholds in any TXOP of another BSS that is still under way.
    #[getter]
    fn ignored_dbm(&self) -> PyResult<Option<f64>> {
        Ok(self.facts("ignored_dbm")?.ignored.map(Power::dbm))
    }

    /// The strongest such frame that is on the air, or has been since the node's last TXOP ended.
    #[getter]
    fn ignored_since_last_txop_dbm(&self) -> PyResult<Option<f64>> {
        Ok(self.facts("ignored_since_last_txop_dbm")?.ignored_since_last_txop.map(Power::dbm))
    }

    /// A whole number from 0 to `count - 1`, on the node's own seeded stream.
    fn draw(&self, count: &Bound<PyAny>) -> PyResult<u32> {
        count.extract().ok().and_then(|count| self.state().random.draw(count)).ok_or_else(|| {
            self.refusal(format!(
                "it drew from a window of {}; a window is an int from 1 to {}",
                shown(count),
                u32::MAX
            ))
        })
    }

    /// A number from 0 up to 1, which is left out, on the same stream.
    fn random(&self) -> f64 {
        self.state().random.uniform()
    }

    /// From the next frame on, the node senses its own BSS from `cca_dbm`, and other BSSs from `obss_pd_dbm`.
    /// With `math.inf` it never defers to those.
    fn set_thresholds(&self, cca_dbm: f64, obss_pd_dbm: f64) -> PyResult<()> {
        self.facts("set_thresholds")?;
        self.state().thresholds = Some((Power::from_dbm(cca_dbm), Power::from_dbm(obss_pd_dbm)));
        Ok(())
    }

    /// Replaces the frozen counter by a new one from `backoff`. Call it in `overheard` or `interrupted`.
    fn restart_backoff(&self) -> PyResult<()> {
        self.facts("restart_backoff")?;
        self.state().restarts_backoff = true;
        Ok(())
    }

    /// The counter of the rule of `mac.backoff`, for `Policy.backoff`.
    fn _ruled_backoff(&self) -> Option<u32> {
        self.state().ruled_slots
    }

    fn __repr__(&self) -> String {
        let time = self.state().facts.map_or(String::new(), |facts| format!(" at {} ns", facts.now_ns));
        format!("<Node {} {}{time}>", self.name, self.category)
    }
}
