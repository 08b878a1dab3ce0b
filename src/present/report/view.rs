//! What the sections share: the groups of BSSs, their names and looks, and the shape of a table.

use std::cell::RefCell;
use std::collections::BTreeSet;

use indexmap::IndexSet;

use super::arrangement::Arrangement;
use super::choice::{self, Setting};
use super::gather::{Gathered, Group, Members, Stats};
use super::layout::{Layout, is_numeric};
use crate::present::figure::{Cell, Look, Page};
use crate::scenario::settings::Mechanism;
use crate::study::{Method, ReportOptions, Study};

pub struct View<'a> {
    pub study: &'a Study,
    pub options: &'a ReportOptions,
    pub layout: &'a Layout<'a>,
    pub gathered: &'a Gathered,
    pub arrangement: Arrangement,
    /// The groups of like BSSs.
    pub groups: Vec<Group>,
    /// The groups of all BSSs together.
    pub wholes: Vec<Group>,
    /// Whether the BSSs of some drop differ in their mechanism.
    pub is_mixed: bool,
    /// The series that are no mechanism, in the order in which they got their looks. Each keeps its look in all figures.
    others: RefCell<IndexSet<String>>,
}

/// The groups that figures show: those of the most detailed engine, and of the chain.
pub fn drawn(groups: &[Group]) -> Vec<Group> {
    let most_detailed = groups.iter().map(|group| group.engine).max();
    groups
        .iter()
        .copied()
        .filter(|group| group.engine == Method::Chain || Some(group.engine) == most_detailed)
        .collect()
}

impl<'a> View<'a> {
    pub fn new(study: &'a Study, options: &'a ReportOptions, layout: &'a Layout, gathered: &'a Gathered) -> View<'a> {
        let all = BTreeSet::from_iter(gathered.stats.keys().map(|key| key.1));
        let (groups, wholes) = all.into_iter().partition(|group| group.members.is_some());
        let mechanisms =
            Vec::from_iter(gathered.stats.keys().filter_map(|key| Some((key.0, key.1.members?.mechanism))));
        let is_mixed = mechanisms.windows(2).any(|pair| pair[0].0 == pair[1].0 && pair[0].1 != pair[1].1);
        let arrangement = Arrangement::new(layout, options, is_mixed || gathered.classes.are_several());
        View { study, options, layout, gathered, arrangement, groups, wholes, is_mixed, others: RefCell::default() }
    }

    pub fn has_unlike_bss(&self) -> bool {
        self.is_mixed || self.gathered.classes.are_several()
    }

    /// Whether the sections draw their quantities against the key on x: if it is a number, or was asked for.
    pub fn has_trends(&self) -> bool {
        self.options.x.is_some() || self.arrangement.x.is_some_and(|x| is_numeric(&self.layout.axes[x]))
    }

    pub fn stats(&self, setting: &Setting, group: Group) -> Option<&Stats> {
        self.gathered.stats.get(&(self.layout.point(setting, group.variant), group))
    }

    /// The mechanism that a variant stands for, or else the one that all BSSs have at every point.
    fn mechanism_of(&self, variant: usize) -> Option<Mechanism> {
        let is_everywhere =
            |mechanism| self.groups.iter().flat_map(|group| group.members).all(|one| one.mechanism == mechanism);
        Mechanism::ALL.into_iter().find(|&mechanism| match self.layout.mechanism_axis {
            Some(axis) => self.layout.axes[axis].values[variant] == mechanism.name(),
            None => is_everywhere(mechanism),
        })
    }

    /// The mechanism that a variant gives other BSSs, where these keep their own.
    fn beside(&self, variant: usize, members: Members) -> Option<Mechanism> {
        self.mechanism_of(variant).filter(|&swept| self.layout.variant_count() > 1 && swept != members.mechanism)
    }

    /// What tells a group's series from all others, even if their labels are the same.
    pub fn identity(&self, group: Group) -> String {
        format!(
            "{} {:?}",
            group.variant,
            group.members.filter(|_| self.has_unlike_bss() || self.mechanism_of(group.variant).is_none())
        )
    }

    pub fn name(&self, group: Group) -> String {
        let title = |mechanism| self.layout.words.mechanism(mechanism);
        let Some(members) = group.members else {
            return self.mechanism_of(group.variant).map_or("all BSSs".into(), title);
        };
        let name = match self.beside(group.variant, members) {
            Some(other) => format!("{} BSSs beside {}", title(members.mechanism), title(other)),
            None if self.is_mixed => format!("{} BSSs", title(members.mechanism)),
            None => title(members.mechanism),
        };
        self.gathered.classes.label(members.class).map_or_else(|| name.clone(), |class| format!("{class}: {name}"))
    }

    /// A mechanism's look goes to its first BSSs, those that the sweep gives it before those that merely keep it.
    pub fn look(&self, group: Group) -> Look {
        let rank = |group: &Group| {
            group.members.map(|members| (self.beside(group.variant, members).is_some(), members, group.variant))
        };
        let own = match group.members {
            None => self.mechanism_of(group.variant),
            Some(Members { mechanism, .. }) => {
                let first = self.groups.iter().filter_map(rank).filter(|other| other.1.mechanism == mechanism).min();
                (first == rank(&group)).then_some(mechanism)
            }
        };
        own.map_or_else(|| self.other_look(&self.identity(group)), Look::of)
    }

    pub fn other_look(&self, identity: &str) -> Look {
        Look::other(self.others.borrow_mut().insert_full(identity.into()).0)
    }

    /// Adds a table with a row for each setting and group for which `cells` gives one. Each row ends with the codes of
    /// the warnings that bear on it.
    pub fn table(
        &self,
        groups: &[Group],
        page: &mut Page,
        header: &[impl AsRef<str>],
        cells: impl Fn(&Setting, Group) -> Option<Vec<Cell>>,
    ) {
        let (layout, warnings) = (self.layout, &self.gathered.warnings);
        let mut names = Vec::from_iter(layout.varied().map(|axis| layout.key_label(axis)));
        names.extend(["mechanism", "engine"].into_iter().chain(header.iter().map(AsRef::as_ref)).map(String::from));
        names.extend((!warnings.digest.is_empty()).then(|| "warnings".into()));
        let mut rows = Vec::new();
        for setting in choice::settings(&layout.shown) {
            for (group, cells) in groups.iter().filter_map(|&group| Some((group, cells(&setting, group)?))) {
                let values = layout.varied().map(|axis| layout.value(axis, setting[axis]));
                let lead = values.chain([self.name(group), group.engine.name().into()]);
                let codes = self.stats(&setting, group).map(|stats| stats.warnings.without(warnings.hidden));
                rows.push(
                    lead.map(Cell::from).chain(cells).chain(codes.map(|codes| codes.to_string().into())).collect(),
                );
            }
        }
        page.table(&names, rows);
    }
}
