//! From a draft to a scenario: every check, in the order in which it is made.

use std::sync::Arc;

use serde_json::json;

use super::bss::Bss;
use super::deployment::Shared;
use super::layout::Layout;
use super::resolve::Layers;
use super::resolved::{self, Listing};
use super::settings::PathLoss;
use super::timing::Timing;
use super::traffic::{Direction, Traffic};
use super::{Draft, Scenario, channels, keys, matrix, policies, walls};
use crate::base::error::Error;
use crate::base::limits;
use crate::scenario::input::{Problem, typed};

impl Draft {
    pub fn check(self) -> Result<Scenario, Error> {
        match resolve_draft(&self) {
            Ok((shared, layout)) => Ok(Scenario { draft: self, shared: Arc::new(shared), layout }),
            Err(problem) => Err(self.refusal(problem)),
        }
    }

    /// The error for a problem, with advice that has been tried out on this scenario.
    pub(super) fn refusal(&self, problem: Problem) -> Error {
        let check = |changed: &serde_json::Value| {
            let mut draft = self.clone();
            draft.document.value = changed.clone();
            resolve_draft(&draft).map(drop)
        };
        self.document.error(crate::scenario::input::tried(problem, &self.document.value, &check))
    }
}

fn resolve_draft(draft: &Draft) -> Result<(Shared, Layout), Problem> {
    let mut written = keys::check(&draft.document.value)?;
    let recordings = draft.traces.resolve(&mut written)?;
    resolved::check(&written)?;
    let top = Layers::of(&written);
    let (standard, mut settings, resolved_timing) = (top.standard(), top.settings()?, top.timing());
    let timing = Timing::new(&resolved_timing, standard, typed(&settings["radio"]["frequency_ghz"])?)?;
    let mut layout = Layout::read(&written, &settings, &timing)?;
    policies::attach(&draft.policies, &mut layout.bss)?;
    check_queue_room(&layout.bss)?;
    let is_planned = !written[resolved::KEY][resolved::PLANNED].is_null()
        || (written["building"].is_object() && !written[super::channels::KEY].is_null());
    let planned_mhz = settings["radio"]["bandwidth_mhz"].as_u64().filter(|_| is_planned);

    let name = written["name"].as_str().unwrap_or(&draft.default_name).to_string();
    settings["radio"]["path_loss"] = top.path_loss()?;
    let mut resolved = json!({
        "version": 1, "name": name, "standard": standard.name(), "mechanism": settings["mechanism"], "radio": settings["radio"],
        "mac": settings["mac"], "timing": resolved_timing, "conpa": settings["conpa"],
        "sr": settings["sr"], "traffic": settings["traffic"],
    });
    // A building's primary channel is only where its plan starts, which the listed BSSs no longer follow.
    if let Some(primary) = written.get(channels::KEY).filter(|_| written.get("building").is_none()) {
        resolved[channels::KEY] = primary.clone();
    }
    let path_loss = typed(&resolved["radio"]["path_loss"])?;
    let links = match &path_loss {
        PathLoss::Matrix { links, .. } => matrix::number_links(links, &layout.bss)
            .map_err(|problem| problem.within("links").within("path_loss").within("radio"))?,
        _ => matrix::Links::new(),
    };
    let nodes = layout.bss.iter().map(Bss::node_count).sum();
    let mut walls = walls::read(&written["walls"], layout.walls(), nodes)?;
    walls.retain(|_| !matches!(path_loss, PathLoss::Matrix { .. }));
    let shared = Shared {
        name,
        policies: draft.policies.iter().map(ToString::to_string).collect(),
        standard,
        timing,
        path_loss,
        links,
        walls,
        shadowing_sd_db: resolved["radio"]["path_loss"]["shadowing_sd_db"].as_f64().unwrap_or_default(),
        is_shadowing_by_position: resolved["radio"]["path_loss"]["shadowing_follows"] == "position",
        is_imported: draft.is_imported,
        planned_mhz,
        recordings,
        listing: Listing::of_scenario(top, resolved),
    };
    Ok((shared, layout))
}

fn check_queue_room(bss: &[Bss]) -> Result<(), Problem> {
    // An AP's stations share one room in the downlink, unless each has its own application. In the uplink each has one.
    let room_of = |(traffic, stations): (&Traffic, usize)| {
        let at_ap = if traffic.demand.is_application() { stations } else { 1 };
        let queues = usize::from(traffic.goes(Direction::Downlink)) * at_ap
            + usize::from(traffic.goes(Direction::Uplink)) * stations;
        traffic.demand.load().map_or(0.0, |load| (queues * load.queue_packets) as f64)
    };
    let room: f64 = bss.iter().flat_map(Bss::traffic).map(room_of).sum();
    if room > limits::QUEUED_PACKETS {
        let message =
            format!("all queues hold {room} packets, over the limit of {}; shorten them", limits::QUEUED_PACKETS);
        return Err(Problem::at("traffic.queue_packets", message));
    }
    Ok(())
}
