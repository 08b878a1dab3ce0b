//! A normal draw for each pair of nodes, which is worked out from the seed whenever it is needed.

use rand::RngExt;
use rand_distr::StandardNormal;

use crate::base::random::Seed;
use crate::base::units::Db;
use crate::scenario::{Deployment, Position};
use crate::wifi::flows::ranked_stations;

/// Draws are cut at this many deviations, so that a node has a range beyond which it cannot be heard.
const MOST_DEVIATIONS: f64 = 4.0;

pub struct Shadowing {
    sd_db: f64,
    /// The seed of each node. It hangs on the node's position, or else, like its streams, on the name of its BSS and
    /// on its rank by position.
    seeds: Vec<Seed>,
}

impl Shadowing {
    pub fn new(deployment: &Deployment) -> Shadowing {
        let (sd_db, mut seeds) = (deployment.shared.shadowing_sd_db, Vec::new());
        let root = Seed::new(deployment.seed).numbered(deployment.drop).named("shadowing");
        for bss in deployment.bss.iter().filter(|_| sd_db > 0.0) {
            if deployment.shared.is_shadowing_by_position {
                // Adding 0 makes -0 and 0 one place.
                let of_place = |at: Position| at.into_iter().fold(root, |seed, m| seed.numbered((m + 0.0).to_bits()));
                seeds.extend(bss.positions().map(of_place));
                continue;
            }
            let (ap, of_bss) = (seeds.len(), root.named(&bss.name));
            seeds.resize(ap + 1 + bss.stations.len(), of_bss.numbered(256));
            for (station, rank) in ranked_stations(deployment, bss, ap).into_iter().zip(1..) {
                seeds[ap + station] = of_bss.numbered(256 + rank);
            }
        }
        Shadowing { sd_db, seeds }
    }

    pub fn between(&self, a: usize, b: usize) -> Db {
        if self.seeds.is_empty() {
            return Db(0.0);
        }
        let deviations: f64 = self.seeds[a].paired_with(self.seeds[b]).stream().sample(StandardNormal);
        Db(self.sd_db * deviations.clamp(-MOST_DEVIATIONS, MOST_DEVIATIONS))
    }

    /// The most that shadowing adds to a loss, or takes from it.
    pub fn most(&self) -> Db {
        Db(self.sd_db * MOST_DEVIATIONS)
    }
}
