//! The throughput of each station by its place in the cubicles, over many drops.

use super::outcomes::Outcomes;
use super::paper::{self, DEFAULT_INTERCEPT_DB, Layout};
use crate::analysis::stats::Metric::ThroughputMbps;
use crate::base::error::Result;
use crate::present::figure::{Axis, Floor, FloorPlan, Paint, Spot, WHITE};
use crate::scenario::Wall;
use crate::scenario::settings::Mechanism;

/// More stations than this would only hide each other.
pub const MAPPED_DROPS: u64 = 1000;
const LAYOUT: Layout = Layout::of(4, 4);

/// The plan has a row for each engine, and a column for each mechanism.
pub fn plan(outcomes: &Outcomes) -> Result<FloorPlan> {
    let (study, intercept) = (outcomes.study(), [paper::intercept(DEFAULT_INTERCEPT_DB)]);
    let points = Mechanism::OF_PAPER.map(|mechanism| outcomes.point(&LAYOUT.place(mechanism, &intercept)));
    let deployment = study.sweep.scenario(points[0])?.deploy(study.run.seed, 0);
    let spot = |at, is_ap, paint| Spot { at, is_ap, label: String::new(), paint };
    let floor = |title: String| {
        let aps = deployment.bss.iter().map(|bss| spot([bss.ap[0], bss.ap[1]], true, Paint::Fixed(WHITE)));
        Floor { title, spots: aps.collect(), ties: Vec::new() }
    };
    let titles = study
        .engines
        .iter()
        .flat_map(|engine| Mechanism::OF_PAPER.map(|one| format!("{}, {}", one.title(), engine.title())));
    let (mut floors, mut most_mbps) = (Vec::from_iter(titles.map(floor)), 1f64);
    outcomes.folder.read_drops(|drop| {
        let Some(column) = points.iter().position(|&point| point == drop.point && drop.drop < MAPPED_DROPS) else {
            return Ok(());
        };
        for (engine, rows) in drop.by_engine().enumerate() {
            for (at, mbps) in rows.iter().filter_map(|row| Some((row.station_m, row.metrics[ThroughputMbps]?))) {
                floors[engine * points.len() + column].spots.push(spot(at, false, Paint::Value(mbps)));
                most_mbps = most_mbps.max(mbps);
            }
        }
        Ok(())
    })?;
    Ok(FloorPlan {
        title: format!(
            "Throughput by the station's place, with {} BSSs in {} m cubicles",
            LAYOUT.bss_count, LAYOUT.side_m
        ),
        note: String::new(),
        floors,
        columns: Some(points.len()),
        walls: cubicle_walls(),
        keys: Vec::new(),
        value: Some(Axis::of(ThroughputMbps).between(0.0, (most_mbps / 200.0).ceil() * 200.0)),
        is_to_scale: true,
    })
}

/// The walls around and between two rows of two cubicles. They are only drawn, and add no loss.
fn cubicle_walls() -> Vec<Wall> {
    let (side_m, wall) = (f64::from(LAYOUT.side_m), |from, to| Wall { from, to, loss_db: 0.0 });
    let both_ways = |at_m: f64| [wall([at_m, 0.0], [at_m, 2.0 * side_m]), wall([0.0, at_m], [2.0 * side_m, at_m])];
    [0.0, side_m, 2.0 * side_m].into_iter().flat_map(both_ways).collect()
}
