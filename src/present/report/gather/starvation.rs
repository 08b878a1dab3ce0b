//! How often a BSS gets next to nothing of what it asks for while another does well, which a mean hides.

use super::demands::Demand;
use crate::analysis::stats::Metric;
use crate::present::figure::Reading;
use crate::study::Row;

/// A BSS is starved below this share of its own demand, and of the greatest throughput in its drop.
const LEAST_FAIR_SHARE: f64 = 0.1;
/// A queue that can expect fewer packets than this may fall that far short of its load by chance.
const LEAST_PACKETS: f64 = 20.0;
const NORMAL_95: f64 = 1.96;

#[derive(Default)]
pub struct StarvedDrops {
    starved: u32,
    all: u32,
}

impl StarvedDrops {
    /// Takes in one drop, from the BSSs of a group and the rows of the whole drop.
    pub fn add<'a>(&mut self, mut members: impl Iterator<Item = (&'a Row, &'a Demand)>, drop: &[Row]) {
        let mbps = |row: &Row| row.metrics[Metric::ThroughputMbps].unwrap_or(0.0);
        let greatest_mbps = drop.iter().map(mbps).fold(0.0, f64::max);
        let is_starved = |(row, demand): (&Row, &Demand)| match demand.packets {
            Some(packets) if packets < LEAST_PACKETS => mbps(row) == 0.0 && demand.is_stuck(row),
            // Starving every BSS at once is no cure.
            _ => {
                demand.mbps > 0.0 && (mbps(row) < LEAST_FAIR_SHARE * greatest_mbps.min(demand.mbps) || mbps(row) == 0.0)
            }
        };
        if drop.len() > 1 {
            self.starved += u32::from(members.any(is_starved));
            self.all += 1;
        }
    }

    /// The interval is Wilson's, which unlike Student's neither vanishes at 0 or 100 nor passes them.
    pub fn percent(&self) -> Option<Reading> {
        let (count, z_squared) = (f64::from(self.all), NORMAL_95 * NORMAL_95);
        let share = f64::from(self.starved) / count;
        let centre = (count * share + z_squared / 2.0) / (count + z_squared);
        let half = NORMAL_95 * (count * share * (1.0 - share) + z_squared / 4.0).sqrt() / (count + z_squared);
        let interval = [centre - half, centre + half].map(|end| 100.0 * end.clamp(0.0, 1.0));
        (self.all > 0).then_some(Reading { value: 100.0 * share, interval: Some(interval) })
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_interval_is_wilsons_even_when_no_drop_starves() {
        for (starved, all, printed) in [(0, 10, [0.0, 27.75]), (10, 10, [72.25, 100.0]), (12, 20, [38.66, 78.12])] {
            let interval = StarvedDrops { starved, all }.percent().unwrap().interval.unwrap();
            assert!(interval.iter().zip(printed).all(|(end, printed)| (end - printed).abs() < 0.01), "{interval:?}");
        }
        assert!(StarvedDrops::default().percent().is_none());
    }
}
