//! What an expected value is of: a BSS, all BSSs, or some flows.

use serde_json::Value;

use crate::analysis::stats::{self, Estimate, Metric, Moments, Results};
use crate::scenario::input::{Problem, did_you_mean};
use crate::wifi::Network;

#[derive(Clone, Debug)]
pub struct Subject {
    pub bss: Option<String>,
    pub all: Option<Combination>,
    pub flows: Option<FlowFilter>,
}

#[derive(Clone, Copy, Debug)]
pub enum Combination {
    Total,
    Mean,
}

/// A flow must match each part that is given.
#[derive(Clone, Debug)]
pub struct FlowFilter {
    stations: Vec<String>,
    direction: Option<String>,
    category: Option<String>,
}

impl Subject {
    /// Reads a checked entry of `expect`.
    pub(super) fn read(entry: &Value, metric: Metric, network: &Network) -> Result<Subject, Problem> {
        let bss = entry["bss"].as_str().map(String::from);
        let names = || (0..network.bss_count()).map(|bss| network.name(bss));
        if let Some(name) = bss.as_deref().filter(|&name| !names().any(|known| known == name)) {
            let (guess, advice) =
                (did_you_mean(name, names()), "For all BSSs together, write \"all\": \"total\" or \"mean\"");
            return Err(Problem::at("bss", format!("there is no BSS `{name}`{guess} {advice}")));
        }
        let all = entry["all"].as_str().map(|all| if all == "total" { Combination::Total } else { Combination::Mean });
        let subject = Subject { bss, all, flows: FlowFilter::read(entry, network)? };
        if subject.flows.is_some() {
            subject.check_flows(metric, network)?;
        } else if subject.bss.is_some() == all.is_some() {
            return Err(Problem::new(
                "give either `bss`, the name of one, or `all`, which is total or mean; \
                 or name flows by `stations`, `direction` or `category`",
            ));
        }
        Ok(subject)
    }

    fn check_flows(&self, metric: Metric, network: &Network) -> Result<(), Problem> {
        let flows = network.flows.specs.iter().map(|spec| {
            let station = network.node_name(network.station_of(spec));
            (network.name(spec.bss), station, spec.direction.name(), spec.category.name())
        });
        let named = Vec::from_iter(flows.filter(|(bss, station, way, category)| self.has(bss, station, way, category)));
        let mut listed = self.flows.iter().flat_map(|filter| &filter.stations);
        let idle = listed.find(|&listed| !named.iter().any(|(_, station, ..)| station == listed));
        let advice = "`sim run --per-flow` lists the flows of a scenario";
        match (named.len(), idle) {
            (_, Some(station)) => {
                Err(Problem::at("stations", format!("`{station}` has no flow that matches the other keys; {advice}")))
            }
            (0, _) => Err(Problem::new(format!("no flow matches `{}`; {advice}", self.label()))),
            (count @ 2.., _) if self.all.is_none() && metric != Metric::ThroughputMbps => Err(Problem::new(format!(
                "{count} flows match, and only throughputs add up; name one by `stations`, `direction` and \
                 `category`, or write \"all\": \"mean\""
            ))),
            _ => Ok(()),
        }
    }

    fn has(&self, bss: &str, station: &str, direction: &str, category: &str) -> bool {
        let allows = |wanted: &Option<String>, name: &str| wanted.as_ref().is_none_or(|wanted| wanted == name);
        self.flows.as_ref().is_some_and(|filter| {
            allows(&self.bss, bss)
                && allows(&filter.direction, direction)
                && allows(&filter.category, category)
                && (filter.stations.is_empty() || filter.stations.iter().any(|listed| listed == station))
        })
    }

    /// Our value for the subject, or `None` where the engine does not give the metric.
    pub(super) fn estimate(&self, results: &Results, metric: Metric) -> Option<Estimate> {
        let is_member = |&member: &stats::Subject| match member {
            stats::Subject::Bss(bss) => self.bss.as_ref().is_none_or(|name| *name == results.bss[bss].name),
            stats::Subject::Flow(flow) => {
                let flow = &results.flows[flow];
                self.has(&flow.bss, &flow.station, flow.direction.name(), flow.category.name())
            }
        };
        let members: Vec<_> = match self.flows {
            Some(_) => results.flow_subjects().filter(is_member).collect(),
            None => results.bss_subjects().filter(is_member).collect(),
        };
        if let [only] = members[..] {
            return results.metrics(only)[metric];
        }
        let combined = |values: Moments| {
            (values.count > 0).then_some(match self.all {
                Some(Combination::Mean) => values.mean,
                _ => values.mean * values.count as f64,
            })
        };
        if results.states.is_some() {
            let values = members.iter().filter_map(|&member| Some(results.metrics(member)[metric]?.mean));
            return combined(values.collect()).map(Estimate::exact);
        }
        // The members are not independent, so they are combined within each replication.
        let within = |replication| members.iter().filter_map(move |&one| results.sample(replication, one)[metric]);
        let values = (0..results.samples.len()).filter_map(|replication| combined(within(replication).collect()));
        values.collect::<Moments>().estimate()
    }

    /// The subject's name, such as `A`, `total` or `A.1+A.2 uplink`.
    pub fn label(&self) -> String {
        let parts =
            [self.all.map(|all| all.name().into()), self.bss.clone(), self.flows.as_ref().map(FlowFilter::label)];
        Vec::from_iter(parts.into_iter().flatten()).join(" ")
    }
}

impl Combination {
    pub fn name(self) -> &'static str {
        ["total", "mean"][self as usize]
    }
}

impl FlowFilter {
    /// Reads the filter of an entry, or `None` if the entry names no flows.
    fn read(entry: &Value, network: &Network) -> Result<Option<FlowFilter>, Problem> {
        let text = |value: &Value| value.as_str().map(String::from);
        let stations = Vec::from_iter(entry["stations"].as_array().into_iter().flatten().filter_map(text));
        if !stations.is_empty() {
            let nodes = (0..network.bss_count()).flat_map(|bss| network.stations(bss));
            let known = indexmap::IndexSet::<String>::from_iter(nodes.map(|node| network.node_name(node)));
            if let Some(name) = stations.iter().find(|&name| !known.contains(name)) {
                let guess = did_you_mean(name, known.iter().map(String::as_str));
                let message = format!("there is no station `{name}`{guess} The first is `{}`", known[0]);
                return Err(Problem::at("stations", message));
            }
        }
        let (direction, category) = (text(&entry["direction"]), text(&entry["category"]));
        let names_flows = !stations.is_empty() || direction.is_some() || category.is_some();
        Ok(names_flows.then_some(FlowFilter { stations, direction, category }))
    }

    pub fn label(&self) -> String {
        let stations = (!self.stations.is_empty()).then(|| self.stations.join("+"));
        Vec::from_iter([stations, self.direction.clone(), self.category.clone()].into_iter().flatten()).join(" ")
    }
}
