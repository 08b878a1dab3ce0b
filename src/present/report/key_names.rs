//! Every key that a study can sweep, in words and with its unit.

/// A key is looked up by its last two words, and then by its last alone. Its unit is the one that its name ends in,
/// unless the words give one.
const WORDS: &[(&str, &str)] = &[
    ("case", "case"),
    ("$schema", "schema"),
    ("version", "format version"),
    ("name", "name"),
    ("description", "description"),
    ("standard", "standard"),
    ("mechanism", "mechanism"),
    ("every_ap", "every AP"),
    ("every_station", "every station"),
    ("resolved", "mark of a result"),
    ("pinned", "pinned keys"),
    ("planned_mhz", "width of the channel plan"),
    // The layout.
    ("bss", "BSSs"),
    ("clique.bss", "number of BSSs"),
    ("grid", "grid of cubicles"),
    ("clique", "clique"),
    ("building", "building"),
    ("grid.rows", "rows of cubicles"),
    ("grid.columns", "columns of cubicles"),
    ("building.rows", "rows of rooms"),
    ("building.columns", "rooms in a row"),
    ("side_m", "cubicle side"),
    ("stations_per_bss", "stations per BSS"),
    ("kind", "kind of building"),
    ("floors", "floors"),
    ("channels", "number of channels"),
    ("wall_loss_db", "wall loss"),
    ("primaries", "primary channels"),
    ("association", "association"),
    ("first", "first BSSs"),
    ("count", "number"),
    ("ap", "AP position (m)"),
    ("at", "position (m)"),
    ("stations", "stations"),
    ("channel", "channel"),
    ("primary_channel", "primary channel"),
    ("walls", "walls"),
    ("from", "start (m)"),
    ("to", "end (m)"),
    ("loss_db", "loss"),
    // The radio.
    ("radio", "radio"),
    ("frequency_ghz", "carrier frequency"),
    ("channelisation", "channelisation of 320 MHz"),
    ("bandwidth_mhz", "channel width"),
    ("spatial_streams", "spatial streams"),
    ("tx_power_dbm", "transmit power"),
    ("antenna_gain_dbi", "antenna gain (dBi)"),
    ("noise_dbm", "noise power"),
    ("noise_figure_db", "noise figure"),
    ("cca_dbm", "carrier-sense threshold"),
    ("secondary_cca_dbm", "threshold on secondary channels"),
    ("energy_detect_dbm", "energy-detection threshold"),
    ("sensitivity_dbm", "receiver sensitivity"),
    ("capture_db", "capture threshold"),
    ("decoding", "decoding"),
    ("mcs", "MCS index"),
    ("rate_mbps", "data rate"),
    ("control_rate_mbps", "control rate"),
    ("guard_interval_us", "guard interval"),
    ("packet_padding_us", "packet extension"),
    ("carrier_sense", "carrier sense"),
    ("reception", "reception"),
    ("path_loss", "path loss"),
    ("model", "path-loss model"),
    ("intercept_db", "path loss at 1 m"),
    ("exponent", "path-loss exponent"),
    ("shadowing_db", "fixed shadowing"),
    ("shadowing_sd_db", "deviation of the shadowing"),
    ("shadowing_follows", "anchor of the shadowing"),
    ("obstacles_db", "obstacle loss"),
    ("breakpoint_m", "breakpoint distance"),
    ("floor_height_m", "floor height"),
    ("slopes", "path-loss slopes"),
    ("from_m", "starting distance"),
    ("frequency_exponent", "frequency exponent"),
    ("db_per_m", "loss per metre (dB/m)"),
    ("default_db", "loss between nodes"),
    ("links", "losses of links"),
    // The MAC.
    ("mac", "MAC"),
    ("cw_min", "minimum contention window (slots)"),
    ("cw_max", "maximum contention window (slots)"),
    ("retry_limit", "retry limit"),
    ("retry_count", "count of retries"),
    ("scheduler", "scheduler"),
    ("block_ack_window", "Block Ack window (MPDUs)"),
    ("power_cap", "cap on power"),
    ("start_s", "start"),
    ("stop_s", "stop"),
    ("rts_cts", "RTS/CTS"),
    ("rts_threshold_bytes", "RTS threshold"),
    ("payload_bits", "payload"),
    ("max_ampdu", "largest A-MPDU (MPDUs)"),
    ("max_ampdu_bytes", "longest A-MPDU"),
    ("mac.txop_limit_us", "longest data frame"),
    ("max_ppdu_us", "longest data frame"),
    ("txop_limit_us", "TXOP limit"),
    ("lone_mpdu_answer", "answer to a single MPDU"),
    ("answer_power", "power of answers"),
    ("block_ack_agreement", "Block Ack agreement"),
    ("lifetime_ms", "packet lifetime"),
    ("nav_from", "frames that set a NAV"),
    ("nav_reset", "NAV reset"),
    ("own_rts_blocks", "blocking by an RTS of the own BSS"),
    ("txop_nav", "reach of the NAV"),
    ("backoff", "backoff rule"),
    ("base_slots", "backoff after a success"),
    ("qos", "QoS"),
    ("countdown", "countdown rule"),
    ("bonding", "channel bonding"),
    ("secondary_idle", "idle time on secondary channels"),
    ("cts_narrows", "narrowing of the CTS"),
    ("edca", "EDCA"),
    ("aifsn", "AIFSN (slots)"),
    ("vo", "voice"),
    ("vi", "video"),
    ("be", "best effort"),
    ("bk", "background"),
    // The timing.
    ("timing", "timing"),
    ("slot_us", "slot"),
    ("sifs_us", "SIFS"),
    ("aifs_us", "AIFS"),
    ("difs_us", "DIFS"),
    ("eifs", "EIFS"),
    ("rts_us", "RTS duration"),
    ("cts_us", "CTS duration"),
    ("ack_us", "Ack duration"),
    ("block_ack_us", "Block Ack duration"),
    ("preamble_us", "preamble"),
    ("symbol_us", "OFDM symbol"),
    ("mpdu_overhead_bits", "MPDU overhead"),
    ("cts_timeout_us", "CTS timeout"),
    ("durations", "frame durations"),
    ("timeouts", "timeouts"),
    // The mechanisms.
    ("conpa", "ConPA"),
    ("c_db", "ConPA's constant C"),
    ("min_power_dbm", "ConPA's least power"),
    ("sensing", "ConPA's sensing"),
    ("history_length", "history length (records)"),
    ("history_max_age_us", "oldest record"),
    ("curve", "power curve (dBm)"),
    ("sr", "spatial reuse"),
    ("obss_pd_dbm", "OBSS/PD threshold"),
    ("reference_power_dbm", "SR reference power"),
    ("limit_txop", "limit on SR TXOPs"),
    ("departure", "end of an SR TXOP"),
    // The traffic.
    ("traffic", "traffic"),
    ("direction", "direction"),
    ("category", "access category"),
    ("payload_bytes", "payload"),
    ("alpha", "chance of having data, α"),
    ("load_mbps", "offered load"),
    ("arrivals", "arrivals"),
    ("fps", "frame rate (frames/s)"),
    ("file", "trace"),
    ("columns", "columns of the trace"),
    ("columns.time_s", "column of times (s)"),
    ("columns.time_ms", "column of times (ms)"),
    ("columns.time_us", "column of times (µs)"),
    ("columns.time_ns", "column of times (ns)"),
    ("columns.gap_s", "column of gaps (s)"),
    ("columns.gap_ms", "column of gaps (ms)"),
    ("columns.gap_us", "column of gaps (µs)"),
    ("columns.gap_ns", "column of gaps (ns)"),
    ("columns.bytes", "column of sizes (bytes)"),
    ("columns.bits", "column of sizes (bits)"),
    ("decimal_mark", "decimal mark"),
    ("queue_packets", "queue size"),
    ("deadline_ms", "deadline"),
];

const UNITS: [(&str, &str); 12] = [
    ("_m", "m"),
    ("_db", "dB"),
    ("_dbm", "dBm"),
    ("_mbps", "Mb/s"),
    ("_ms", "ms"),
    ("_us", "µs"),
    ("_mhz", "MHz"),
    ("_ghz", "GHz"),
    ("_bits", "bits"),
    ("_bytes", "bytes"),
    ("_packets", "packets"),
    ("_slots", "slots"),
];

/// The lists, each with what one of its entries is called.
const ENTRIES: [(&str, &str); 7] = [
    ("bss", "BSS"),
    ("stations", "station"),
    ("walls", "wall"),
    ("slopes", "slope"),
    ("links", "link"),
    ("curve", "curve point"),
    ("traffic", "traffic source"),
];

/// The tables that say whose a key is.
const OWNERS: [&str; 7] = ["first", "every_ap", "every_station", "vo", "vi", "be", "bk"];

/// What something is called. The unit may be empty.
pub struct Term {
    pub words: String,
    pub unit: String,
}

impl Term {
    /// A label that ends in brackets has its own unit there.
    pub fn parse(label: &str, unit: &str) -> Term {
        let (words, unit) = label.strip_suffix(')').and_then(|rest| rest.rsplit_once(" (")).unwrap_or((label, unit));
        Term { words: words.into(), unit: unit.into() }
    }

    /// The words with the unit, such as `cubicle side (m)`.
    pub fn label(&self) -> String {
        if self.unit.is_empty() { self.words.clone() } else { format!("{} ({})", self.words, self.unit) }
    }
}

pub fn words_for(name: &str) -> Option<&'static str> {
    WORDS.iter().find(|entry| entry.0 == name).map(|entry| entry.1)
}

fn named(parent: &str, name: &str) -> Term {
    let unit = UNITS.iter().find(|unit| name.ends_with(unit.0)).map_or("", |unit| unit.1);
    Term::parse(words_for(&format!("{parent}.{name}")).or_else(|| words_for(name)).unwrap_or(name), unit)
}

/// The term for a dotted key, with those whose key it is: `bss.A.traffic.load_mbps` is `offered load of BSS A (Mb/s)`.
pub fn of_key(key: &str) -> Term {
    let (mut owners, mut term, mut parent) = (Vec::new(), None::<Term>, "");
    for word in key.split(['.', '[']).map(|word| word.trim_end_matches(']')) {
        let position = word.parse::<usize>().ok();
        let entry = ENTRIES.iter().find(|list| list.0 == parent && (position.is_some() || parent == "bss"));
        if let Some((_, entry)) = entry {
            // People count from 1.
            owners
                .push(position.map_or(format!("{entry} {word}"), |at| format!("{entry} no. {}", at.saturating_add(1))));
            (term, parent) = (None, "");
        } else if let Some(position) = position {
            let parts = match owners.last() {
                Some(owner) if owner.starts_with("link") => ["first node", "second node", "loss (dB)"],
                Some(owner) if owner.starts_with("curve") => ["interference (dBm)", "power (dBm)", ""],
                _ => ["x (m)", "y (m)", "height (m)"],
            };
            owners.extend(term.map(|whole| whole.words));
            term = Some(Term::parse(parts[position.min(2)], ""));
        } else {
            owners.extend(term.filter(|_| OWNERS.contains(&parent)).map(|owner| owner.words));
            (term, parent) = (Some(named(parent, word)), word);
        }
    }
    let unit = term.as_ref().map(|term| term.unit.clone()).unwrap_or_default();
    owners.extend(term.map(|term| term.words));
    owners.reverse();
    Term { words: owners.join(" of "), unit }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::scenario::input::Kind;
    use crate::scenario::keys::SCENARIO;

    fn check(kind: &Kind, parent: &str) {
        match kind {
            Kind::Table(keys) => keys.iter().for_each(|key| {
                let is_known = words_for(key.name).or(words_for(&format!("{parent}.{}", key.name))).is_some();
                assert!(is_known, "`{}` needs a line in WORDS", key.name);
                check(&key.kind, key.name);
            }),
            Kind::TableOrList(inner, _) | Kind::List(inner, ..) => check(inner, parent),
            _ => {}
        }
    }

    #[test]
    fn every_key_of_a_scenario_has_words() {
        check(&SCENARIO, "");
    }

    #[test]
    fn a_key_says_whose_it_is() {
        for (key, label) in [
            ("grid.side_m", "cubicle side (m)"),
            ("clique.bss", "number of BSSs"),
            ("every_ap.mac.edca.vi.aifsn", "AIFSN of video of every AP (slots)"),
            ("grid.first.count", "number of first BSSs"),
            ("mac.txop_limit_us", "longest data frame (µs)"),
            ("mac.edca.vi.txop_limit_us", "TXOP limit of video (µs)"),
            ("bss.A.traffic.load_mbps", "offered load of BSS A (Mb/s)"),
            ("traffic.1.columns.bytes", "column of sizes of traffic source no. 2 (bytes)"),
            ("bss[1].ap.0", "x of AP position of BSS no. 2 (m)"),
            ("bss.B.stations.0.1", "y of station no. 1 of BSS B (m)"),
            ("radio.path_loss.links.3.2", "loss of link no. 4 (dB)"),
        ] {
            assert_eq!(of_key(key).label(), label);
        }
    }
}
