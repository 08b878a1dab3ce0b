//! Which points of a sweep a report shows, and what they are called.
//!
//! The values of one key that sets a mechanism are the *variants*, which are compared with each other. The values of all
//! the other keys make a *setting*.

use serde_json::Value;

use super::choice::{Choice, Setting, replaced, thin};
use super::words::{Words, sets_mechanism};
use crate::scenario::settings::Mechanism;
use crate::study::{Axis, Study};

const MOST_SETTINGS: usize = 300;

pub struct Layout<'a> {
    study: &'a Study,
    pub words: Words,
    pub axes: &'a [Axis],
    pub mechanism_axis: Option<usize>,
    /// Numbers are in rising order, and the mechanism key has only its first position.
    pub shown: Choice,
    pub all_settings: usize,
    /// The key and position that turn a point into the one it is compared with.
    pub baseline: Option<(usize, usize)>,
}

pub fn is_numeric(axis: &Axis) -> bool {
    axis.values.iter().all(Value::is_number)
}

impl<'a> Layout<'a> {
    pub fn new(study: &'a Study, words: Words) -> Layout<'a> {
        let axes = &study.sweep.axes[..];
        let rank = |&axis: &usize| (axes[axis].values.len() == 1, axes[axis].key != "mechanism");
        let mechanism_axis = (0..axes.len()).filter(|&axis| sets_mechanism(&axes[axis].key)).min_by_key(rank);
        let ordered = |(index, axis): (usize, &Axis)| {
            let mut positions = Vec::from_iter(0..if Some(index) == mechanism_axis { 1 } else { axis.values.len() });
            if is_numeric(axis) {
                let number = |&at: &usize| axis.values[at].as_f64().unwrap_or_default();
                positions.sort_by(|a, b| number(a).total_cmp(&number(b)));
            }
            positions
        };
        let all: Choice = axes.iter().enumerate().map(ordered).collect();
        let find = |axis: usize, value: Value| Some((axis, axes[axis].values.iter().position(|v| *v == value)?));
        let none_converted = || find(axes.iter().position(|axis| axis.key.ends_with(".first.count"))?, 0.into());
        let baseline = mechanism_axis.and_then(|axis| find(axis, Mechanism::Dcf.name().into())).or_else(none_converted);
        let (shown, all_settings) = (thin(&all, MOST_SETTINGS), all.iter().map(Vec::len).product());
        Layout { study, words, axes, mechanism_axis, shown, all_settings, baseline }
    }

    pub fn variant_count(&self) -> usize {
        self.mechanism_axis.map_or(1, |axis| self.axes[axis].values.len())
    }

    /// The number of shown points, times that of the engines.
    pub fn shown_computations(&self) -> usize {
        self.shown.iter().map(Vec::len).product::<usize>() * self.variant_count() * self.study.engines.len()
    }

    pub fn point(&self, setting: &Setting, variant: usize) -> usize {
        let positions = self.mechanism_axis.map_or_else(|| setting.clone(), |axis| replaced(setting, axis, variant));
        self.study.sweep.point_at(&positions)
    }

    /// The variant of a point, if the point is shown.
    pub fn variant_shown_at(&self, point: usize) -> Option<usize> {
        let mut positions = self.study.sweep.positions(point);
        let variant = self.mechanism_axis.map_or(0, |axis| std::mem::take(&mut positions[axis]));
        positions.iter().zip(&self.shown).all(|(position, shown)| shown.contains(position)).then_some(variant)
    }

    pub fn baseline_of(&self, point: usize) -> Option<usize> {
        let (axis, position) = self.baseline?;
        Some(self.study.sweep.point_at(&replaced(&self.study.sweep.positions(point), axis, position)))
    }

    /// The keys in which settings differ.
    pub fn varied(&self) -> impl Iterator<Item = usize> {
        (0..self.axes.len()).filter(|&axis| Some(axis) != self.mechanism_axis && self.axes[axis].values.len() > 1)
    }

    pub fn key_label(&self, axis: usize) -> String {
        self.words.key(&self.axes[axis].key).label()
    }

    pub fn value(&self, axis: usize, position: usize) -> String {
        self.words.value(&self.axes[axis].key, &self.axes[axis].values[position])
    }

    /// The values of some keys, such as `cubicle side = 4 m, RTS/CTS = off`.
    pub fn equations(&self, positions: impl IntoIterator<Item = (usize, usize)>) -> String {
        let equation =
            |(axis, at): (usize, usize)| self.words.equation(&self.axes[axis].key, &self.axes[axis].values[at]);
        Vec::from_iter(positions.into_iter().map(equation)).join(", ")
    }

    pub fn describe(&self, point: usize) -> String {
        self.equations(self.study.sweep.positions(point).into_iter().enumerate())
    }
}
