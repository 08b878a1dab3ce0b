//! A scenario with its nodes in place, which is what a network is built from.

use std::sync::Arc;

use serde_json::Value;

use super::bss::Bss;
use super::matrix;
use super::recording::{Recordings, TraceFile};
use super::resolve::Layers;
use super::resolved::{self, Listing};
use super::settings::PathLoss;
use super::timing::Timing;
use super::traffic::{Arrivals, Load};
use super::walls::Wall;
use crate::wifi::phy::Standard;

/// What holds for all BSSs.
#[derive(Debug)]
pub struct Shared {
    pub name: String,
    /// What a program has added to the scenario, in words. The resolved file does not hold it.
    pub policies: Vec<String>,
    pub standard: Standard,
    pub timing: Timing,
    pub path_loss: PathLoss,
    pub links: matrix::Links,
    /// There are no walls under a matrix, which gives each loss whole.
    pub walls: Vec<Wall>,
    pub shadowing_sd_db: f64,
    /// Whether the shadowing of a pair of nodes hangs on their positions, and not on their names.
    pub is_shadowing_by_position: bool,
    /// Whether it comes from another simulator's file.
    pub is_imported: bool,
    /// The scenario's width, if a building's primary channels follow from it.
    pub(super) planned_mhz: Option<u64>,
    pub(super) recordings: Recordings,
    /// The resolved file, but for its layout and its walls.
    pub(super) listing: Listing,
}

/// A scenario with every station in its place.
#[derive(Clone, Debug)]
pub struct Deployment {
    pub shared: Arc<Shared>,
    pub bss: Vec<Bss>,
    /// The seed and the number of the drop that placed the nodes.
    pub seed: u64,
    pub drop: u64,
}

impl Shared {
    pub fn trace_of(&self, load: &Load) -> Option<&Arc<TraceFile>> {
        let Arrivals::Trace { checksum } = load.arrivals else { return None };
        Some(self.recordings.get(checksum))
    }

    /// Whether positions have any bearing on the losses.
    pub fn has_geometry(&self) -> bool {
        !matches!(self.path_loss, PathLoss::Matrix { .. })
    }

    pub fn has_papers_path_loss(&self) -> bool {
        Layers::of(&Value::Null).path_loss().is_ok_and(|default| default == self.listing.keys()["radio"]["path_loss"])
    }

    /// The name, the standard and any policies, for the head of a table.
    pub fn title(&self) -> String {
        let policies = String::from_iter(self.policies.iter().map(|policy| format!(", policy {policy}")));
        format!("{} ({}{policies})", self.name, self.standard)
    }
}

impl Deployment {
    /// The scenario with every default and position written out. It runs again as it stands.
    pub fn to_json(&self) -> Value {
        let (mut resolved, mut pinned) = (Value::Null, Vec::new());
        self.shared.listing.write(&mut resolved, "", &mut pinned);
        if !self.shared.walls.is_empty() {
            resolved["walls"] = self.shared.walls.iter().map(|wall| wall.to_json()).collect();
        }
        resolved["bss"] = self.bss.iter().enumerate().map(|(index, bss)| bss.to_json(index, &mut pinned)).collect();
        resolved[resolved::KEY] = resolved::mark(self.shared.standard, pinned);
        if let Some(planned_mhz) = self.shared.planned_mhz {
            resolved[resolved::KEY][resolved::PLANNED] = planned_mhz.into();
        }
        self.shared.recordings.write_paths(&mut resolved);
        resolved
    }
}
