//! Komondor's numbered path-loss models as `radio.path_loss`.

use libm::log10;
use serde_json::{Value, json};

use super::dialect::Dialect;
use super::fields::PATH_LOSS;
use super::files::Node;
use super::notes::Notes;
use crate::base::error::Result;
use crate::scenario::input::number;

pub fn model(node: Node, notes: &mut Notes) -> Result<Value> {
    let (code, dialect) = (node.whole(&PATH_LOSS)?, node.files.dialect);
    // A legacy file has its own note of all that was assumed.
    if dialect != Dialect::Legacy && !node.is_written(&PATH_LOSS) {
        let text = "path loss 4 (residential) was assumed, since no config_models gives one; Komondor keeps its loss \
                    model in that file, so put it beside this one, or up to three folders above";
        notes.harmless(node.place(&PATH_LOSS), text);
    }
    if let Some(text) = caveat(code, dialect) {
        notes.harmless(node.place(&PATH_LOSS), text);
    }
    if matches!(code, 2 | 5) {
        let what = format!("path loss {code}, which has random terms,");
        notes.unmodelled(node.place(&PATH_LOSS), &what, "their means");
    }
    Ok(match code {
        0 => json!({"model": "free-space"}),
        4 => json!({"model": "tgax-residential"}),
        _ => json!({"model": "multi-slope", "slopes": slopes(code)}),
    })
}

fn caveat(code: i64, dialect: Dialect) -> Option<&'static str> {
    Some(match code {
        0 => "this selects free-space loss, in place of the usual tgax-residential",
        1 => "Komondor gives Okumura-Hata its frequency in Hz for MHz, which adds 157 dB; so does this import",
        3 | 5 | 6 | 8 if dialect != Dialect::Current => {
            "this is Komondor's formula of 2026; the versions that read this layout of columns had another"
        }
        7 => "Komondor's outdoor model loses nothing within 10 m; nor does this import",
        8 => "Komondor's model loses 20 dB within 10 m, as here, and again from 2 km on, where ours keeps rising",
        9 if dialect == Dialect::Current => {
            "this is the published office model; Komondor's formula of 2026 takes GHz for Hz, and loses 180 dB less"
        }
        _ => return None,
    })
}

/// The formulas of Komondor's `power_channel_methods.h`, with their constant terms gathered.
fn slopes(code: i64) -> Vec<Value> {
    match code {
        // Okumura-Hata with both antennas at 10 m, and the distance in km.
        1 => {
            let of_heights_db = 13.82 + 3.2 * log10(117.554).powi(2) - 4.97;
            vec![slope(0.0, 69.55 + 26.16 * 9.0 - 38.35 * 3.0 - of_heights_db, 3.835, 2.616, 0.0)]
        }
        // Indoor, with half of 9.5 dB of shadowing, and half of 30 dB for each 5 m.
        2 | 3 => vec![slope(0.0, 5.0 + 4.75, 4.4, 0.0, 3.0)],
        // Enterprise from 1 m on, with half of 5 dB of shadowing, and 0.6 walls of 7 dB a metre.
        5 => {
            let near_db = 40.05 - 20.0 * log10(2.4) - 35.0 + 2.5;
            vec![slope(0.0, near_db, 5.5, 2.0, 4.2), slope(10.0, near_db + 20.0, 3.5, 2.0, 4.2)]
        }
        6 => vec![slope(0.0, 32.4, 2.0, 2.0, 0.0), slope(10.0, 32.4 - 35.0, 5.5, 2.0, 0.0)],
        // A macro without brackets puts this model's breakpoint beyond any distance.
        7 => vec![slope(0.0, 0.0, 0.0, 0.0, 0.0), slope(10.0, 28.0, 2.2, 2.0, 0.0)],
        8 => vec![slope(0.0, 20.0, 0.0, 0.0, 0.0), slope(10.0, 20.0 + 22.7, 3.67, 2.6, 0.0)],
        9 => vec![slope(0.0, 20.0 * log10(4.0 * std::f64::consts::PI / 0.3), 2.0, 2.0, 0.44)],
        10 => vec![slope(0.0, 47.8, 1.48, 0.0, 0.0)],
        // At 9 m itself the first slope still holds.
        11 => vec![slope(0.0, 53.2, 2.58, 0.0, 0.0), slope(9.000_001, 56.4, 2.91, 0.0, 0.0)],
        // TMB, with 0.1467 walls of 5.25 dB a metre.
        _ => vec![slope(0.0, 54.12, 2.06067, 0.0, 5.25 * 0.1467)],
    }
}

/// The terms that are not 0, to six decimals.
fn slope(from_m: f64, intercept_db: f64, exponent: f64, frequency_exponent: f64, db_per_m: f64) -> Value {
    let terms = [
        ("from_m", from_m),
        ("intercept_db", intercept_db),
        ("exponent", exponent),
        ("frequency_exponent", frequency_exponent),
        ("db_per_m", db_per_m),
    ];
    let written = terms.into_iter().filter(|&(_, value)| value != 0.0);
    written.map(|(key, value)| (key, number((value * 1e6).round() / 1e6))).collect()
}
