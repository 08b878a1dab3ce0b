//! What each BSS asks of the channel. BSSs that ask for different things are never pooled.

use indexmap::IndexMap;

use crate::analysis::stats::{Metric, Packets};
use crate::base::error::Result;
use crate::base::random::Seed;
use crate::control::Rules;
use crate::present::report::choice;
use crate::present::report::layout::Layout;
use crate::scenario::Scenario;
use crate::scenario::traffic::{self, Traffic};
use crate::study::{Row, Study};
use crate::wifi::{Application, Network, SourceSpec};

/// Past this many, the classes are only two: BSSs with a queue, and those without.
const MOST_CLASSES: usize = 8;
const LISTED_NAMES: usize = 2;

/// BSSs are in one class if their traffic is the same at every point that is shown.
pub struct TrafficClasses {
    class_of: IndexMap<String, usize>,
    /// The name of each class, or none at all if there is only one.
    labels: Vec<String>,
}

/// A BSS's traffic at each shown point that has the BSS.
type History = Vec<Option<Vec<Traffic>>>;

impl TrafficClasses {
    pub fn new(study: &Study, layout: &Layout) -> Result<TrafficClasses> {
        let settings = choice::settings(&layout.shown);
        let points =
            settings.iter().flat_map(|at| (0..layout.variant_count()).map(|variant| layout.point(at, variant)));
        let points = Vec::from_iter(points);
        let mut histories = IndexMap::<String, History>::new();
        for (index, &point) in points.iter().enumerate() {
            for bss in study.sweep.scenario(point)?.unplaced_bss() {
                let history = histories.entry(bss.name.clone()).or_insert_with(|| vec![None; points.len()]);
                history[index] = Some(bss.traffic_tables());
            }
        }
        let is_same =
            |a: &History, b: &History| a.iter().zip(b).all(|pair| !matches!(pair, (Some(a), Some(b)) if a != b));
        let has_queue =
            |history: &History| history.iter().flatten().flatten().any(|traffic| traffic.demand.load().is_some());
        let classes = partition(&histories, is_same)
            .or_else(|| partition(&histories, |a, b| has_queue(a) == has_queue(b)))
            .unwrap_or_default();
        let class_of =
            classes.iter().enumerate().flat_map(|(class, names)| names.iter().map(move |&name| (name.into(), class)));
        let labels = classes.iter().filter(|_| classes.len() > 1).map(|names| label(names));
        Ok(TrafficClasses { class_of: class_of.collect(), labels: labels.collect() })
    }

    pub fn of(&self, row: &Row) -> usize {
        self.class_of.get(&row.bss).copied().unwrap_or(0)
    }

    pub fn are_several(&self) -> bool {
        !self.labels.is_empty()
    }

    /// The BSSs of a class, unless they are all there are.
    pub fn label(&self, class: usize) -> Option<&str> {
        self.labels.get(class).map(String::as_str)
    }
}

/// The names in each class, unless the classes are too many.
fn partition(
    histories: &IndexMap<String, History>,
    are_alike: impl Fn(&History, &History) -> bool,
) -> Option<Vec<Vec<&str>>> {
    let mut classes = Vec::<Vec<&str>>::new();
    for (name, history) in histories {
        match classes.iter().position(|class| are_alike(&histories[class[0]], history)) {
            Some(class) => classes[class].push(name),
            None if classes.len() < MOST_CLASSES => classes.push(vec![name]),
            None => return None,
        }
    }
    Some(classes)
}

fn label(names: &[&str]) -> String {
    match names.len() {
        count if count <= LISTED_NAMES => names.join(" and "),
        count => format!("{} and {} others", names[0], count - 1),
    }
}

/// The most that a BSS would carry if nothing were in its way.
#[derive(Clone, Copy)]
pub struct Demand {
    pub mbps: f64,
    /// How many packets a drop can expect, if the BSS has a queue.
    pub packets: Option<f64>,
}

/// The demand of each BSS, in the scenario's order.
pub fn demands(study: &Study, scenario: &Scenario) -> Vec<Demand> {
    let network = Network::new(scenario.deploy(study.run.seed, 0));
    let (rules, measured_s) = (Rules::of_each_flow(&network), study.run.duration_s * study.run.replications as f64);
    let mut demands = vec![Demand { mbps: 0.0, packets: None }; network.bss_count()];
    for SourceSpec { demand, flows, .. } in &network.flows.sources {
        let (of_bss, rules) = (&mut demands[network.flows.specs[flows.start].bss], &rules[flows.start]);
        of_bss.mbps += match *demand {
            traffic::Demand::Load(load) => {
                let trace = network.deployment.shared.trace_of(&load);
                let application =
                    Application::new(&load, trace, network.flows.specs[flows.start].direction, Seed::new(0).stream());
                let (messages_per_s, mbps) = application
                    .map_or((0.0, load.load_mbps.unwrap_or(0.0)), |application| application.mean_rate_and_mbps());
                let packets_per_s =
                    (mbps * 1e6 / f64::from(rules.payload_bits)).max(messages_per_s * f64::from(mbps > 0.0));
                *of_bss.packets.get_or_insert(0.0) += packets_per_s * measured_s;
                mbps
            }
            traffic::Demand::Backlog { alpha: 1.0 } => f64::INFINITY,
            traffic::Demand::Backlog { alpha } => {
                let alone = rules.rates.all().iter().map(|rate| {
                    1e3 * rate.bits_per_ns * rate.success.ns() / (rate.success.ns() + rules.mean_backoff_ns / alpha)
                });
                alone.fold(0.0, f64::max)
            }
        };
    }
    demands
}

impl Demand {
    /// Whether a BSS with a queue delivered nothing although it had packets. The first release kept no counts,
    /// so for its rows the load tells whether any can be expected.
    pub fn is_stuck(&self, row: &Row) -> bool {
        let guessed = || Packets {
            delivered: row.metrics[Metric::DelayMeanMs].is_some().into(),
            lost_to_full_queue: (row.metrics[Metric::LossRatio] > Some(0.0)).into(),
            queued_at_end: self.packets.unwrap_or(0.0) as u64,
            ..Packets::default()
        };
        row.packets.unwrap_or_else(guessed).are_stuck()
    }
}
