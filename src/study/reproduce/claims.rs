//! The paper's claims, each computed from the studies and judged by one rule.

use super::bootstrap::{Bootstrap, Drops};
use super::outcomes::{Outcomes, Summary};
use super::paper::{self, Cell, Layout};
use super::verdict::{Measured, Target, Verdict};
use crate::analysis::stats::Metric::{self, AirtimeEfficiencyPct, AirtimePct, MeanSinrDb, ThroughputMbps};
use crate::scenario::settings::Mechanism::{self, Conpa, Dcf, Sr};
use crate::study::Method;

/// A value of C is the best only if its throughput exceeds every other's by this share.
const LEAST_LEAD: f64 = 0.001;

pub const CLOSE_PAIR: Layout = Layout::of(2, 2);
const CLOSE_FOUR: Layout = Layout::of(4, 2);

/// By how much `value` exceeds `base`, in % of the base.
pub fn gain_pct(value: Option<f64>, base: Option<f64>) -> Option<f64> {
    Some(100.0 * (value? / base.filter(|&base| base > 0.0)? - 1.0))
}

/// One way to compute the claims.
#[derive(Clone, Copy, PartialEq)]
pub struct Column {
    pub engine: Method,
    pub intercept_db: u8,
}

pub struct Claim {
    pub key: String,
    pub label: String,
    /// What the paper says, and what we compute for it.
    pub definition: String,
    pub unit: &'static str,
    pub printed: f64,
    /// What each column gives for it.
    pub ours: Vec<Measured>,
}

impl Claim {
    pub fn is_percentage(&self) -> bool {
        self.unit == "%"
    }

    fn target(&self) -> Target {
        if self.is_percentage() { Target::percentage(self.printed) } else { Target::exactly(self.printed) }
    }

    /// Judges the estimate alone, whatever its interval.
    pub fn holds(&self, ours: Measured) -> bool {
        self.target().is_met_by(ours.value)
    }

    pub fn verdict(&self, ours: Measured) -> Verdict {
        self.target().verdict(ours)
    }
}

pub struct Claims {
    pub columns: Vec<Column>,
    /// The claims that the paper makes in its text.
    pub stated: Vec<Claim>,
    /// The cells of Table II, row by row.
    pub cells: Vec<Claim>,
}

impl Claims {
    pub fn compute(mechanisms: &Outcomes, c_sweep: &Outcomes) -> Claims {
        let study = mechanisms.study();
        let (engines, bootstrap) = (&study.engines, Bootstrap::new(study.run.seed, study.drops));
        let columns: Vec<Column> = [paper::DEFAULT_INTERCEPT_DB, paper::PRINTED_INTERCEPT_DB]
            .into_iter()
            .flat_map(|intercept_db| engines.iter().map(move |&engine| Column { engine, intercept_db }))
            .collect();
        let measure = |statistic: Statistic| -> Vec<Measured> {
            let in_column =
                |&column| bootstrap.measure(|drops| statistic(&View { mechanisms, c_sweep, column, drops }));
            columns.iter().map(in_column).collect()
        };
        let cell = |cell: Cell| Claim {
            key: cell.key(),
            label: format!("Efficiency, {cell}"),
            definition: "Table II: the mean airtime efficiency over every BSS of every drop.".into(),
            unit: "%",
            printed: cell.printed_pct,
            ours: measure(&|view| view.mean(AirtimeEfficiencyPct, cell.mechanism, cell.layout)),
        };
        Claims { stated: stated(&measure), cells: Cell::all().map(cell).collect(), columns }
    }

    pub fn all(&self) -> impl Iterator<Item = &Claim> {
        self.stated.iter().chain(&self.cells)
    }
}

type Statistic<'a> = &'a (dyn Fn(&View) -> Option<f64> + Sync);

fn stated(measure: &dyn Fn(Statistic) -> Vec<Measured>) -> Vec<Claim> {
    let mut claims = Vec::new();
    let mut add = |key: &str, label: &str, (printed, unit), definition: &str, statistic: Statistic| {
        let ours = measure(statistic);
        claims.push(Claim { key: key.into(), label: label.into(), definition: definition.into(), unit, printed, ours });
    };
    add(
        "median_gain",
        "Median throughput gain, N=2, D=2",
        (paper::MEDIAN_GAIN_PCT, "%"),
        "“Up to a 76% improvement on the median of the throughput” at N=2, D=2: ConPA's median over DCF's, less one.",
        &|view| view.median_gain_pct(ThroughputMbps, Conpa, Dcf, CLOSE_PAIR),
    );
    add(
        "highest_throughput",
        "Layouts where ConPA leads",
        (Layout::ALL.len() as f64, "of 6"),
        "“The highest throughput among all the mechanisms and for all the considered cubicle sizes”: \
         the layouts, of six, in which ConPA's median exceeds both DCF's and SR's, however slightly.",
        &|view| Some(Layout::ALL.into_iter().filter(|&layout| view.conpa_leads(layout)).count() as f64),
    );
    add(
        "airtime_gain",
        "Airtime gain, N=2, D=2",
        (paper::AIRTIME_GAIN_PCT, "%"),
        "“Up to 98% more airtime”, read as being about the layout of the 76%: ConPA's median over DCF's, less one.",
        &|view| view.median_gain_pct(AirtimePct, Conpa, Dcf, CLOSE_PAIR),
    );
    add(
        "largest_airtime_gain",
        "Airtime gain, largest of all",
        (paper::AIRTIME_GAIN_PCT, "%"),
        "The same words, read literally: the largest such gain in the six layouts.",
        &|view| {
            let gain = |layout| view.median_gain_pct(AirtimePct, Conpa, Dcf, layout);
            Layout::ALL.into_iter().filter_map(gain).reduce(f64::max)
        },
    );
    add(
        "sinr_gap",
        "SINR, ConPA below DCF, N=4, D=2",
        (paper::SINR_GAP_PCT, "%"),
        "“DCF obtains up to 71% more SINR than ConPA” at N=4, D=2, read as a loss: \
         the gap between the medians in dB, as a share of DCF's.",
        &|view| view.median_gain_pct(MeanSinrDb, Conpa, Dcf, CLOSE_FOUR).map(|gain| -gain),
    );
    add(
        "sinr_gain",
        "SINR, DCF above ConPA, N=4, D=2",
        (paper::SINR_GAP_PCT, "%"),
        "The same words, read literally: that gap as a share of ConPA's median, if it is above 0 dB.",
        &|view| view.median_gain_pct(MeanSinrDb, Dcf, Conpa, CLOSE_FOUR),
    );
    add(
        "efficiency_loss",
        "Efficiency loss, N=4, D=2",
        (paper::EFFICIENCY_LOSS_PCT, "%"),
        "“Up to a 52% decrease” in airtime efficiency at N=4, D=2: one less ConPA's mean over DCF's.",
        &|view| {
            let [conpa, dcf] = [Conpa, Dcf].map(|mechanism| view.mean(AirtimeEfficiencyPct, mechanism, CLOSE_FOUR));
            gain_pct(conpa, dcf).map(|gain| -gain)
        },
    );
    for (side_m, printed) in paper::SIDES_M.into_iter().zip(paper::BEST_C_DB) {
        let definition = format!(
            "Of the four values of C, the one with the highest mean throughput at N=4, D={side_m}. \
             There is none unless it leads by {}%.",
            100.0 * LEAST_LEAD
        );
        let (key, label) = (format!("best_c_d{side_m}"), format!("Best C, N=4, D={side_m}"));
        add(&key, &label, (printed, "dB"), &definition, &|view| view.best_c_db(side_m));
    }
    claims
}

/// The studies, as one column sees them in some of their drops.
struct View<'a> {
    mechanisms: &'a Outcomes<'a>,
    c_sweep: &'a Outcomes<'a>,
    column: Column,
    drops: Drops<'a>,
}

impl View<'_> {
    fn at(&self, mechanism: Mechanism, layout: Layout) -> &Summary {
        self.mechanisms.at(self.column.engine, &layout.place(mechanism, &[paper::intercept(self.column.intercept_db)]))
    }

    fn mean(&self, metric: Metric, mechanism: Mechanism, layout: Layout) -> Option<f64> {
        self.at(mechanism, layout).mean(metric, self.drops)
    }

    fn median_gain_pct(&self, metric: Metric, of: Mechanism, over: Mechanism, layout: Layout) -> Option<f64> {
        gain_pct(self.at(of, layout).median(metric, self.drops), self.at(over, layout).median(metric, self.drops))
    }

    fn conpa_leads(&self, layout: Layout) -> bool {
        let [conpa, dcf, sr] =
            [Conpa, Dcf, Sr].map(|mechanism| self.at(mechanism, layout).median(ThroughputMbps, self.drops));
        conpa > dcf && conpa > sr
    }

    fn best_c_db(&self, side_m: u8) -> Option<f64> {
        let throughput = |c_db: String| {
            let settings = [paper::intercept(self.column.intercept_db), (paper::C_KEY, c_db.clone())];
            let summary = self.c_sweep.at(self.column.engine, &Layout::of(4, side_m).place(Conpa, &settings));
            summary.mean(ThroughputMbps, self.drops).zip(c_db.parse().ok())
        };
        clear_best(self.c_sweep.values(paper::C_KEY).into_iter().filter_map(throughput).collect())
    }
}

/// Of pairs of a score and a choice, the choice whose score clearly leads.
fn clear_best(mut scored: Vec<(f64, f64)>) -> Option<f64> {
    scored.sort_by(|a, b| b.0.total_cmp(&a.0));
    let [(best, choice), (second, _)] = *scored.first_chunk()?;
    (best > second * (1.0 + LEAST_LEAD)).then_some(choice)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_tie_has_no_best_and_nothing_has_no_gain() {
        assert_eq!(clear_best(vec![(90.0, -65.0), (100.0, -70.0), (20.0, -75.0)]), Some(-70.0));
        assert_eq!(clear_best(vec![(100.0, -65.0), (100.01, -70.0), (20.0, -75.0)]), None);
        assert_eq!([2.0, 0.0, -1.0].map(|base| gain_pct(Some(3.0), Some(base))), [Some(50.0), None, None]);
    }
}
