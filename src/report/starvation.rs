//! How often a BSS gets next to nothing while another does well, which a mean hides.

use super::gather::Stats;
use super::trends::{self, Quantity};
use super::view::{View, estimate_text};
use crate::figure::{Axis, Page};
use crate::stats::{Estimate, Metric};
use crate::study::Row;

/// A BSS is starved below this share of the greatest throughput in its drop.
const LEAST_FAIR_SHARE: f64 = 0.1;
const NORMAL_95: f64 = 1.96;

#[derive(Default)]
pub struct StarvedDrops {
    starved: u32,
    all: u32,
}

impl StarvedDrops {
    /// From the least throughput in a group, and the rows of the whole drop.
    pub fn add(&mut self, least_mbps: f64, drop: &[Row]) {
        if drop.len() > 1 {
            let greatest_mbps = drop.iter().filter_map(|row| row.metrics[Metric::ThroughputMbps]).fold(0.0, f64::max);
            // Starving every BSS at once is no cure.
            self.starved += u32::from(least_mbps < LEAST_FAIR_SHARE * greatest_mbps || least_mbps == 0.0);
            self.all += 1;
        }
    }

    /// With the longer arm of Wilson's interval, which unlike Student's does not vanish at 0% or 100%.
    pub fn percent(&self) -> Option<Estimate> {
        let (count, z_squared) = (f64::from(self.all), NORMAL_95 * NORMAL_95);
        let share = f64::from(self.starved) / count;
        let centre = (count * share + z_squared / 2.0) / (count + z_squared);
        let half = NORMAL_95 * (count * share * (1.0 - share) + z_squared / 4.0).sqrt() / (count + z_squared);
        (self.all > 0).then(|| Estimate { mean: 100.0 * share, ci95: Some(100.0 * (half + (centre - share).abs())) })
    }
}

pub fn add(page: &mut Page, view: &View) {
    let is_seen = |stats: &Stats| stats.starved_pct.is_some_and(|percent| percent.mean > 0.0);
    if !view.gathered.stats.values().any(is_seen) {
        return;
    }
    let label = "drops with a starved BSS (%)";
    page.heading("Starvation");
    page.paragraph(
        "A BSS is starved if it gets nothing, or under a tenth of the greatest throughput in its drop. Placement or \
         unequal loads can do that alone, so compare with another mechanism, or with the chain, in the same drops.",
    );
    if let Some(&axis) = view.layout.numeric().first() {
        let share = Quantity::new(Axis::linear(label).between(0.0, 100.0), |stats| stats.starved_pct);
        let (figure, note) = trends::figure(view, "Starvation", axis, &view.drawn, &[share]);
        let caption = format!("Each bar is the longer arm of Wilson's 95% interval, drawn to both sides.{note}");
        page.figure("starvation", &figure, &caption);
    }
    view.table(page, &[label, "least throughput (Mb/s)"], |setting, group| {
        let stats = view.stats(setting, group)?;
        Some([Some(stats.starved_pct?), stats.least_throughput].map(|value| estimate_text(value, 1).into()).into())
    });
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_covers_wilsons_even_when_no_drop_starves() {
        // Wilson's intervals are 0 to 27.75% for none of ten, and 38.66 to 78.12% for twelve of twenty.
        for (starved, all, arm) in [(0, 10, 27.75), (10, 10, 27.75), (12, 20, 21.34)] {
            assert!((StarvedDrops { starved, all }.percent().unwrap().ci95.unwrap() - arm).abs() < 0.01);
        }
        assert!(StarvedDrops::default().percent().is_none());
    }
}
