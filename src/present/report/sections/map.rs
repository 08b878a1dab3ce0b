//! The layout of one drop.

use crate::analysis::inspect::Inspection;
use crate::present::figure::Page;
use crate::present::map;
use crate::present::report::view::View;

/// A layout that is too large to draw is left out.
pub fn add(page: &mut Page, view: &View) {
    let study = view.study;
    let draw = || {
        let deployment = study.sweep.scenario(0)?.deploy(study.run.seed, 0);
        map::check_size(&deployment)?;
        map::of_inspection(&Inspection::of(deployment)?)
    };
    let Ok(mut plan) = draw() else { return };
    plan.title = match study.sweep.point_count() {
        1 => "Drop 0".into(),
        _ => format!("Drop 0 at {}", view.layout.describe(0)),
    };
    page.heading("Layout");
    page.figure(
        "layout",
        &plan.draw(),
        "The nodes of the first drop, and how its senders bear on each other at full power.",
    );
}
