//! What a panel shows. Values that an axis cannot hold, such as NaN or zero on a log axis, are left out.

use super::look::Look;
use crate::analysis::stats::{Estimate, Metric, Sketch};

/// The height of a point or a bar whose delay has no value, since too many packets were lost. It is marked in a band
/// above the axis, and no line leads to it.
pub const LOST: f64 = f64::INFINITY;

pub struct Panel {
    pub title: String,
    /// Boxes and bars use only its label.
    pub x: Axis,
    pub y: Axis,
    /// Horizontal lines, each with its label for the legend.
    pub references: Vec<(String, f64)>,
    pub plot: Plot,
}

impl Panel {
    pub fn new(title: impl Into<String>, x: Axis, y: Axis, plot: Plot) -> Panel {
        Panel { title: title.into(), x, y, references: Vec::new(), plot }
    }

    pub fn with_reference(mut self, label: impl Into<String>, y: f64) -> Panel {
        self.references.push((label.into(), y));
        self
    }
}

/// Equal axes of one figure share their range, so that its panels can be compared by eye.
#[derive(Clone, PartialEq)]
pub struct Axis {
    /// The quantity in words, with its unit.
    pub label: String,
    pub is_log: bool,
    /// Without a range, the axis ends at round numbers around the data.
    pub range: Option<[f64; 2]>,
    /// Without any, the ticks are round numbers.
    pub ticks: Vec<f64>,
    /// Axes of different families are not equal, whatever their labels.
    pub family: usize,
}

impl Axis {
    pub fn linear(label: impl Into<String>) -> Axis {
        Axis { label: label.into(), is_log: false, range: None, ticks: Vec::new(), family: 0 }
    }

    pub fn log(label: impl Into<String>) -> Axis {
        Axis { is_log: true, ..Axis::linear(label) }
    }

    /// A linear axis with the metric's name and unit.
    pub fn of(metric: Metric) -> Axis {
        // A figure has room for more words than the head of a column.
        let words = match metric {
            Metric::AirtimeEfficiencyPct => "airtime efficiency",
            Metric::MeanBandwidthMhz => "channel width used",
            Metric::MeanMcs => "MCS index",
            Metric::MeanTxPowerDbm => "transmit power",
            Metric::RtsFailureProbability => "share of RTSs that fail",
            Metric::FailureProbability => "share of attempts that fail",
            Metric::LossRatio => "share of packets lost",
            Metric::DeadlineMissRatio => "share that miss the deadline",
            Metric::FrameMissRatio => "share of frames that miss",
            _ => metric.label(),
        };
        Axis::linear(match metric.unit() {
            "" => words.into(),
            unit => format!("{words} ({unit})"),
        })
    }

    pub fn between(self, low: f64, high: f64) -> Axis {
        Axis { range: Some([low, high]), ..self }
    }
}

pub enum Plot {
    /// Measured points, each with a marker. One that cannot be shown breaks its line.
    Lines(Vec<Series<Point>>),
    /// Lines through many points, such as CDFs, with a marker only now and then.
    Curves(Vec<Series<Point>>),
    /// Each series has an entry for each category. `whiskers` tells the legend how far they reach.
    Boxes { categories: Vec<String>, series: Vec<Series<Option<BoxStats>>>, whiskers: &'static str },
    /// `inner` tells the legend what the inner bars are, if there are any.
    Bars { categories: Vec<String>, series: Vec<Series<Option<Bar>>>, inner: &'static str },
    /// With the diagonal, both axes cover the same range.
    Scatter { series: Vec<Series<[f64; 2]>>, diagonal: bool },
}

pub struct Series<T> {
    pub key: Key,
    pub data: Vec<T>,
}

/// How a series looks, and its name in the legend.
#[derive(Clone, Debug, PartialEq)]
pub struct Key {
    pub label: String,
    pub look: Look,
}

impl Key {
    pub fn new(label: impl Into<String>, look: Look) -> Key {
        Key { label: label.into(), look }
    }

    pub fn with<T>(self, data: impl IntoIterator<Item = T>) -> Series<T> {
        Series { key: self, data: data.into_iter().collect() }
    }
}

/// A value with the ends of its 95% interval.
#[derive(Clone, Copy)]
pub struct Reading {
    pub value: f64,
    pub interval: Option<[f64; 2]>,
}

impl Reading {
    /// The interval, unless it has no length to draw.
    pub(super) fn ends(self) -> Option<[f64; 2]> {
        self.interval.filter(|[low, high]| low < high && self.value.is_finite())
    }
}

impl From<f64> for Reading {
    fn from(value: f64) -> Reading {
        Reading { value, interval: None }
    }
}

impl From<Estimate> for Reading {
    fn from(Estimate { mean, ci95 }: Estimate) -> Reading {
        Reading { value: mean, interval: ci95.map(|ci95| [mean - ci95, mean + ci95]) }
    }
}

#[derive(Clone, Copy)]
pub struct Point {
    pub x: f64,
    pub y: Reading,
}

impl Point {
    pub fn new(x: f64, y: impl Into<Reading>) -> Point {
        Point { x, y: y.into() }
    }
}

/// The heights of the lower whisker, the lower quartile, the median, the upper quartile and the upper whisker.
#[derive(Clone, Copy)]
pub struct BoxStats(pub [f64; 5]);

impl BoxStats {
    /// How far the whiskers of [`of`](Self::of) reach.
    pub const WHISKERS: &str = "5th to 95th percentile";

    pub fn of(values: &Sketch) -> Option<BoxStats> {
        values.quantiles([0.05, 0.25, 0.5, 0.75, 0.95]).map(BoxStats)
    }
}

#[derive(Clone, Copy)]
pub struct Bar {
    pub height: Reading,
    /// The height of a narrower, darker bar within, such as a minimum.
    pub inner: Option<f64>,
}

impl Bar {
    pub fn new(height: impl Into<Reading>) -> Bar {
        Bar { height: height.into(), inner: None }
    }
}

fn all<T>(series: &[Series<T>]) -> impl Iterator<Item = &T> {
    series.iter().flat_map(|series| &series.data)
}

impl Plot {
    pub(super) fn categories(&self) -> Option<&[String]> {
        match self {
            Plot::Boxes { categories, .. } | Plot::Bars { categories, .. } => Some(categories),
            _ => None,
        }
    }

    pub(super) fn block_count(&self) -> usize {
        match self {
            Plot::Boxes { series, .. } => all(series).flatten().count(),
            Plot::Bars { series, .. } => all(series).flatten().count(),
            _ => 0,
        }
    }

    /// The heights of its points or its bars.
    pub(super) fn readings(&self) -> Vec<Reading> {
        match self {
            Plot::Lines(series) | Plot::Curves(series) => all(series).map(|point| point.y).collect(),
            Plot::Bars { series, .. } => all(series).flatten().map(|bar| bar.height).collect(),
            _ => Vec::new(),
        }
    }

    /// The values that the x axis and the y axis have to hold.
    pub(super) fn extent(&self) -> [Vec<f64>; 2] {
        let readings = self.readings();
        // An interval alone does not take the axis of a positive quantity below zero.
        let floor = if readings.iter().any(|reading| reading.value < 0.0) { f64::NEG_INFINITY } else { 0.0 };
        let heights = readings.iter().flat_map(|reading| reading.ends().into_iter().flatten().chain([reading.value]));
        let heights = heights.map(|y| y.clamp(floor, f64::INFINITY));
        match self {
            Plot::Lines(series) | Plot::Curves(series) => {
                [all(series).map(|point| point.x).collect(), heights.collect()]
            }
            Plot::Boxes { series, .. } => [Vec::new(), all(series).flatten().flat_map(|stats| stats.0).collect()],
            Plot::Bars { series, .. } => {
                let bases = all(series).flatten().flat_map(|bar| bar.inner.into_iter().chain([0.0]));
                [Vec::new(), heights.chain(bases).collect()]
            }
            Plot::Scatter { series, diagonal: true } => [0, 1].map(|_| all(series).flatten().copied().collect()),
            Plot::Scatter { series, .. } => [0, 1].map(|axis| all(series).map(|point| point[axis]).collect()),
        }
    }
}
