//! The engine's calls, passed on to the hooks that a Python policy overrides.

use std::error::Error;
use std::sync::Arc;

use conpa_sim::policy::{self, Interests, Policy, Power};
use pyo3::prelude::*;
use pyo3::types::PyBool;

use crate::errors::shown;
use crate::events::{Outcome, Overheard, Transmission};
use crate::node::Node;

/// The policy's own exception, or what was wrong with its answer.
type Failure = Box<dyn Error + Send + Sync>;
type Hook = Option<Py<PyAny>>;

/// The bound methods of one instance. Those that it does not override are `None`.
#[derive(FromPyObject)]
#[pyo3(from_item_all)]
struct Hooks {
    start: Hook,
    backoff: Hook,
    transmit: Hook,
    outcome: Hook,
    overheard: Hook,
    interrupted: Hook,
    sensed: Hook,
}

pub struct PythonPolicy {
    name: Arc<str>,
    /// Makes an instance and returns its hooks. It is called in `start`, where a failure can be told.
    make: Arc<Py<PyAny>>,
    instance: Option<(Hooks, Py<Node>)>,
}

impl PythonPolicy {
    pub fn new(name: Arc<str>, make: Arc<Py<PyAny>>) -> PythonPolicy {
        PythonPolicy { name, make, instance: None }
    }

    /// Calls one hook. The answer is `None` if the policy lacks the hook, or has failed in it.
    fn call<T>(
        &self,
        node: &mut policy::Node,
        pick: impl FnOnce(&Hooks) -> &Hook,
        call: impl FnOnce(&Bound<PyAny>, &Py<Node>) -> Result<T, Failure>,
    ) -> Option<T> {
        let (hooks, own) = self.instance.as_ref()?;
        let hook = pick(hooks).as_ref()?;
        own.get().learn_facts(node);
        let answer = Python::attach(|py| call(hook.bind(py), own));
        own.get().pass_on_requests(node);
        answer.map_err(|failure| node.fail(failure)).ok()
    }
}

/// An answer that nothing reads is a misunderstanding, such as a power returned and not set.
fn nothing(hook: &str, answer: Bound<PyAny>) -> Result<(), Failure> {
    let advice =
        if hook == "transmit" { "set the fields of `transmission`" } else { "only `backoff` returns anything" };
    if answer.is_none() {
        return Ok(());
    }
    Err(format!("`{hook}` returned {}, which would have no effect; {advice}", shown(&answer)).into())
}

impl Policy for PythonPolicy {
    fn start(&mut self, node: &mut policy::Node) -> Interests {
        let own = Node::new(node, self.name.clone());
        let made = Python::attach(|py| PyResult::Ok((self.make.call0(py)?.extract(py)?, Py::new(py, own)?)));
        self.instance = made.map_err(|exception| node.fail(exception)).ok();
        self.call(node, |hooks| &hooks.start, |hook, node| nothing("start", hook.call1((node,))?));

        let mut interests = Interests::default();
        if let Some((hooks, _)) = &self.instance {
            interests.overheard = hooks.overheard.is_some();
            interests.interrupted = hooks.interrupted.is_some();
            interests.sensed = hooks.sensed.is_some();
        }
        interests
    }

    fn backoff(&mut self, node: &mut policy::Node) -> u32 {
        let ask = |hook: &Bound<PyAny>, node: &Py<Node>| {
            let answer = hook.call1((node,))?;
            answer.extract().ok().filter(|_| !answer.is_instance_of::<PyBool>()).ok_or_else(|| {
                format!("`backoff` returned {}; a counter is an int from 0 to {}", shown(&answer), u32::MAX).into()
            })
        };
        let chosen = self.call(node, |hooks| &hooks.backoff, ask);
        chosen.or_else(|| node.ruled_backoff()).unwrap_or_else(|| node.draw(node.window()))
    }

    fn transmit(&mut self, node: &mut policy::Node, transmission: &mut policy::Transmission) {
        let ask = |hook: &Bound<PyAny>, node: &Py<Node>| {
            let chosen = Bound::new(hook.py(), Transmission::new(hook.py(), transmission)?)?;
            nothing("transmit", hook.call1((node, &chosen))?)?;
            Ok(chosen.borrow().copy_choices(hook.py(), transmission)?)
        };
        self.call(node, |hooks| &hooks.transmit, ask);
    }

    fn outcome(&mut self, node: &mut policy::Node, outcome: &policy::Outcome) {
        let outcome = Outcome::from(outcome);
        self.call(node, |hooks| &hooks.outcome, |hook, node| nothing("outcome", hook.call1((node, outcome))?));
    }

    fn overheard(&mut self, node: &mut policy::Node, frame: &policy::Overheard) {
        let frame = Overheard::from(frame);
        self.call(node, |hooks| &hooks.overheard, |hook, node| nothing("overheard", hook.call1((node, frame))?));
    }

    fn interrupted(&mut self, node: &mut policy::Node) {
        self.call(node, |hooks| &hooks.interrupted, |hook, node| nothing("interrupted", hook.call1((node,))?));
    }

    fn sensed(&mut self, node: &mut policy::Node, interference: Power) {
        let dbm = interference.dbm();
        self.call(node, |hooks| &hooks.sensed, |hook, node| nothing("sensed", hook.call1((node, dbm))?));
    }
}
