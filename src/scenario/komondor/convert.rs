//! Komondor's settings as the keys of a scenario.

use serde_json::{Value, json};

use super::bonding::{Bonding, Rule};
use super::cells::{self, Cell};
use super::channels::{self, Channel};
use super::files::{Files, Node};
use super::notes::Notes;
use super::{access, fields, loss, reuse};
use crate::base::error::{Result, refuse};
use crate::scenario::input::number;
use crate::scenario::input::retain;

const QUEUE_PACKETS: u64 = 100;
/// Komondor's threshold on the secondary 20 MHz. No file can change it.
const SECONDARY_CCA_DBM: i64 = -72;

pub fn scenario(files: &Files, name: &str, notes: &mut Notes) -> Result<Value> {
    let cells = cells::gather(files, notes)?;
    let channels = channels::assign(&cells, notes)?;
    let thresholds = reuse::thresholds(&cells, &channels, notes)?;
    let entries = cells.iter().zip(&channels).zip(thresholds);
    let mut bss: Vec<Value> =
        entries.map(|((cell, channel), obss_pd)| entry(cell, channel, obss_pd, notes)).collect::<Result<_>>()?;

    let first = cells[0].ap;
    first.report(fields::SYSTEM_FEATURES, notes)?;
    first.report_forks(fields::SYSTEM_MODELS, notes)?;
    if first.whole(&fields::LEAKAGE)? != 0 {
        let place = first.place(&fields::LEAKAGE);
        match channels.iter().all(|channel| channel.primary.is_none() && channel.label == channels[0].label) {
            true => notes.harmless(place, "leakage is left out, as all BSSs share one channel"),
            false => notes.unmodelled(place, "leakage between channels", "none"),
        }
    }
    let mut scenario = json!({
        "version": 1, "name": name, "mechanism": "dcf",
        "radio": {
            "spatial_streams": 1,
            "path_loss": loss::model(first, notes)?,
        },
        // Komondor has no EIFS, and takes a NAV from DATA frames too.
        "timing": {"eifs": false}, "mac": {"nav_from": "every-frame"}, "sr": {"limit_txop": false},
    });
    hoist_common(&mut scenario, &mut bss);
    scenario["bss"] = bss.into();
    Ok(scenario)
}

fn position(node: &Node) -> Result<Value> {
    fields::POSITION.iter().map(|axis| node.get(axis).map(number)).collect()
}

fn entry(cell: &Cell, channel: &Channel, obss_pd_dbm: Option<f64>, notes: &mut Notes) -> Result<Value> {
    let ap = cell.ap;
    // Komondor splits the power over the 20 MHz channels, and holds one part against its noise and its thresholds.
    // Without primary channels we hold the whole power against them. A BSS alone on its channel has nothing to sense.
    let width = channel.bonding.span.width();
    let width_db = if channel.primary.is_some() { 0.0 } else { 3.0 * f64::from(width.ilog2()) };
    let widening_db = if channel.is_shared { width_db } else { 0.0 };
    if widening_db > 0.0 {
        let text =
            "thresholds on a bonded channel are raised by 3 dB for each doubling, as Komondor senses 20 MHz of it";
        notes.harmless(ap.place(&fields::CCA_DBM), text);
    }
    let mut entry = json!({
        "name": cell.name, "ap": position(&ap)?,
        "stations": cell.stations.iter().map(position).collect::<Result<Value>>()?,
        "mechanism": if obss_pd_dbm.is_some() { "sr" } else { "dcf" },
        "radio": {
            "frequency_ghz": number(ap.get(&fields::FREQUENCY_GHZ)?), "bandwidth_mhz": 20 * width,
            "tx_power_dbm": number(ap.get(&fields::POWER_DBM)?),
            "noise_dbm": number(ap.get(&fields::NOISE_DBM)? + width_db),
            "cca_dbm": number(ap.get(&fields::CCA_DBM)? + widening_db),
        },
        "mac": access::mac(ap, notes)?, "traffic": traffic(ap, notes)?,
    });
    if cell.stations.len() > 1 && entry["mac"]["rts_cts"] == true {
        // Komondor's stations take a NAV from their own AP's RTS to another, and answer nothing under it.
        entry["mac"]["own_rts_blocks"] = true.into();
    }
    if ap.whole(&fields::RECEPTION)? == 0 {
        entry["radio"]["capture_db"] = number(ap.get(&fields::CAPTURE_DB)?);
    } else {
        entry["radio"]["decoding"] = "power".into();
        entry["radio"]["sensitivity_dbm"] = number(ap.get(&fields::CCA_DBM)? + width_db);
    }
    if let Some(category) = access::category(ap)? {
        entry["traffic"]["category"] = category.name.into();
    }
    if ap.get(&fields::CCA_DBM)?.fract() != 0.0 {
        notes.harmless(ap.place(&fields::CCA_DBM), "the fraction counts here, where Komondor cuts it off");
    }
    if let Some(primary) = channel.primary {
        entry["primary_channel"] = primary.into();
        add_bonding(&mut entry, ap, &channel.bonding)?;
    } else if channel.label != 0 {
        entry["channel"] = channel.label.into();
    }
    if let Some(written_dbm) = obss_pd_dbm {
        let threshold_dbm = (written_dbm + widening_db).min(fields::HIGHEST_OBSS_PD_DBM);
        if threshold_dbm < written_dbm + widening_db {
            notes.unmodelled(ap.place(&fields::OBSS_PD_DBM), "OBSS/PD above -62 dBm over the whole width", "-62 dBm");
        }
        if ap.get(&fields::POWER_DBM)? < (21.0 - (written_dbm + 82.0)).min(20.0) {
            let text = "spatial reuse never exceeds this power here, where Komondor raises it to the OBSS/PD limit";
            notes.harmless(ap.place(&fields::POWER_DBM), text);
        }
        // The reference power rises with the threshold, which leaves the reduced power as it was.
        let reference_dbm = 21.0 + (threshold_dbm - written_dbm);
        entry["sr"] = json!({"obss_pd_dbm": number(threshold_dbm), "reference_power_dbm": number(reference_dbm)});
    }
    Ok(entry)
}

fn add_bonding(entry: &mut Value, ap: Node, bonding: &Bonding) -> Result<()> {
    entry["mac"]["bonding"] = bonding.rule.name().into();
    // A static sender that finds a channel busy stands still in Komondor until a DIFS after some frame has ended. Ours
    // keeps trying, and only the PIFS keeps it out of the gaps between a neighbour's frames.
    if ap.whole(&fields::PIFS)? == 1 || (bonding.rule == Rule::Static && bonding.span.width() > 1) {
        entry["mac"]["secondary_idle"] = "pifs".into();
    }
    let narrows = ap.files.dialect.narrows_cts() && entry["mac"]["rts_cts"] == true;
    if narrows {
        entry["mac"]["cts_narrows"] = true.into();
    }
    if ap.files.dialect.has_secondary_thresholds() {
        entry["radio"]["secondary_cca_dbm"] = SECONDARY_CCA_DBM.into();
    }
    for (index, &width) in bonding.station_widths.iter().enumerate() {
        let mut radio = json!({});
        if width < bonding.span.width() {
            radio["bandwidth_mhz"] = (20 * width).into();
        }
        if narrows && bonding.rule == Rule::Widest && width > 1 {
            radio["secondary_cca_dbm"] = primary_half_cca_dbm(width).into();
        }
        if radio != json!({}) {
            let station = &mut entry["stations"][index];
            *station = json!({"at": station.take(), "radio": radio});
        }
    }
    Ok(())
}

/// Komondor takes a block of `width` channels only if the half with the primary is under this, and no file can change
/// it. An AP's backoff has already waited for the primary, but a station is asked at any time, so this is what narrows
/// its CTS.
fn primary_half_cca_dbm(width: i64) -> i64 {
    -82 + 3 * i64::from(width.ilog2() - 1)
}

fn traffic(ap: Node, notes: &mut Notes) -> Result<Value> {
    let model = ap.whole(&fields::TRAFFIC)?;
    let packets_per_s = match model {
        99 => return Ok(json!({"alpha": 1})),
        0 => {
            notes.harmless(ap.place(&fields::TRAFFIC), "model 0 offers 1000 packets/s whatever the load; 99 saturates");
            1000.0
        }
        _ => ap.get(&fields::LOAD_PER_S)?,
    };
    if model == 2 {
        notes.harmless(ap.place(&fields::TRAFFIC), "periodic traffic follows the load here, where Komondor ignores it");
    } else if model == 3 {
        notes.unmodelled(ap.place(&fields::TRAFFIC), "traffic in bursts", "Poisson arrivals at the same load");
    }
    let load_mbps = packets_per_s * ap.get(&fields::PACKET_BITS)? / 1e6;
    if load_mbps > 1e6 {
        refuse!("{}: the load is over the limit of 1000000 Mb/s; model 99 saturates", ap.place(&fields::LOAD_PER_S));
    }
    let arrivals = if model == 2 { "periodic" } else { "poisson" };
    Ok(json!({"load_mbps": number(load_mbps), "arrivals": arrivals, "queue_packets": QUEUE_PACKETS}))
}

/// Moves what all BSSs agree on up to the scenario, where `--set` and a sweep reach it.
fn hoist_common(scenario: &mut Value, bss: &mut [Value]) {
    for key in ["mechanism", "traffic"] {
        hoist(scenario, bss.iter_mut().collect(), key);
    }
    for section in ["radio", "mac", "sr"] {
        let keys: Vec<String> = bss[0][section].as_object().into_iter().flat_map(|map| map.keys().cloned()).collect();
        for key in keys {
            let needs_cw_min = key == "cw_max" && scenario["mac"]["cw_min"].is_null();
            if !needs_cw_min && bss.iter().all(|entry| entry.get(section).is_some()) {
                hoist(&mut scenario[section], bss.iter_mut().map(|entry| &mut entry[section]).collect(), &key);
            }
        }
        for entry in bss.iter_mut().filter(|entry| entry[section] == json!({})) {
            retain(entry, |key| key != section);
        }
    }
}

fn hoist(common: &mut Value, tables: Vec<&mut Value>, key: &str) {
    if tables.iter().all(|table| table[key] == tables[0][key]) {
        common[key] = tables[0][key].clone();
        tables.into_iter().for_each(|table| retain(table, |other| other != key));
    }
}
