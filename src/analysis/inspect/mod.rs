//! What follows from a layout before anything is simulated: each link's rate, and which senders bear on which.

mod links;
mod pairs;
mod range;

pub use links::{Reception, StationLink};
pub use pairs::{Pair, Pairs, Relation};
pub use range::Ranges;

use crate::analysis::diagnosis;
use crate::base::error::Error;
use crate::base::warning::Warning;
use crate::scenario::{Deployment, Scenario};
use crate::wifi::Network;

/// The links of a scenario, who defers to whom, and its hidden and exposed pairs.
///
/// It serialises to the JSON of `sim inspect`, and displays as its table.
#[non_exhaustive]
pub struct Inspection {
    /// What is amiss in the scenario.
    pub warnings: Vec<Warning>,
    pub(crate) network: Network,
    pub(crate) links: Vec<StationLink>,
    pub(crate) pairs: Pairs,
    /// How far the first BSS reaches. It is `None` for a matrix, which has no distances.
    pub(crate) ranges: Option<Ranges>,
}

/// Works out what `sim inspect` shows, with the nodes where this seed puts them.
///
/// ```
/// let scenario = conpa_sim::Scenario::load("hidden-pair")?;
/// println!("{}", conpa_sim::inspect(&scenario, 1)?);
/// # Ok::<(), conpa_sim::Error>(())
/// ```
pub fn inspect(scenario: &Scenario, seed: u64) -> Result<Inspection, Error> {
    let deployment = scenario.deploy(seed, 0);
    let warnings = diagnosis::of_input(scenario, &deployment, crate::scenario::keys::ENGINES);
    let inspection = Inspection::of(deployment).map_err(|error| error.during(scenario.origin()))?;
    Ok(Inspection { warnings, ..inspection })
}

impl Inspection {
    /// Inspects a deployment, and leaves the warnings empty.
    pub(crate) fn of(deployment: Deployment) -> Result<Inspection, Error> {
        let network = Network::new(deployment);
        let (pairs, links, ranges) = (Pairs::find(&network)?, links::of_each_station(&network), Ranges::of(&network));
        Ok(Inspection { warnings: Vec::new(), network, links, pairs, ranges })
    }
}
