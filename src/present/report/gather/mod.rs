//! The one pass over `results.csv`. It holds the values of one point at a time, and keeps only what the page shows.

mod against_chain;
mod demands;
mod failed;
mod flows;
mod gains;
mod group;
mod queues;
mod starvation;
mod tail;
mod tally;
mod warnings;

use std::collections::{BTreeMap, BTreeSet};

pub use against_chain::{MOST_DOTS, Pairs};
pub use flows::Kind;
pub use gains::Gain;
pub use group::{Group, Members};
pub use queues::QueueStats;
pub use tally::{BOXED, CDF_SHARES, Stats};

use super::layout::Layout;
use crate::base::error::Result;
use crate::base::warning::Codes;
use crate::study::{Folder, WarningTally};
use against_chain::AgainstChain;
use demands::{Demand, TrafficClasses, demands};
use failed::FailedDrops;
use flows::Flows;
use gains::Throughputs;
use tally::Tally;
use warnings::Warnings;

pub struct Gathered {
    pub classes: TrafficClasses,
    /// Each group at each point that is shown.
    pub stats: BTreeMap<(usize, Group), Stats>,
    pub throughputs: Throughputs,
    pub against_chain: AgainstChain,
    pub flows: Flows,
    pub failed: FailedDrops,
    pub warnings: Warnings,
}

pub fn read(folder: &Folder, layout: &Layout, silenced: Codes) -> Result<Gathered> {
    let study = &folder.study;
    let mut gathered = Gathered {
        classes: TrafficClasses::new(study, layout)?,
        stats: BTreeMap::new(),
        throughputs: Throughputs::default(),
        against_chain: AgainstChain::default(),
        flows: Flows::default(),
        failed: FailedDrops::default(),
        warnings: Warnings::new(silenced),
    };
    let (mut tallies, mut warning_tally) = (BTreeMap::<Group, Tally>::new(), WarningTally::new(study)?);
    let mut shown: Option<(usize, Vec<Demand>)> = None;
    folder.read_drops(|drop| {
        gathered.failed.add(drop);
        gathered.against_chain.add(drop);
        if drop.drop == 0 {
            let with_demands = |variant| Ok((variant, demands(study, &study.sweep.scenario(drop.point)?)));
            shown = layout.variant_shown_at(drop.point).map(with_demands).transpose()?;
        }
        for (rows, (variant, demands)) in drop.by_engine().zip(shown.iter().cycle()) {
            let all_members = Vec::from_iter(rows.iter().map(|row| Members::of(row, &gathered.classes)));
            gathered.throughputs.add(layout, drop.point, rows, &all_members);
            if rows[0].error.is_some() {
                continue;
            }
            let group = |members| Group { variant: *variant, members, engine: rows[0].engine };
            tallies.entry(group(None)).or_default().add_whole(rows);
            for &members in BTreeSet::from_iter(&all_members) {
                let own = rows.iter().zip(demands).zip(&all_members).filter(|(_, theirs)| **theirs == members);
                tallies.entry(group(Some(members))).or_default().add_members(own.map(|(bss, _)| bss), rows);
            }
        }
        let counted = warning_tally.add(drop)?;
        if drop.drop + 1 == study.drops {
            for (group, mut tally) in std::mem::take(&mut tallies) {
                // What is known only of a whole point, and not of a row, marks all its groups.
                let of_point = counted.iter().filter(|one| one.engine == group.engine && !one.is_in_rows);
                tally.warnings.extend(of_point.map(|one| one.warning.code));
                gathered.stats.insert((drop.point, group), tally.finish());
            }
        }
        gathered.warnings.add(counted);
        Ok(())
    })?;
    gathered.warnings.finish(warning_tally.finish());
    gathered.flows = Flows::read(folder, layout)?;
    Ok(gathered)
}
