//! The study's warnings, ahead of the figures that they bear on.

use crate::present::figure::{Cell, Page};
use crate::present::report::view::View;
use crate::study::Counted;

pub fn add(page: &mut Page, view: &View) {
    let warnings = &view.gathered.warnings;
    if warnings.digest.is_empty() {
        return;
    }
    page.heading("Warnings");
    warnings.digest.iter().for_each(|warning| page.paragraph(&format!("{}: {}.", warning.code, warning.message)));
    let row = |Counted { point, engine, drops, warning, .. }: &Counted| {
        let drops = format!("{drops} of {}", view.study.drops);
        [view.layout.describe(*point), engine.name().into(), warning.code.to_string(), drops].map(Cell::from).into()
    };
    page.table(&["point", "engine", "warning", "drops"], warnings.listed.iter().map(row));
    if warnings.unlisted > 0 {
        page.paragraph(&format!("warnings.csv has {} more.", warnings.unlisted));
    }
}
