//! A policy or a rule, as a scenario holds it.

use std::fmt;
use std::sync::Arc;

use super::{Policy, Rule};

pub struct Attached {
    pub name: String,
    /// The names of the BSSs and stations that follow it. An empty list stands for all nodes.
    pub nodes: Vec<String>,
    pub behaviour: Behaviour,
}

pub enum Behaviour {
    Policy(Box<dyn Fn() -> Box<dyn Policy> + Send + Sync>),
    Rule(Arc<dyn Rule>),
}

impl fmt::Display for Attached {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.write_str(&self.name)?;
        if self.nodes.is_empty() { Ok(()) } else { write!(formatter, " at {}", self.nodes.join(" ")) }
    }
}

impl fmt::Debug for Attached {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        fmt::Display::fmt(self, formatter)
    }
}

impl Attached {
    pub fn policy<P: Policy + 'static>(
        name: &str,
        nodes: &[&str],
        make: impl Fn() -> P + Send + Sync + 'static,
    ) -> Attached {
        Attached::new(name, nodes, Behaviour::Policy(Box::new(move || Box::new(make()))))
    }

    pub fn rule(name: &str, nodes: &[&str], rule: impl Rule + 'static) -> Attached {
        Attached::new(name, nodes, Behaviour::Rule(Arc::new(rule)))
    }

    fn new(name: &str, nodes: &[&str], behaviour: Behaviour) -> Attached {
        Attached { name: name.into(), nodes: nodes.iter().map(ToString::to_string).collect(), behaviour }
    }
}
