//! A study's warnings, counted for each point and engine, and then told in a few sentences.

use indexmap::{IndexMap, IndexSet};
use rayon::prelude::*;

use super::definition::{Method, Study};
use super::rows::{DropRows, Row};
use crate::analysis::diagnosis::{self, ThroughputSpread, UnusedKeys};
use crate::base::error::Result;
use crate::base::warning::{Warning, WarningCode};
use crate::scenario::Scenario;
use crate::wifi::Network;

/// A sentence lists this many points, and counts the rest.
const LISTED_POINTS: usize = 3;

/// A warning that holds in some drops of one point, as one engine computed them.
pub struct Counted {
    pub point: usize,
    pub engine: Method,
    pub drops: u64,
    /// Whether the rows that it concerns have its code too.
    pub is_in_rows: bool,
    pub warning: Warning,
}

/// What is wrong with the settings, which is known before any drop is computed.
pub struct InputWarnings {
    by_point: Vec<Vec<Warning>>,
    of_unused_keys: Vec<Warning>,
}

impl Study {
    pub(crate) fn input_warnings(&self) -> Result<InputWarnings> {
        let engines = Vec::from_iter(self.engines.iter().map(|engine| engine.name()));
        let at = |point| {
            let (warnings, unused) = diagnosis::of_settings(&self.sweep.scenario(point)?, &engines);
            Ok((vec![warnings], unused))
        };
        let join = |(mut all, unused): (Vec<_>, UnusedKeys), (more, further)| {
            all.extend(more);
            Ok((all, unused.and(further)))
        };
        let found: Result<_> = (0..self.sweep.point_count()).into_par_iter().map(at).try_reduce(Default::default, join);
        found.map(|(by_point, unused)| InputWarnings { by_point, of_unused_keys: unused.warnings() })
    }
}

impl InputWarnings {
    fn at(&self, study: &Study, point: usize, engine: Method) -> impl Iterator<Item = Counted> {
        let all = self.by_point[point].iter().chain(&self.of_unused_keys).cloned();
        all.map(move |warning| Counted { point, engine, drops: study.drops, is_in_rows: false, warning })
    }

    pub fn digest(&self, study: &Study) -> Vec<Warning> {
        let mut digest = Digest::default();
        (0..self.by_point.len()).for_each(|point| digest.add(&Vec::from_iter(self.at(study, point, study.engines[0]))));
        digest.warnings(study)
    }
}

/// Follows the drops of a study in their order.
pub struct WarningTally<'a> {
    study: &'a Study,
    of_input: InputWarnings,
    /// The tally of each engine at the point at hand.
    engines: Vec<EngineTally>,
    digest: Digest,
}

#[derive(Clone, Default)]
struct EngineTally {
    found: IndexMap<WarningCode, Found>,
    /// The spread of each BSS's throughput, where each drop is a single run.
    spreads: IndexMap<String, ThroughputSpread>,
    first_error: Option<String>,
}

#[derive(Clone, Default)]
struct Found {
    drops: u64,
    first_drop: u64,
    bss: IndexSet<String>,
}

impl<'a> WarningTally<'a> {
    pub fn new(study: &'a Study) -> Result<WarningTally<'a>> {
        let engines = vec![EngineTally::default(); study.engines.len()];
        Ok(WarningTally { study, of_input: study.input_warnings()?, engines, digest: Digest::default() })
    }

    /// Takes in a drop. After the last of a point, it returns that point's warnings.
    pub fn add(&mut self, drop: &DropRows) -> Result<Vec<Counted>> {
        let (study, point) = (self.study, drop.point);
        self.engines.iter_mut().zip(drop.by_engine()).for_each(|(tally, rows)| tally.add(drop.drop, rows));
        if drop.drop + 1 < study.drops {
            return Ok(Vec::new());
        }
        let (scenario, mut all) = (study.sweep.scenario(point)?, Vec::new());
        for (tally, &engine) in self.engines.iter_mut().map(std::mem::take).zip(&study.engines) {
            all.extend(self.of_input.at(study, point, engine));
            all.extend(tally.finish(study, &scenario, point, engine));
        }
        self.digest.add(&all);
        Ok(all)
    }

    /// A few sentences for the whole study.
    pub fn finish(self) -> Vec<Warning> {
        self.digest.warnings(self.study)
    }
}

impl EngineTally {
    fn add(&mut self, drop: u64, rows: &[Row]) {
        let mut counted = Vec::new();
        for row in rows {
            for code in row.warnings.iter().chain(row.error.is_some().then_some(WarningCode::NotComputed)) {
                let found = self.found.entry(code).or_insert_with(|| Found { first_drop: drop, ..Found::default() });
                if !found.bss.contains(&row.bss) {
                    found.bss.insert(row.bss.clone());
                }
                if !counted.contains(&code) {
                    counted.push(code);
                    found.drops += 1;
                }
            }
            if let Some((noise_mbps, attempts)) = row.noise_mbps.zip(row.attempts) {
                self.spreads.entry(row.bss.clone()).or_default().add(&row.metrics, noise_mbps, attempts);
            }
        }
        self.first_error = self.first_error.take().or_else(|| rows[0].error.clone());
    }

    fn finish(mut self, study: &Study, scenario: &Scenario, point: usize, engine: Method) -> Vec<Counted> {
        let of_point = |warning| Counted { point, engine, drops: study.drops, is_in_rows: false, warning };
        let mut all = Vec::new();
        // On fixed positions the drops are replications, and may disagree as those of a run do.
        if scenario.has_fixed_layout() {
            let spreads = self.spreads.iter().map(|(name, spread)| (name.as_str(), spread));
            if let Some(warning) = diagnosis::of_drops(spreads) {
                self.found.shift_remove(&warning.code);
                all.push(of_point(warning));
            }
        }
        for (code, Found { drops, first_drop, bss }) in self.found {
            let example = match (code, &self.first_error) {
                (WarningCode::NotComputed, Some(error)) => diagnosis::not_computed(error.clone()),
                _ => diagnosis::recalled(code, &Network::new(scenario.deploy(study.run.seed, first_drop))),
            };
            all.push(Counted { drops, is_in_rows: true, ..of_point(example.about(bss.iter().map(String::as_str))) });
        }
        all.extend(diagnosis::unlike_bss(scenario).map(of_point));
        all.sort_by_key(|counted| counted.warning.code);
        all
    }
}

/// The warnings of all points, by their code and their place among those of one point that have it.
#[derive(Default)]
struct Digest(IndexMap<(WarningCode, usize), AcrossPoints>);

struct AcrossPoints {
    example: Warning,
    engine: Method,
    bss: IndexSet<String>,
    /// Each point, and the most drops in which an engine had it.
    points: IndexMap<usize, u64>,
}

impl Digest {
    fn add(&mut self, of_point: &[Counted]) {
        for (index, Counted { point, engine, drops, warning, .. }) in of_point.iter().enumerate() {
            let is_alike = |other: &&Counted| other.engine == *engine && other.warning.code == warning.code;
            let place = of_point[..index].iter().filter(is_alike).count();
            let gathered = self.0.entry((warning.code, place)).or_insert_with(|| AcrossPoints {
                example: warning.clone(),
                engine: *engine,
                bss: IndexSet::new(),
                points: IndexMap::new(),
            });
            gathered.bss.extend(warning.bss.iter().cloned());
            let most = gathered.points.entry(*point).or_default();
            *most = (*drops).max(*most);
        }
    }

    fn warnings(mut self, study: &Study) -> Vec<Warning> {
        self.0.sort_keys();
        let told = |AcrossPoints { example, engine, bss, points }: AcrossPoints| {
            let example = example.about(bss.iter().map(String::as_str));
            let drops: u64 = points.values().sum();
            match example.code {
                WarningCode::NotComputed => example.during(format_args!(
                    "{drops} drops could not be computed, and the `error` column says why. The first was at {}",
                    engine.name()
                )),
                _ if drops == study.total_drops() => example,
                _ => example.during(whereabouts(study, &points)),
            }
        };
        self.0.into_values().map(told).collect()
    }
}

fn whereabouts(study: &Study, points: &IndexMap<usize, u64>) -> String {
    let at = |(&point, drops): (&usize, &u64)| match study.sweep.describe(point).as_str() {
        "" => format!("in {drops} of {} drops", study.drops),
        values => format!("in {drops} of {} drops at {values}", study.drops),
    };
    let mut places = Vec::from_iter(points.iter().take(LISTED_POINTS).map(at));
    let more = points.len() - places.len();
    places.extend((more > 0).then(|| format!("and at {more} more points, which warnings.csv lists")));
    places.join("; ")
}
