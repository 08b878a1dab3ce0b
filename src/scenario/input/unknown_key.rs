//! The message for an unknown key. It looks through the whole format for the place where the key belongs.

use serde_json::Value;

use super::conversion::{converted, is_in_other_unit};
use super::keys::{Key, Kind, names};
use super::offer::{Offer, Place, Remedy, either};
use super::problem::{Problem, Step, at, dotted};
use super::suggest::{bare, nearest};

/// A table of a format, and the way to it.
struct Section {
    /// The way as users write it: empty, or such as `bss[0].mac.`.
    prefix: String,
    path: Vec<Option<Step>>,
    keys: &'static [Key],
}

impl Section {
    fn of(kind: &Kind, place: String, path: Vec<Option<Step>>) -> Option<Section> {
        match kind {
            Kind::Table(keys) => {
                Some(Section { prefix: if place.is_empty() { place } else { place + "." }, path, keys })
            }
            Kind::List(item, ..) => Section::of(item, place + "[…]", [path, vec![None]].concat()),
            Kind::Embedded(inner) | Kind::TableOrList(inner, _) => Section::of(inner, place, path),
            _ => None,
        }
    }

    fn path_to(&self, name: &str) -> Vec<Option<Step>> {
        [&self.path[..], &[Some(name.into())]].concat()
    }

    fn inner(&self) -> impl Iterator<Item = Section> {
        let of_key = |key: &Key| Section::of(&key.kind, format!("{}{}", self.prefix, key.name), self.path_to(key.name));
        self.keys.iter().filter_map(of_key)
    }
}

/// The tables of `format` that hold the last step of `path`, the innermost first.
fn enclosing(format: &Kind, path: &[Step]) -> Vec<Section> {
    let (mut sections, mut kind) = (Vec::new(), format);
    for (depth, step) in path.iter().enumerate() {
        if let Kind::TableOrList(table, list) = kind {
            kind = if matches!(step, Step::Key(_)) { table } else { list };
        }
        kind = match (kind, step) {
            (Kind::List(item, ..), _) => item,
            (Kind::Table(keys), Step::Key(name)) => {
                let outer = &path[..depth];
                sections.extend(Section::of(kind, dotted(outer), outer.iter().cloned().map(Some).collect()));
                keys.iter().find(|key| key.name == name).map_or(kind, |key| &key.kind)
            }
            _ => break,
        };
    }
    sections.reverse();
    sections
}

/// The keys that `pick` finds, in groups by their distance from `path`: in its own table and those inside it, level by
/// level, and then likewise from each table further out.
fn search(format: &Kind, path: &[Step], pick: impl Fn(&Section) -> Option<&'static str>) -> Option<Vec<Vec<Place>>> {
    let place = |section: &Section| {
        let name = pick(section)?;
        // A bare name would be read as one of the table in which the mistake stands.
        let level = if section.path.is_empty() && path.len() > 1 { " at the top level" } else { "" };
        Some(Place { shown: format!("`{}{name}`{level}", section.prefix), path: section.path_to(name) })
    };
    let mut groups = Vec::new();
    for section in enclosing(format, path) {
        let mut level = vec![section];
        while !level.is_empty() {
            groups.push(Vec::from_iter(level.iter().filter_map(place)));
            level = level.iter().flat_map(Section::inner).collect();
        }
    }
    groups.retain(|group| !group.is_empty());
    (!groups.is_empty()).then_some(groups)
}

/// The problem of the key at the end of `path`, which `file` has and its `format` has not.
pub(super) fn problem(format: &Kind, file: &Value, path: Vec<Step>) -> Problem {
    let (message, offer) = advice(format, file, &path).unwrap_or(("unknown key".into(), None));
    Problem { path, message, offers: Vec::from_iter(offer) }
}

fn advice(format: &Kind, file: &Value, path: &[Step]) -> Option<(String, Option<Offer>)> {
    let (Step::Key(unknown), own) = (path.last()?, enclosing(format, path).into_iter().next()?) else { return None };
    let (value, allowed) = (at(file, path), Vec::from_iter(names(own.keys)).join(", "));
    let ending_in = |words: &str| {
        let is_it = |section: &Section, name: &str| {
            let whole = format!("{}{name}", section.prefix);
            bare(name) == bare(words) || (words.contains('.') && bare(&whole).ends_with(&bare(words)))
        };
        search(format, path, |section| names(section.keys).find(|name| is_it(section, name)))
    };
    if let Some(groups) = unknown.rsplit_once('.').and_then(|(_, last)| ending_in(unknown).or_else(|| ending_in(last)))
    {
        let meant = either(&groups[0]);
        let fix = format!("in a file, write {meant} as tables inside each other");
        return Some((format!("unknown key; {fix}. Allowed here: {allowed}"), None));
    }
    let beside = |name: &str| vec![vec![Place { shown: format!("`{name}`"), path: own.path_to(name) }]];
    let near = |keys: &'static [Key]| {
        names(keys).find(|name| is_in_other_unit(unknown, name)).or_else(|| nearest(unknown, names(keys)))
    };
    let whole = |groups| (groups, unknown, value);
    let found = (names(own.keys).find(|name| bare(name) == bare(unknown)).map(beside))
        .or_else(|| ending_in(unknown))
        .or_else(|| near(own.keys).map(beside))
        .map(whole)
        // A section with a wrong name, as in `phy.noise_dbm`, is known by its keys.
        .or_else(|| value.as_object()?.iter().next().and_then(|(key, inner)| Some((ending_in(key)?, key, inner))))
        .or_else(|| search(format, path, |section| near(section.keys)).map(whole));
    let Some((groups, written, value)) = found else {
        return Some((format!("unknown key. Allowed here: {allowed}"), None));
    };
    let Some(Some(Step::Key(meant))) = groups[0][0].path.last() else { return None };
    if groups[0][0].path.len() == 1 && meant == unknown {
        let (clause, is_taken) = ("the top level", !file[meant].is_null() && !file[meant].is_object());
        let fix = if is_taken { "it is written there already, so remove it here" } else { "move it there" };
        let message =
            format!("this key belongs at {clause}, where it holds for everything; {fix}. Allowed here: {allowed}");
        let place = Place { shown: clause.into(), ..groups[0][0].clone() };
        let offer = Offer { clause: clause.into(), remedy: Remedy::Move(vec![vec![place]], value.clone()) };
        return Some((message, (!is_taken).then_some(offer)));
    }
    let (clause, other) = (either(&groups[0]), converted(value, written, meant));
    let there = other.as_ref().map(|other| format!(" Under that name, write {other}.")).unwrap_or_default();
    let message = format!("unknown key; did you mean {clause}?{there} Allowed here: {allowed}");
    Some((message, Some(Offer { clause, remedy: Remedy::Move(groups, other.unwrap_or_else(|| value.clone())) })))
}
