//! The part of a sweep that one figure shows: its panels, the settings along its x axis, and its series.

use indexmap::IndexMap;

use super::arrangement::Arrangement;
use super::choice::{self, Choice, Setting};
use super::gather::Group;
use super::layout::is_numeric;
use super::view::View;
use crate::present::figure::{Canvas, Figure, Key, Panel, Plot, Point, Series};
use crate::study::Method;

const MOST_CATEGORIES: usize = 20;

pub struct Selection<'a> {
    view: &'a View<'a>,
    arrangement: Arrangement,
    groups: Vec<Group>,
    /// The positions that are drawn, with those of the mechanism key among them.
    choice: Choice,
    /// A sentence for the caption, if settings are left out for want of room.
    pub note: String,
}

/// A grid of three columns would leave the fourth panel alone.
pub fn columns_for(panels: usize) -> usize {
    if panels == 4 { 2 } else { 3 }
}

impl<'a> Selection<'a> {
    /// Takes at most `most_places` combinations of the keys that are neither on x nor in the series, among the values at
    /// which some group has data.
    pub fn new(
        view: &'a View,
        arrangement: Arrangement,
        groups: &[Group],
        most_places: usize,
        has_data: impl Fn(&Setting, Group) -> bool,
    ) -> Selection<'a> {
        let (layout, mut all) = (view.layout, view.layout.shown.clone());
        if let Some(axis) = layout.mechanism_axis {
            all[axis] = Vec::from_iter(0..layout.variant_count());
        }
        let mut selection = Selection { view, arrangement, groups: groups.into(), choice: all, note: String::new() };
        let with_data =
            choice::narrowed(&selection.choice, |at| selection.groups_at(at).any(|group| has_data(at, group)));
        selection.choice = with_data.clone();
        let Arrangement { x, series, most_series } = selection.arrangement.clone();
        selection.thin(&selection.place_keys(), most_places.max(1));
        selection.thin(&series, most_series);
        selection.thin(x.filter(|&axis| !is_numeric(&layout.axes[axis])).as_slice(), MOST_CATEGORIES);
        if selection.choice != with_data || choice::settings(&layout.shown).len() < layout.all_settings {
            let count: usize = layout.varied().map(|axis| selection.choice[axis].len()).product();
            selection.note =
                format!(" Shown: {count} of the {} settings, spread evenly over each key.", layout.all_settings);
        }
        selection
    }

    /// Thins the selection for a figure of bars, which has room for only so many values on x even if they are numbers.
    pub fn for_bars(mut self) -> Selection<'a> {
        if let Some(x) = self.arrangement.x.filter(|&x| self.choice[x].len() > MOST_CATEGORIES) {
            self.thin(&[x], MOST_CATEGORIES);
            self.note += &format!(" The x axis has {MOST_CATEGORIES} of its key's values.");
        }
        self
    }

    fn thin(&mut self, axes: &[usize], most: usize) {
        let kept = choice::thin(&axes.iter().map(|&axis| self.choice[axis].clone()).collect(), most);
        axes.iter().zip(kept).for_each(|(&axis, positions)| self.choice[axis] = positions);
    }

    fn groups_at(&self, setting: &Setting) -> impl Iterator<Item = Group> {
        let variant = self.view.layout.mechanism_axis.map_or(0, |axis| setting[axis]);
        self.groups.iter().copied().filter(move |group| group.variant == variant)
    }

    /// The keys in which the places differ.
    fn place_keys(&self) -> Vec<usize> {
        let (axes, Arrangement { x, series, .. }) = (self.view.layout.axes, &self.arrangement);
        (0..axes.len())
            .filter(|axis| axes[*axis].values.len() > 1 && Some(*axis) != *x && !series.contains(axis))
            .collect()
    }

    /// `setting` with each combination of the values of some keys.
    fn varying(&self, setting: &Setting, axes: &[usize]) -> Vec<Setting> {
        let positions =
            |(axis, &at): (usize, &usize)| if axes.contains(&axis) { self.choice[axis].clone() } else { vec![at] };
        choice::settings(&setting.iter().enumerate().map(positions).collect())
    }

    /// A setting for each panel, or for each category of a figure that has no key on x.
    pub fn places(&self) -> Vec<Setting> {
        self.varying(&self.choice.iter().map(|positions| positions[0]).collect(), &self.place_keys())
    }

    pub fn along_x(&self, place: &Setting) -> Vec<Setting> {
        self.varying(place, self.arrangement.x.as_slice())
    }

    pub fn title(&self, place: &Setting) -> String {
        self.view.layout.equations(self.place_keys().into_iter().map(|axis| (axis, place[axis])))
    }

    /// The names of settings as categories, and the label of their axis.
    pub fn categories(&self, settings: &[Setting]) -> (Vec<String>, String) {
        let (layout, axes) = (self.view.layout, self.arrangement.x.map_or_else(|| self.place_keys(), |x| vec![x]));
        let name =
            |setting: &Setting| Vec::from_iter(axes.iter().map(|&axis| layout.value(axis, setting[axis]))).join("; ");
        (
            settings.iter().map(name).collect(),
            Vec::from_iter(axes.iter().map(|&axis| layout.key_label(axis))).join("; "),
        )
    }

    /// The keys of the series other than the mechanism, and whether a series is named after its group of BSSs too.
    fn naming(&self) -> (Vec<usize>, bool) {
        let (series, mechanism) = (&self.arrangement.series, self.view.layout.mechanism_axis);
        let keys = Vec::from_iter(series.iter().copied().filter(|&axis| Some(axis) != mechanism));
        let has_unlike = self.view.has_unlike_bss() && self.groups.iter().any(|group| group.members.is_some());
        let names_group = keys.is_empty() || keys.len() < series.len() || has_unlike;
        (keys, names_group)
    }

    /// The key of the series that holds a group at a setting, after a name that no other series has.
    fn key(&self, setting: &Setting, group: Group) -> (String, Key) {
        let (view, (keys, names_group)) = (self.view, self.naming());
        let positions = Vec::from_iter(keys.iter().map(|&axis| (axis, setting[axis])));
        let mut parts = Vec::from_iter(names_group.then(|| view.name(group)));
        let identity = format!("{positions:?} {:?}", names_group.then(|| view.identity(group)));
        let look = if keys.is_empty() { view.look(group) } else { view.other_look(&identity) };
        match positions[..] {
            [] => {}
            [(axis, position)] if !names_group => parts.push(view.layout.value(axis, position)),
            _ => parts.push(view.layout.equations(positions)),
        }
        let is_of_chain = group.engine == Method::Chain;
        if is_of_chain || view.study.engines.len() > 1 {
            parts.push(group.engine.title().into());
        }
        (format!("{identity} {is_of_chain}"), Key::new(parts.join(", "), look.of_chain(is_of_chain)))
    }

    /// The series that have something to show, each with an entry for each of `settings`.
    pub fn series<T>(
        &self,
        settings: &[Setting],
        entry: impl Fn(&Setting, Group) -> Option<T>,
    ) -> Vec<Series<Option<T>>> {
        let mut all = IndexMap::new();
        for (index, setting) in settings.iter().enumerate() {
            for setting in self.varying(setting, &self.arrangement.series) {
                for group in self.groups_at(&setting) {
                    let (identity, key) = self.key(&setting, group);
                    let series = all.entry(identity).or_insert_with(|| key.with(settings.iter().map(|_| None)));
                    // Where a case sets the mechanism, two groups share a series, and only one of them has this entry.
                    series.data[index] = series.data[index].take().or_else(|| entry(&setting, group));
                }
            }
        }
        all.into_values().filter(|series| series.data.iter().any(Option::is_some)).collect()
    }

    pub fn curves(&self, place: &Setting, curve: impl Fn(&Setting, Group) -> Option<Vec<Point>>) -> Plot {
        let all = self.series(std::slice::from_ref(place), curve).into_iter();
        Plot::Curves(all.map(|series| series.key.with(series.data.into_iter().flatten().flatten())).collect())
    }

    pub fn draw(&self, title: &str, columns: usize, panels: Vec<Panel>) -> Canvas {
        let legend_title = match self.naming() {
            (keys, false) if keys.len() == 1 => self.view.layout.key_label(keys[0]),
            _ => String::new(),
        };
        Figure { legend_title, ..Figure::new(title, columns, panels) }.draw()
    }
}
