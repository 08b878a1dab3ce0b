//! Scenarios: the file as written ([`Draft`]), as checked ([`Scenario`]), and with its stations in
//! place ([`Deployment`]).
//!
//! `input` reads any user's file into a checked tree. `keys/` declares every key, and `check` leads from a draft to a scenario. On the way, `resolve` merges the
//! scenario's, a BSS's and a station's tables with the `defaults`, `allowed` refuses what does not go together,
//! `settings/` gives the outcome its types, and `layout/` lists the BSSs. `usage` tells which of the written keys have
//! any effect, and `resolved` how a result records them. A trace, here, is a file of recorded traffic, which `recording/` reads.

mod allowed;
mod bss;
pub mod channels;
mod check;
mod defaults;
mod deployment;
mod draft;
pub mod examples;
pub mod input;
pub mod keys;
pub mod komondor;
mod layout;
mod matrix;
mod policies;
mod recording;
mod resolve;
mod resolved;
pub mod schema;
pub mod settings;
pub mod timing;
pub mod traffic;
mod usage;
mod walls;

use std::fmt::Display;
use std::path::Path;
use std::sync::Arc;

pub use bss::{Bss, Position, Profile, distance_m};
pub use deployment::Deployment;
use deployment::Shared;
pub use draft::Draft;
pub use recording::{Message, TraceFile, TraceFiles};
pub use resolve::default_of;
use settings::Mechanism;
pub use usage::{Usage, Written};
pub use walls::{Point, Wall};

use crate::base::error::Error;
use crate::base::random::Seed;
use crate::scenario::input::Assignment;
use crate::wifi::phy::Standard;

/// Some BSSs and their settings, checked and ready to simulate or solve.
#[derive(Clone, Debug)]
pub struct Scenario {
    draft: Draft,
    shared: Arc<Shared>,
    layout: layout::Layout,
}

impl Scenario {
    /// Reads a scenario file or a Komondor nodes file, or the built-in example of that name if there is no such file.
    pub fn load(path: impl AsRef<Path>) -> Result<Scenario, Error> {
        Draft::open(path.as_ref())?.check()
    }

    /// Reads a scenario from the text of a JSON, TOML or Komondor nodes file. A path to a trace starts from the
    /// current folder.
    pub fn parse(text: &str) -> Result<Scenario, Error> {
        Draft::parse(text, "scenario", None, false)?.check()
    }

    /// A copy with one dotted key changed, as by `--set KEY=VALUE`: `with("conpa.c_db", -70)`.
    pub fn with(&self, key: &str, value: impl Display) -> Result<Scenario, Error> {
        self.with_all([(key, value)])
    }

    /// A copy with several keys changed in turn. Only the outcome is checked, so they may depend on each other.
    pub fn with_all(&self, changes: impl IntoIterator<Item = (impl Display, impl Display)>) -> Result<Scenario, Error> {
        let (mut draft, changes) = (self.draft.clone(), Assignment::settings(changes)?);
        draft.traces.read_again_if_named(&changes);
        changes.iter().try_for_each(|change| draft.assign(change))?;
        draft.check()
    }

    /// A copy in which every BSS uses one mechanism.
    pub fn with_mechanism(&self, mechanism: Mechanism) -> Result<Scenario, Error> {
        let mut draft = self.draft.clone();
        draft.use_mechanism(mechanism)?;
        draft.check()
    }

    /// The scenario's name.
    pub fn name(&self) -> &str {
        &self.shared.name
    }

    /// Its name and the keys that were written or set, as JSON for [`parse`](Self::parse). Policies are left out.
    pub fn to_json(&self) -> String {
        let mut written = self.draft.document.value.clone();
        written["name"] = self.name().into();
        self.shared.recordings.write_paths(&mut written);
        written.to_string()
    }

    /// The scenario as JSON with every default, and with the stations where this seed puts them. A result has this as
    /// its `scenario`.
    pub fn to_resolved_json(&self, seed: u64) -> String {
        self.deploy(seed, 0).to_json().to_string()
    }

    /// The file or example that it came from, for messages.
    pub(crate) fn origin(&self) -> &str {
        &self.draft.document.origin
    }

    pub(crate) fn trace_paths(&self) -> impl Iterator<Item = &Path> {
        self.shared.recordings.paths()
    }

    pub(crate) fn standard(&self) -> Standard {
        self.shared.standard
    }

    pub(crate) fn bss_count(&self) -> usize {
        self.layout.bss.len()
    }

    pub(crate) fn flow_count(&self) -> usize {
        self.layout.bss.iter().map(Bss::flow_count).sum()
    }

    /// The BSSs, with the nodes of a grid or a building not yet drawn.
    pub(crate) fn unplaced_bss(&self) -> &[Bss] {
        &self.layout.bss
    }

    /// Whether every drop has the same losses and channels.
    pub(crate) fn has_fixed_layout(&self) -> bool {
        match self.layout.drawn {
            layout::Drawn::Nothing => self.shared.shadowing_sd_db == 0.0,
            layout::Drawn::InCubicles { .. } => !self.shared.has_geometry(),
            layout::Drawn::InBuilding(_) => false,
        }
    }

    pub(crate) fn import_notes(&self) -> &[String] {
        &self.draft.import_notes
    }

    /// Places the nodes of a grid or a building for one drop. A single run is drop 0.
    pub(crate) fn deploy(&self, seed: u64, drop: u64) -> Deployment {
        let bss = self.layout.place(Seed::new(seed).numbered(drop));
        let deployment = Deployment { shared: self.shared.clone(), bss, seed, drop };
        match &self.layout.drawn {
            layout::Drawn::InBuilding(building) if building.joins_strongest => {
                crate::wifi::join_strongest(deployment, building.aps_per_room())
            }
            _ => deployment,
        }
    }
}
