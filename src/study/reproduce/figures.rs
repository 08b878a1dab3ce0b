//! The paper's figures, from our results.

use super::bootstrap::Drops;
use super::claims::Claims;
use super::outcomes::{Outcomes, Place};
use super::paper::{self, DEFAULT_INTERCEPT_DB, Layout, SIDES_M};
use super::sensitivity::{Sensitivity, Trial};
use crate::analysis::stats::Metric::{self, ThroughputMbps};
use crate::base::units::Dbm;
use crate::control::Access;
use crate::present::figure::{Axis, Bar, BoxStats, Figure, Key, Look, Panel, Plot, Point};
use crate::scenario::Scenario;
use crate::scenario::settings::Mechanism;
use crate::study::Method;

fn key(mechanism: Mechanism, engine: Method) -> Key {
    Key::new(
        format!("{}, {}", mechanism.title(), engine.title()),
        Look::of(mechanism).of_chain(engine == Method::Chain),
    )
}

fn sides() -> (Vec<String>, Axis) {
    (SIDES_M.map(|side| side.to_string()).into(), Axis::linear("cubicle side D (m)"))
}

fn place(mechanism: Mechanism, layout: Layout) -> Place {
    layout.place(mechanism, &[paper::intercept(DEFAULT_INTERCEPT_DB)])
}

pub fn power_mapping(scenarios: &[(Mechanism, Scenario)]) -> Figure {
    let panel = |(mechanism, scenario): &(Mechanism, Scenario)| {
        let access = Access::new(scenario.deploy(1, 0).bss[0].settings());
        let point = |tenths: i32| {
            let sensed = Dbm(f64::from(tenths) / 10.0);
            let power = access.power(access.reuse_level(sensed.milliwatts()), |_| sensed.milliwatts());
            Point::new(sensed.0, if sensed.milliwatts() < access.busy_from { power.dbm().0 } else { f64::NAN })
        };
        let plot =
            Plot::Curves(vec![Key::new(mechanism.title(), Look::of(*mechanism)).with((-1000..=-500).map(point))]);
        let x = Axis::linear("sensed interference (dBm)").between(-100.0, -50.0);
        Panel::new(mechanism.title(), x, Axis::linear("transmit power (dBm)").between(0.0, 20.0), plot)
    };
    Figure::new("The power that each mechanism allows", 3, scenarios.iter().map(panel).collect())
}

pub fn c_sweep(outcomes: &Outcomes) -> Figure {
    let panel = |&engine: &Method| {
        let series = outcomes.values(paper::C_KEY).into_iter().enumerate().map(|(index, c_db)| {
            let settings = [paper::intercept(DEFAULT_INTERCEPT_DB), (paper::C_KEY, c_db.clone())];
            let bar = |side_m| {
                let summary = outcomes.at(engine, &Layout::of(4, side_m).place(Mechanism::Conpa, &settings));
                Some(Bar {
                    inner: Some(summary.worst_throughput_mbps),
                    ..Bar::new(summary.mean(ThroughputMbps, Drops::All)?)
                })
            };
            let label = format!("C = {} dB, {}", c_db.replace('-', "−"), engine.title());
            Key::new(label, Look::other(index).of_chain(engine == Method::Chain)).with(SIDES_M.map(bar))
        });
        let (categories, x) = sides();
        let plot = Plot::Bars { categories, series: series.collect(), inner: "the worst BSS" };
        Panel::new(engine.title(), x, Axis::linear("mean throughput (Mb/s)"), plot)
    };
    let title = "ConPA's throughput with 4 BSSs, by its constant C";
    Figure::new(title, 2, outcomes.study().engines.iter().map(panel).collect())
}

/// The figure has a row for each metric, and a column for each engine.
pub fn boxes(mechanisms: &Outcomes, alone: &Outcomes, bss_count: u8) -> Figure {
    let engines = &mechanisms.study().engines;
    let panel = |metric: Metric, engine: Method| {
        let series = Mechanism::OF_PAPER.map(|mechanism| {
            key(mechanism, engine).with(SIDES_M.map(|side_m| {
                let summary = mechanisms.at(engine, &place(mechanism, Layout::of(bss_count, side_m)));
                let percentiles = &summary.metrics[metric].as_ref()?.percentiles;
                Some(BoxStats([0, 25, 50, 75, 100].map(|percent| percentiles[percent])))
            }))
        });
        let (categories, x) = sides();
        let plot = Plot::Boxes { categories, series: series.into(), whiskers: "least to greatest" };
        let panel = Panel::new(engine.title(), x, Axis::of(metric), plot);
        SIDES_M.into_iter().fold(panel, |panel, side_m| {
            let mean = alone.at(engine, &vec![("grid.side_m", side_m.to_string())]).mean(metric, Drops::All);
            panel.with_reference(format!("one BSS alone, D = {side_m} m"), mean.unwrap_or(f64::NAN))
        })
    };
    let metrics = [ThroughputMbps, Metric::AirtimePct, Metric::MeanMcs, Metric::MeanSinrDb];
    let panels = metrics.into_iter().flat_map(|metric| engines.iter().map(move |&engine| panel(metric, engine)));
    Figure::new(format!("The three mechanisms with {bss_count} BSSs"), 2, panels.collect())
}

/// The figure has a column for each load, and below it the lowest throughputs enlarged.
pub fn load_cdfs(outcomes: &Outcomes) -> Figure {
    let (alphas, engines) = (outcomes.values(paper::ALPHA_KEY), &outcomes.study().engines);
    let line = |alpha: &String, mechanism: Mechanism, engine: Method| {
        // Each side has as many BSSs, so their percentiles pool with equal weight.
        let place = |side_m| Layout::of(4, side_m).place(mechanism, &[(paper::ALPHA_KEY, alpha.clone())]);
        let sides = SIDES_M.map(|side_m| outcomes.at(engine, &place(side_m)).metrics[ThroughputMbps].as_ref());
        let mut pooled: Vec<f64> = sides.into_iter().flatten().flat_map(|side| side.percentiles).collect();
        pooled.sort_by(f64::total_cmp);
        let points = pooled.iter().enumerate().map(|(rank, &x)| Point::new(x, rank as f64 / (pooled.len() - 1) as f64));
        key(mechanism, engine).with(points)
    };
    let panel = |alpha: &String, is_enlarged: bool| {
        let series =
            engines.iter().flat_map(|&engine| Mechanism::OF_PAPER.map(|mechanism| line(alpha, mechanism, engine)));
        let (x, y) = (Axis::of(ThroughputMbps), Axis::linear("share of BSSs"));
        let (title, x, y) = match is_enlarged {
            false => (format!("α = {alpha}"), x, y.between(0.0, 1.0)),
            true => (format!("α = {alpha}, up to 100 Mb/s"), x.between(0.0, 100.0), y.between(0.0, 0.4)),
        };
        Panel::new(title, x, y, Plot::Curves(series.collect()))
    };
    let panels =
        [false, true].into_iter().flat_map(|is_enlarged| alphas.iter().map(move |alpha| panel(alpha, is_enlarged)));
    Figure::new("Throughput at three loads, with 4 BSSs over all three cubicle sides", alphas.len(), panels.collect())
}

/// Table II as bars, with a row for each number of BSSs and a column for each mechanism.
pub fn efficiency(claims: &Claims) -> Figure {
    let panel = |mechanism: Mechanism, row: usize| {
        let first = mechanism as usize * Layout::ALL.len() + row * SIDES_M.len();
        let cells = &claims.cells[first..first + SIDES_M.len()];
        let printed = Key::new("printed in the paper", Look::other(0))
            .with(cells.iter().map(|cell| Some(Bar::new(cell.printed))));
        let columns =
            claims.columns.iter().enumerate().filter(|(_, column)| column.intercept_db == DEFAULT_INTERCEPT_DB);
        let ours = columns.map(|(index, column)| {
            key(mechanism, column.engine).with(cells.iter().map(|cell| cell.ours[index].value.map(Bar::new)))
        });
        let (categories, x) = sides();
        let plot = Plot::Bars { categories, series: std::iter::once(printed).chain(ours).collect(), inner: "" };
        let title = format!("{}, {} BSSs", mechanism.title(), Layout::ALL[row * SIDES_M.len()].bss_count);
        Panel::new(title, x, Axis::of(Metric::AirtimeEfficiencyPct).between(0.0, 100.0), plot)
    };
    let panels = [0, 1].into_iter().flat_map(|row| Mechanism::OF_PAPER.map(|mechanism| panel(mechanism, row)));
    Figure::new("Airtime efficiency: the paper's Table II and ours", 3, panels.collect())
}

/// Places each combination of settings by its distance from Table II and its gain.
pub fn sensitivity(sensitivity: &Sensitivity) -> Figure {
    let point = |trial: &Trial| Some([trial.rms_points(), trial.median_gain_pct.value?]);
    let intercepts: indexmap::IndexSet<&str> = sensitivity.trials.iter().map(Trial::intercept_db).collect();
    let series = intercepts.into_iter().enumerate().map(|(index, intercept_db)| {
        let trials = sensitivity.trials.iter().filter(|trial| trial.intercept_db() == intercept_db);
        Key::new(intercept_db, Look::other(index).of_chain(true)).with(trials.filter_map(point))
    });
    let x = Axis::linear("root mean square difference from Table II (points)");
    let plot = Plot::Scatter { series: series.collect(), diagonal: false };
    let panel = Panel::new("", x, Axis::linear("median throughput gain (%)"), plot);
    let panels = vec![panel.with_reference("printed gain", paper::MEDIAN_GAIN_PCT)];
    let figure =
        Figure::new("Every combination of the open settings, with 2 BSSs in 2 m cubicles, by the chain", 1, panels);
    Figure { legend_title: "path loss at 1 m (dB)".into(), ..figure }
}
