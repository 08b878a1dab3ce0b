//! What the sections share: the groups of BSSs, their names and colours, and the shape of a table.

use std::collections::BTreeSet;

use super::gather::{Gathered, Group, Stats};
use super::layout::{self, Layout, Setting};
use crate::figure::{Cell, Key, Page, Series, colour_of, nth_colour};
use crate::scenario::settings::Mechanism;
use crate::stats::Estimate;
use crate::study::{Method, Study};

const MISSING: &str = "–";
/// For a second group of one mechanism, those least like the mechanisms' own first.
const SPARE_COLOURS: [usize; 5] = [5, 4, 6, 3, 7];

pub struct View<'a> {
    pub study: &'a Study,
    pub layout: &'a Layout<'a>,
    pub gathered: &'a Gathered,
    pub groups: Vec<Group>,
    /// The groups in figures: those of the most detailed engine, and of the chain.
    pub drawn: Vec<Group>,
    /// Whether the BSSs of some drop differ in their mechanism.
    pub is_mixed: bool,
}

/// Such as `12.3 ± 0.4`.
pub fn estimate_text(estimate: Option<Estimate>, decimals: usize) -> String {
    match estimate {
        Some(Estimate { mean, ci95: Some(ci95) }) => format!("{mean:.decimals$} ± {ci95:.decimals$}"),
        Some(Estimate { mean, .. }) => format!("{mean:.decimals$}"),
        None => MISSING.into(),
    }
}

/// A grid of three columns would leave the fourth panel alone.
pub fn columns_for(panels: usize) -> usize {
    if panels == 4 { 2 } else { 3 }
}

impl<'a> View<'a> {
    pub fn new(study: &'a Study, layout: &'a Layout, gathered: &'a Gathered) -> View<'a> {
        let groups = Vec::from_iter(gathered.stats.keys().map(|key| key.1).collect::<BTreeSet<_>>());
        let most_detailed = groups.iter().map(|group| group.engine).max();
        let is_drawn = |group: &Group| group.engine == Method::Chain || Some(group.engine) == most_detailed;
        let drawn = groups.iter().copied().filter(is_drawn).collect();
        let mut neighbours = gathered.stats.keys().zip(gathered.stats.keys().skip(1));
        let is_mixed = neighbours.any(|(a, b)| a.0 == b.0 && a.1.mechanism != b.1.mechanism);
        View { study, layout, gathered, groups, drawn, is_mixed }
    }

    pub fn stats(&self, setting: &Setting, group: Group) -> Option<&Stats> {
        self.gathered.stats.get(&(self.layout.point(setting, group.variant), group))
    }

    /// Whether the BSSs keep their own mechanism under a variant that gives others another.
    fn is_bystander(&self, group: Group) -> bool {
        let is_other = |axis| self.layout.value(axis, group.variant) != group.mechanism.name();
        self.layout.variant_count() > 1 && self.layout.mechanism_axis.is_some_and(is_other)
    }

    fn name(&self, group: Group) -> String {
        let mechanism = group.mechanism.title();
        match self.layout.mechanism_axis.filter(|_| self.is_bystander(group)) {
            Some(axis) => {
                let variant = self.layout.value(axis, group.variant);
                let other = Mechanism::ALL.into_iter().find(|other| other.name() == variant);
                format!("{mechanism} BSSs beside {}", other.map_or(&*variant, |other| other.title()))
            }
            None if self.is_mixed => format!("{mechanism} BSSs"),
            None => mechanism.into(),
        }
    }

    pub fn key(&self, group: Group) -> Key {
        let bystanders = self.groups.iter().filter(|&&other| self.is_bystander(other));
        let bystanders: BTreeSet<_> = bystanders.map(|other| (other.variant, other.mechanism)).collect();
        let is_colour_taken = self.groups.iter().any(|&other| {
            other.mechanism == group.mechanism && (!self.is_bystander(other) || other.variant < group.variant)
        });
        let colour = match bystanders.iter().position(|&other| other == (group.variant, group.mechanism)) {
            Some(index) if is_colour_taken => nth_colour(SPARE_COLOURS[index % SPARE_COLOURS.len()]),
            _ => colour_of(group.mechanism),
        };
        let is_beside_simulation =
            group.engine == Method::Chain && self.drawn.iter().any(|g| g.engine != Method::Chain);
        Key::new(format!("{}, {}", self.name(group), group.engine.name()), colour).dashed(is_beside_simulation)
    }

    /// A series for each of `groups`, with an entry for each of `settings`.
    pub fn series<T>(
        &self,
        groups: &[Group],
        settings: &[Setting],
        entry: impl Fn(&Setting, Group) -> T,
    ) -> Vec<Series<T>> {
        groups.iter().map(|&group| self.key(group).with(settings.iter().map(|at| entry(at, group)))).collect()
    }

    /// The names of settings as categories, and the label of their axis.
    pub fn categories(&self, settings: &[Setting]) -> (Vec<String>, String) {
        let label = Vec::from_iter(self.layout.varied().map(|axis| self.layout.axis_label(axis))).join("; ");
        (settings.iter().map(|setting| self.layout.values(setting).join("; ")).collect(), label)
    }

    /// A table with a row for each setting and group for which `cells` gives one.
    pub fn table(&self, page: &mut Page, header: &[&str], cells: impl Fn(&Setting, Group) -> Option<Vec<Cell>>) {
        let mut names = self.layout.keys();
        names.extend(["mechanism", "engine"].iter().chain(header).map(|&name| name.into()));
        let mut rows = Vec::new();
        for setting in layout::settings(&self.layout.shown) {
            for (group, cells) in self.groups.iter().filter_map(|&group| Some((group, cells(&setting, group)?))) {
                let lead =
                    self.layout.values(&setting).into_iter().chain([self.name(group), group.engine.name().into()]);
                rows.push(lead.map(Cell::from).chain(cells).collect());
            }
        }
        page.table(&names, rows);
    }
}
