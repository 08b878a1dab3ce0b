//! What all BSSs of a drop get together.

use super::cells::{estimate_text, share_text};
use super::chosen;
use crate::present::figure::Page;
use crate::present::report::view::View;
use crate::study::Quantity::{Fairness, TotalThroughput};

pub fn add(page: &mut Page, view: &View) {
    if view.wholes.is_empty() {
        return;
    }
    page.heading("Totals");
    for (name, quantity) in [("totals", TotalThroughput), ("fairness", Fairness)] {
        if view.study.sweep.point_count() > 1 {
            chosen::add_figure(page, view, name, quantity);
        }
    }
    page.paragraph("These are means over the drops, with 95% intervals. totals.csv has the totals of every drop.");
    let header = [TotalThroughput, Fairness].map(|quantity| view.layout.words.quantity(quantity).label());
    view.table(&view.wholes, page, &header, |setting, group| {
        let stats = view.stats(setting, group)?;
        Some(vec![estimate_text(stats.total_throughput, 1).into(), share_text(stats.fairness, 1.0, 3).into()])
    });
}
