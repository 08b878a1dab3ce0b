//! Which swept key runs along the x axis, and which keys tell the series apart. Every other key makes panels.

use std::cmp::Reverse;

use super::layout::{Layout, is_numeric};
use crate::study::ReportOptions;

/// As many series as have a colour of their own, and as many as are drawn if they are asked for.
const MOST_SERIES: usize = 8;
const MOST_SERIES_ASKED_FOR: usize = 16;

#[derive(Clone)]
pub struct Arrangement {
    pub x: Option<usize>,
    pub series: Vec<usize>,
    pub most_series: usize,
}

impl Arrangement {
    /// Follows `options`, and chooses what they leave open. The numeric key with the most values goes on x. The series
    /// are the mechanisms if those are swept, or the kinds of BSS if there are several, or else the values of another key.
    pub fn new(layout: &Layout, options: &ReportOptions, has_unlike_bss: bool) -> Arrangement {
        let find = |key: &String| layout.axes.iter().position(|axis| axis.key == *key);
        let [x, mut series, panels] = [options.x.as_slice(), &options.series, &options.panels]
            .map(|keys| Vec::from_iter(keys.iter().filter_map(find)));
        let is_free = |axis: &usize| ![&x, &series, &panels].iter().any(|placed| placed.contains(axis));
        let mechanism = layout.mechanism_axis.filter(|_| layout.variant_count() > 1).filter(is_free);
        let (free, count) = (Vec::from_iter(layout.varied().filter(is_free)), |axis: usize| layout.shown[axis].len());

        let best_x = free.iter().copied().min_by_key(|&axis| (!is_numeric(&layout.axes[axis]), Reverse(count(axis))));
        let x = x.first().copied().or(best_x).or(mechanism);
        let most_series = if series.is_empty() { MOST_SERIES } else { MOST_SERIES_ASKED_FOR };
        if series.is_empty() {
            // The key with the most values that all fit is best, and else the one that loses the fewest.
            let rank = |&axis: &usize| (count(axis).saturating_sub(MOST_SERIES), Reverse(count(axis)));
            let other = free.into_iter().filter(|&axis| Some(axis) != x && !has_unlike_bss).min_by_key(rank);
            series.extend(mechanism.filter(|&axis| Some(axis) != x).or(other));
        }
        Arrangement { x, series, most_series }
    }

    /// Puts another key on x. If that one told series apart, the two change places.
    pub fn against(&self, x: usize) -> Arrangement {
        let series = self.series.iter().filter_map(|&axis| if axis == x { self.x } else { Some(axis) }).collect();
        Arrangement { x: Some(x), series, ..*self }
    }

    /// Takes the key off x, for a figure with something else on its x axis, such as a CDF.
    pub fn without_x(&self, layout: &Layout) -> Arrangement {
        let mechanism = self.x.filter(|_| self.x == layout.mechanism_axis && self.series.is_empty());
        Arrangement { x: None, series: self.series.iter().copied().chain(mechanism).collect(), ..*self }
    }
}
