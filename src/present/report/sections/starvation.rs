//! The share of the drops in which a BSS is starved.

use super::cells::{estimate_text, range_text};
use super::chosen;
use crate::present::figure::Page;
use crate::present::report::view::View;
use crate::study::Quantity::{LeastThroughput, StarvedDrops};

pub fn add(page: &mut Page, view: &View) {
    if !view.gathered.stats.values().filter_map(|stats| stats.starved_pct).any(|share| share.value > 0.0) {
        return;
    }
    page.heading("Starvation");
    page.paragraph(
        "A BSS is starved if it gets under a tenth both of what it asks for and of the greatest throughput in its drop. \
         Placement can do that alone, so compare with another mechanism, or with the chain, in the same drops.",
    );
    if view.arrangement.x.is_some() {
        chosen::add_figure(page, view, "starvation", StarvedDrops);
    }
    let header = [StarvedDrops, LeastThroughput].map(|quantity| view.layout.words.quantity(quantity).label());
    view.table(&view.groups, page, &header, |setting, group| {
        let stats = view.stats(setting, group)?;
        let share = stats.starved_pct?;
        Some(vec![range_text(share.value, share.interval?, 1).into(), estimate_text(stats.least_throughput, 1).into()])
    });
}
