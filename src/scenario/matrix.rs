//! The links of a `matrix` loss, by node number.

use std::collections::{BTreeMap, HashMap};

use super::bss::Bss;
use crate::base::units::Db;
use crate::scenario::input::{Problem, did_you_mean};

/// The listed losses, keyed by the lower node number and then the higher. Nodes are numbered BSS by
/// BSS, each AP before its stations.
pub type Links = BTreeMap<(usize, usize), Db>;

pub fn number_links(links: &[(String, String, Db)], bss: &[Bss]) -> Result<Links, Problem> {
    let names = Vec::from_iter(bss.iter().flat_map(Bss::node_names));
    let numbers: HashMap<&str, usize> = names.iter().map(String::as_str).zip(0..).collect();
    let number_of = |name: &str| {
        numbers.get(name).copied().ok_or_else(|| {
            let guess = did_you_mean(name, names.iter().map(String::as_str));
            Problem::new(format!(
                "there is no node `{name}`{guess} An AP has the name of its BSS, and stations are A.1, A.2, …"
            ))
        })
    };
    let mut numbered = Links::new();
    for (index, (from, to, loss)) in links.iter().enumerate() {
        let mut add = || {
            let (a, b) = (number_of(from)?, number_of(to)?);
            if a == b {
                return Err(Problem::new(format!("`{from}` is linked to itself; name two nodes")));
            }
            match numbered.insert((a.min(b), a.max(b)), *loss) {
                Some(earlier) if earlier != *loss => Err(Problem::new(format!(
                    "the loss between `{from}` and `{to}` is given twice, as {} and {} dB; it is symmetric, so keep one",
                    earlier.0, loss.0
                ))),
                _ => Ok(()),
            }
        };
        add().map_err(|problem| problem.within(index))?;
    }
    Ok(numbered)
}
