//! ConPA's history window, and the power that it maps to.

use serde_json::Value;

use super::Run;
use super::audit::Audit;
use super::setting::{Bss, Ns, db, meets, mw, ns, number, whole};

pub fn check(run: &Run, index: usize, audit: &mut Audit) {
    let bss = &run.setting.bss[index];
    let (length, max_age) = (whole(&bss.keys["conpa"]["history_length"]), ns(&bss.keys["conpa"]["history_max_age_us"]));
    let audible = run.air.foreign(bss.ap).filter(|signal| meets(db(signal.mw), bss.noise_dbm));
    let mut starts: Vec<Ns> = audible.map(|signal| signal.frame.start).collect();
    starts.dedup();

    let (mut records, mut listening_since) = (Vec::new(), 0);
    for txop in run.txops_of(index).take_while(|txop| txop.start < run.measured.end) {
        let heard = starts.iter().filter(|at| (listening_since..txop.start).contains(at));
        records.extend(heard.map(|&at| (at, db(run.air.sensed_mw(bss.ap, at, 0)))));
        let window = &records[records.len().saturating_sub(length as usize)..];
        let due: Vec<(Ns, f64)> = window.iter().copied().filter(|record| txop.start - record.0 <= max_age).collect();
        audit.count("a ConPA record ages out", due.len() < window.len());

        let (place, choice) = ((&*bss.name, txop.start), txop.choice.expect("a ConPA TXOP has a power record"));
        let pairs = choice["history"].as_array().unwrap();
        let traced: Vec<(Ns, f64)> = pairs.iter().map(|pair| (ns(&pair[0]), number(&pair[1]))).collect();
        let alike = |(&(at, dbm), due): (&(Ns, f64), &(Ns, f64))| {
            at == due.0 && (dbm - due.1).abs() < run.air.rounding_db(bss.ap, at..at + 1)
        };
        let same = traced.len() == due.len() && traced.iter().zip(&due).all(alike);
        audit.hold("ConPA history", place, same, || format!("traced {traced:?}, by the model {due:?}"));
        for power_dbm in [txop.power_dbm, number(&choice["tx_power_dbm"])] {
            audit.close("ConPA power", place, power_dbm, mapping(bss, &traced));
        }
        let unclamped =
            number(&bss.keys["conpa"]["min_power_dbm"]) < txop.power_dbm && txop.power_dbm < bss.full_power_dbm();
        audit.count("a ConPA power is between its clamps", unclamped);
        audit.count("a ConPA power follows a curve", unclamped && bss.keys["conpa"]["curve"].is_array());

        // Frames that start at this very instant come after the end.
        let sensed_dbm = db(run.air.sensed_mw(bss.ap, txop.end, 1));
        records.extend(meets(sensed_dbm, bss.noise_dbm).then_some((txop.end, sensed_dbm)));
        listening_since = txop.end;
    }
}

fn mapping(bss: &Bss, history: &[(Ns, f64)]) -> f64 {
    if history.is_empty() {
        return bss.full_power_dbm();
    }
    let conpa = &bss.keys["conpa"];
    let mean_dbm = db(history.iter().map(|record| mw(record.1)).sum::<f64>() / history.len() as f64);
    let wanted_dbm =
        conpa["curve"].as_array().map_or_else(|| number(&conpa["c_db"]) - mean_dbm, |c| on_curve(c, mean_dbm));
    wanted_dbm.clamp(number(&conpa["min_power_dbm"]), bss.full_power_dbm())
}

fn on_curve(points: &[Value], x: f64) -> f64 {
    let rise = |pair: &[Value]| {
        let [x0, y0, x1, y1] = [&pair[0][0], &pair[0][1], &pair[1][0], &pair[1][1]].map(number);
        (y1 - y0) * ((x - x0) / (x1 - x0)).clamp(0.0, 1.0)
    };
    number(&points[0][1]) + points.windows(2).map(rise).sum::<f64>()
}
