//! Quantities against the key on x: lines if its values are numbers, and bars if they are not.

use super::arrangement::Arrangement;
use super::choice::Setting;
use super::gather::{Group, Stats};
use super::layout::is_numeric;
use super::selection::{Selection, columns_for};
use super::view::View;
use crate::analysis::stats::Metric;
use crate::present::figure::{Axis, Bar, Canvas, LOST, Panel, Plot, Point, Reading};
use crate::study::Quantity;

const MOST_PANELS: usize = 12;
const MOST_ROWS: usize = 6;
/// Bars with more categories than this need the whole width of a figure, and fewer rows of them fit.
const MOST_CATEGORIES_SIDE_BY_SIDE: usize = 6;
const MOST_ROWS_OF_WIDE_BARS: usize = 3;
/// A log axis has its ticks at the swept values, if they are no more than this.
const MOST_OWN_TICKS: usize = 11;

type Reader<'a> = Box<dyn Fn(&Setting, Group) -> Option<Reading> + 'a>;

/// The y axis of a panel, and how to find what a group has at a setting.
pub struct Trend<'a> {
    pub axis: Axis,
    pub read: Reader<'a>,
}

impl<'a> Trend<'a> {
    pub fn new<R: Into<Reading>>(view: &'a View, axis: Axis, read: impl Fn(&Stats) -> Option<R> + 'a) -> Trend<'a> {
        Trend { axis, read: Box::new(move |setting, group| read(view.stats(setting, group)?).map(Into::into)) }
    }

    pub fn of(view: &'a View, quantity: Quantity) -> Trend<'a> {
        let axis = Axis::linear(view.layout.words.quantity(quantity).label());
        match quantity {
            Quantity::TotalThroughput => Trend::new(view, axis, |stats| stats.total_throughput),
            Quantity::Fairness => Trend::new(view, axis.between(0.0, 1.0), |stats| stats.fairness),
            Quantity::LeastThroughput => Trend::new(view, axis, |stats| stats.least_throughput),
            Quantity::StarvedDrops => Trend::new(view, axis.between(0.0, 100.0), |stats| stats.starved_pct),
            Quantity::Mean(metric) => match most_loss(metric) {
                None => Trend::new(view, axis, move |stats| stats.means[metric]),
                Some(most) => Trend::new(view, Axis { is_log: true, ..axis }, move |stats| {
                    let is_lost = stats.queues.as_ref().is_some_and(|queues| queues.tail.share_endless() > most);
                    if is_lost { Some(LOST.into()) } else { stats.means[metric].map(Reading::from) }
                }),
            },
        }
    }
}

/// For a delay of packets, the share of them that may be lost before the delay of the others would mislead.
pub fn most_loss(metric: Metric) -> Option<f64> {
    match metric {
        Metric::DelayP50Ms => Some(0.5),
        Metric::DelayP95Ms => Some(0.05),
        Metric::DelayMeanMs | Metric::DelayP99Ms => Some(0.01),
        Metric::DelayP999Ms => Some(0.001),
        _ => None,
    }
}

/// A figure of some trends, at each of a few values of the keys that make panels.
#[derive(Clone, Copy)]
pub struct Trends<'a> {
    pub title: &'a str,
    pub arrangement: &'a Arrangement,
    pub groups: &'a [Group],
    pub trends: &'a [Trend<'a>],
}

impl Trends<'_> {
    /// Returns the picture, and a sentence on what it leaves out.
    pub fn draw(&self, view: &View) -> (Canvas, String) {
        self.draw_with(view, self.arrangement.x.filter(|&axis| is_numeric(&view.layout.axes[axis])))
    }

    pub fn draw_bars(&self, view: &View) -> (Canvas, String) {
        self.draw_with(view, None)
    }

    /// Draws lines against the key `numeric`, and bars if there is none.
    fn draw_with(&self, view: &View, numeric: Option<usize>) -> (Canvas, String) {
        let (layout, Trends { title, arrangement, groups, trends }) = (view.layout, *self);
        let is_wide =
            numeric.is_none() && arrangement.x.is_some_and(|x| layout.shown[x].len() > MOST_CATEGORIES_SIDE_BY_SIDE);
        let most_places = match trends.len() {
            count if is_wide => MOST_ROWS_OF_WIDE_BARS / count,
            1 => MOST_PANELS,
            _ => MOST_ROWS,
        };
        let has_data = |setting: &Setting, group| trends.iter().any(|trend| (trend.read)(setting, group).is_some());
        let selection = Selection::new(view, arrangement.clone(), groups, most_places, has_data);
        let selection = if numeric.is_some() { selection } else { selection.for_bars() };

        let panel = |place: &Setting, trend: &Trend| {
            let settings = selection.along_x(place);
            let series = selection.series(&settings, &trend.read).into_iter();
            let (x, plot) = if let Some(axis) = numeric {
                let xs = Vec::from_iter(settings.iter().filter_map(|at| layout.axes[axis].values[at[axis]].as_f64()));
                let point = |(&x, y): (&f64, Option<Reading>)| Point::new(x, y.unwrap_or(f64::NAN.into()));
                let lines = series.map(|one| one.key.with(xs.iter().zip(one.data).map(point))).collect();
                (number_axis(layout.key_label(axis), &xs), Plot::Lines(lines))
            } else {
                let (categories, label) = if arrangement.x.is_some() {
                    selection.categories(&settings)
                } else {
                    (vec![String::new()], String::new())
                };
                let series = series.map(|one| one.key.with(one.data.into_iter().map(|height| height.map(Bar::new))));
                (Axis::linear(label), Plot::Bars { categories, series: series.collect(), inner: "" })
            };
            // A bar's length means nothing on a log axis.
            let y = Axis { is_log: trend.axis.is_log && numeric.is_some(), ..trend.axis.clone() };
            Panel::new(selection.title(place), x, y, plot)
        };
        let places = selection.places();
        let panels =
            Vec::from_iter(places.iter().flat_map(|place| trends.iter().map(move |trend| panel(place, trend))));
        let columns = match trends.len() {
            _ if is_wide => 1,
            1 | 4 => columns_for(panels.len()),
            count => count,
        };
        let against = arrangement.x.map(|x| format!(" against {}", layout.words.key(&layout.axes[x].key).words));
        (selection.draw(&format!("{title}{}", against.unwrap_or_default()), columns, panels), selection.note)
    }
}

/// An axis for rising values, which is logarithmic if they grow by factors more than by steps.
fn number_axis(label: String, xs: &[f64]) -> Axis {
    match *xs {
        [least, second, .., greatest]
            if least > 0.0 && greatest >= (30.0 * least).max(3.0 * second * xs.len() as f64) =>
        {
            let axis = Axis::log(label);
            if xs.len() <= MOST_OWN_TICKS { Axis { ticks: xs.into(), ..axis.between(least, greatest) } } else { axis }
        }
        _ => Axis::linear(label),
    }
}
