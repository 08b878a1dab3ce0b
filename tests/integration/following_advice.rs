//! Whoever does what a refusal says gets a scenario that is accepted, or meets only what the refusal announced.

use conpa_sim::Scenario;
use serde_json::{Value, json};

use crate::support::printed_json;

const ANNOUNCEMENT: &str = " mend this too: ";

/// The dotted key and the message of a refusal.
fn refusal_of(file: &Value) -> Option<(String, String)> {
    let error = Scenario::parse(&file.to_string()).err()?.to_string();
    let said = error.split_once(": ").unwrap().1;
    let (key, message) = said.split_once(": ").filter(|(key, _)| !key.contains(' ')).unwrap_or(("", said));
    Some((key.into(), message.into()))
}

fn place<'a>(file: &'a mut Value, key: &str) -> &'a mut Value {
    let words = key.split(['.', '[', ']']).filter(|word| !word.is_empty());
    words.fold(file, |inner, word| match word.replace('…', "0").parse::<usize>() {
        Ok(index) => &mut inner[index],
        Err(_) => &mut inner[word],
    })
}

fn with(file: &Value, key: &str, value: Value) -> Value {
    let mut file = file.clone();
    *place(&mut file, key) = value;
    file
}

fn without(file: &Value, key: &str) -> Value {
    let (mut file, (table, name)) = (file.clone(), key.rsplit_once('.').unwrap_or(("", key)));
    place(&mut file, table).as_object_mut().unwrap().remove(name);
    file
}

/// The value that some words begin with.
fn value_in(words: &str) -> Value {
    let word = words.split([' ', ',', ';']).next().unwrap().trim_end_matches('.').trim_matches('`');
    serde_json::from_str(word).unwrap_or_else(|_| word.into())
}

fn after<'a>(message: &'a str, words: &'a str) -> impl Iterator<Item = &'a str> {
    message.split(words).skip(1)
}

/// The file after each `set KEY to VALUE` that some words begin with.
fn with_settings(file: Value, words: &str) -> Value {
    let Some((key, rest)) = words.split_once(" to ").filter(|(key, _)| !key.contains([' ', '`'])) else { return file };
    let file = with(&file, key, value_in(rest));
    let more = rest.split_once(' ').and_then(|(_, more)| more.strip_prefix("and "));
    more.into_iter().fold(file, with_settings)
}

/// Each file that comes of taking one offer of a message.
fn followings(file: &Value, key: &str, message: &str) -> Vec<Value> {
    let mut all = Vec::new();
    let leads = ["nearest valid value is ", "nearest is ", "it may be ", "lost? ", "slip? ", "hostapd? ", "width is "];
    let values = leads.into_iter().flat_map(|lead| after(message, lead)).filter(|rest| !rest.starts_with("the cause"));
    let bound = after(message, "the limit of ").filter(|_| message.contains(", the nearest valid value;"));
    let rescaled = after(message, "another unit? ").filter(|rest| !rest.starts_with("In "));
    all.extend(values.chain(bound).chain(rescaled).map(|words| with(file, key, value_in(words))));

    if let Some(meant) = after(message, "did you mean ").next() {
        let written = place(&mut file.clone(), key).take();
        let value = after(message, "Under that name, write ").next().map_or(written, value_in);
        for shown in meant.split('?').next().unwrap().split(" or ").filter(|shown| !shown.contains("not here")) {
            let name = shown.split('`').nth(1).unwrap();
            let is_beside = !name.contains('.') && !shown.ends_with("top level");
            let table = key.rsplit_once('.').filter(|_| is_beside).map_or("", |(table, _)| table);
            all.push(with(&without(file, key), &format!("{table}.{name}"), value.clone()));
        }
        return all;
    }
    if message.contains("move it there") {
        let value = place(&mut file.clone(), key).take();
        all.push(with(&without(file, key), key.rsplit('.').next().unwrap(), value));
    }
    for words in after(message, "write ") {
        let rest = words.split_once(' ').and_then(|(_, rest)| rest.strip_prefix("and set "));
        all.push(rest.into_iter().fold(with(file, key, value_in(words)), with_settings));
    }
    for words in after(message, "remove it").chain(after(message, "remove the key")) {
        all.push(words.strip_prefix(" and set ").into_iter().fold(without(file, key), with_settings));
    }
    let settings = [", set ", ", or set "].into_iter().flat_map(|lead| after(message, lead));
    all.extend(settings.map(|words| with_settings(file.clone(), words)).filter(|changed| changed != file));
    let beside = |name: &str| format!("{}.{name}", key.rsplit_once('.').unwrap_or_default().0);
    let loaded = |file: Value| match message.contains("add `load_mbps`") {
        true => with(&file, &beside("load_mbps"), json!(1)),
        false => file,
    };
    match after(message, "set `arrivals` to ").next() {
        Some(words) => all.push(loaded(with(file, &beside("arrivals"), value_in(words)))),
        None if message.contains("in place of `alpha`") => all.push(loaded(without(file, &beside("alpha")))),
        None if message.contains("add `load_mbps`") => all.push(loaded(file.clone())),
        None => {}
    }
    let widths = after(message, "nearest valid radio.bandwidth_mhz is ");
    all.extend(widths.map(|words| with(file, "radio.bandwidth_mhz", value_in(words))));
    for words in after(message, "primary channels ") {
        for list in words.split(", or ") {
            let numbers = Vec::from_iter(list.split([',', ' ']).filter_map(|word| word.parse::<u32>().ok()));
            let mut file = file.clone();
            match file.get_mut("bss").and_then(Value::as_array_mut) {
                Some(listed) => listed.iter_mut().zip(numbers).for_each(|(bss, at)| bss["primary_channel"] = at.into()),
                None => file["building"]["first"]["primary_channel"] = numbers[1].into(),
            }
            all.push(file);
        }
    }
    all
}

/// What came of following the advice on some mistakes.
#[derive(Default)]
struct Tally {
    accepted: usize,
    announced: usize,
    faults: Vec<String>,
}

impl Tally {
    fn follow(&mut self, file: &Value, depth: usize) {
        let Some((key, message)) = refusal_of(file) else { return };
        let (own, announced) = message.split_once(ANNOUNCEMENT).unwrap_or((&message, ""));
        for changed in followings(file, &key, own) {
            match refusal_of(&changed) {
                None => self.accepted += 1,
                Some((_, next)) if depth < 4 && announced.contains(next.split([';', '.']).next().unwrap()) => {
                    self.announced += 1;
                    self.follow(&changed, depth + 1);
                }
                Some(next) => self.faults.push(format!("{file}\n  {key}: {message}\n  {changed}\n  {next:?}")),
            }
        }
    }

    fn of(mistakes: impl IntoIterator<Item = Value>, least_accepted: usize) {
        let mut tally = Tally::default();
        mistakes.into_iter().for_each(|file| tally.follow(&file, 0));
        let Tally { accepted, announced, faults } = tally;
        println!("{accepted} accepted, {announced} announced");
        assert!(faults.is_empty(), "{} faults:\n{}", faults.len(), faults[..faults.len().min(12)].join("\n"));
        assert!(accepted >= least_accepted && accepted > announced, "{accepted} accepted, {announced} announced");
    }
}

/// Every dotted key under `schema` that takes a single value, with its schema.
fn leaves(schema: &Value, prefix: &str) -> Vec<(String, Value)> {
    let mut found = Vec::new();
    for (name, inner) in schema["properties"].as_object().into_iter().flatten() {
        match options(inner).find(|option| option.get("properties").is_some()) {
            Some(table) => found.extend(leaves(table, &format!("{prefix}{name}."))),
            None => found.push((format!("{prefix}{name}"), inner.clone())),
        }
    }
    found
}

fn options(schema: &Value) -> impl Iterator<Item = &Value> {
    schema["anyOf"].as_array().into_iter().flatten().chain([schema])
}

fn settings() -> Vec<(String, Value)> {
    // The layouts and a trace's columns each need other keys beside them.
    let apart = ["grid.", "clique.", "building.", "traffic.columns.", "$"];
    let is_setting = |key: &str| !apart.iter().any(|start| key.starts_with(start));
    leaves(&printed_json(&["schema", "scenario"]), "").into_iter().filter(|(key, _)| is_setting(key)).collect()
}

fn link(standard: &str) -> Value {
    json!({"standard": standard, "bss": [{"ap": [0, 0], "stations": [{"at": [1, 0]}]}]})
}

const STATION: &str = "bss[0].stations[0].";

#[test]
fn a_wrong_value_of_any_key_is_mended_by_what_is_offered() {
    let mut mistakes = Vec::new();
    let levels = [("conpa-paper", ""), ("802.11ac", ""), ("802.11b", "bss[0]."), ("802.11ax", STATION)];
    for (key, schema) in settings() {
        let mut values = vec![json!(0), json!(-1)];
        // Where any text will do, this one is no mistake.
        values.extend((!schema["type"].to_string().contains("string")).then(|| json!("off")));
        for option in options(&schema) {
            values.extend(option["minimum"].as_f64().map(|least| json!(least - 2.0)));
            values.extend(option["maximum"].as_f64().map(|most| json!(most + 1.0)));
            for choice in option["enum"].as_array().into_iter().flatten() {
                values.extend(choice.as_str().map(|word| json!(format!("{word}x"))));
                values.extend(choice.as_f64().map(|number| json!(number + 1.0)));
            }
        }
        let usual = schema["default"].as_f64().into_iter();
        values.extend(usual.flat_map(|usual| [-usual, usual * 1e3, usual / 1e3]).map(Value::from));
        for (standard, level) in levels {
            let (file, key) = (link(standard), format!("{level}{key}"));
            let is_in_place = |file: &Value| refusal_of(file).is_some_and(|(_, said)| !said.contains("Allowed here"));
            mistakes.extend(values.iter().map(|value| with(&file, &key, value.clone())).filter(is_in_place));
        }
    }
    let grid = json!({"grid": {"rows": 1, "columns": 5000, "side_m": 4, "first": {"count": 1}}});
    mistakes.extend(["grid.rows", "grid.first.count"].map(|key| with(&grid, key, json!(1e9))));
    let traffic =
        [json!({"fps": 30}), json!({"alpha": 1, "deadline_ms": 5}), json!({"arrivals": "voip", "payload_bytes": 9})];
    mistakes.extend(traffic.map(|table| with(&link("802.11ax"), "traffic", table)));
    Tally::of(mistakes, 1000);
}

#[test]
fn a_key_that_is_misspelt_or_at_the_wrong_level_is_led_to_its_place() {
    let clique = json!({"standard": "802.11ax", "clique": {"bss": 2}});
    let mut mistakes = Vec::new();
    for (key, schema) in settings() {
        let Some(value) = schema.get("default").filter(|value| !value.is_array()) else { continue };
        let name = key.rsplit('.').next().unwrap();
        let slips = [format!("{key}x"), key[..key.len() - 1].into()];
        let strays = ["", "mac.", "radio.", "bss[0].", STATION].map(|table| format!("{table}{name}"));
        for wrong in slips.iter().chain(&strays).filter(|wrong| **wrong != key) {
            mistakes.push(with(&link("conpa-paper"), wrong, value.clone()));
        }
        mistakes.push(with(&clique, name, value.clone()));
    }
    mistakes.extend(["channel", "stations_per_bss", "rows"].map(|key| with(&clique, key, json!(2))));
    for file in &mistakes {
        let Some((key, message)) = refusal_of(file) else { continue };
        assert!(!message.contains(&format!("mean `{}`?", key.rsplit('.').next().unwrap())), "{key}: {message}");
    }
    Tally::of(mistakes, 400);
}

#[test]
fn what_a_standard_or_a_band_refuses_is_mended_by_what_is_offered() {
    let mut mistakes = Vec::new();
    for standard in ["conpa-paper", "802.11b", "802.11a", "802.11g", "802.11n", "802.11ac", "802.11ax", "802.11be"] {
        for (key, value) in [("mcs", 15), ("spatial_streams", 8), ("rate_mbps", 11), ("guard_interval_us", 800)] {
            mistakes.push(with(&link(standard), &format!("radio.{key}"), value.into()));
        }
        for (ghz, width_mhz) in [(2.4, 20), (2.4, 40), (5.0, 20), (5.0, 160), (6.0, 320)] {
            let file = with(&link(standard), "radio", json!({"frequency_ghz": ghz, "bandwidth_mhz": width_mhz}));
            if refusal_of(&file).is_none() {
                let numbers = [0, 6, 14, 36, 42, 63, 140, 191, 233, 300];
                mistakes.extend(numbers.map(|number| with(&file, "primary_channel", number.into())));
            }
            mistakes.push(file);
        }
    }
    for level in ["", "bss[0].", STATION] {
        let at = |file: &Value, key: &str, value: Value| with(file, &format!("{level}{key}"), value);
        mistakes
            .extend([9, 11, 40].map(|mcs| at(&link("802.11ac"), "radio", json!({"mcs": mcs, "bandwidth_mhz": 20}))));
        mistakes.push(at(&link("802.11ac"), "mac.cw_max", json!(10)));
        let hasty = with(&link("802.11ac"), "traffic", json!({"direction": "uplink"}));
        mistakes.push(at(&with(&hasty, "timing.aifs_us", json!(10)), "mac.edca.be.aifsn", json!(1)));
    }
    for (standard, width_mhz) in [("802.11b", 20), ("802.11n", 20), ("802.11n", 40)] {
        let radio = json!({"frequency_ghz": 2.4, "bandwidth_mhz": width_mhz});
        for numbers in [[1, 6, 11], [1, 4, 8], [1, 5, 9], [3, 3, 11]] {
            let bss = numbers.map(|number| json!({"ap": [number, 0], "stations": [[0, 1]], "primary_channel": number}));
            mistakes.push(json!({"standard": standard, "radio": radio, "bss": bss}));
        }
        for (number, own) in [(1, 2), (9, 9)] {
            let first = json!({"count": 1, "primary_channel": own});
            let building = json!({"kind": "residential", "floors": 1, "channels": 2, "first": first});
            mistakes
                .push(json!({"standard": standard, "radio": radio, "primary_channel": number, "building": building}));
        }
    }
    Tally::of(mistakes, 200);
}

#[test]
fn no_offer_is_the_opposite_of_what_was_meant() {
    for (key, value, meant_key, meant) in [
        ("mac.max_ampdu_bytes", json!(0), "mac.max_ampdu", json!(1)),
        ("mac.max_ampdu_bytes", json!("off"), "mac.max_ampdu", json!(1)),
        ("mac.max_ampdu", json!(false), "mac.max_ampdu", json!(1)),
        ("mac.lifetime_ms", json!(0), "mac.lifetime_ms", json!("none")),
        ("mac.retry_limit", json!(-1), "mac.retry_limit", json!("none")),
        ("mac.rts_threshold_bytes", json!(-1), "mac.rts_threshold_bytes", json!("none")),
        ("mac.txop_limit_us", json!(0), "mac.edca.be.txop_limit_us", json!(0)),
        ("radio.mcs", json!(-1), "radio.mcs", json!("auto")),
        ("radio.guard_interval_us", json!(800), "radio.guard_interval_us", json!(0.8)),
        ("timing.rts_us", json!(0), "mac.rts_cts", json!(false)),
        ("timing.eifs", json!(0), "timing.eifs", json!(false)),
        ("sr.obss_pd_dbm", json!(0), "mechanism", json!("dcf")),
        ("mac.lifetime_s", json!(2), "mac.lifetime_ms", json!(2000)),
        ("radio.tx_power_mw", json!(100), "radio.tx_power_dbm", json!(20)),
        ("mac.disable_rts_cts", json!(true), "mac.rts_cts", json!(false)),
    ] {
        let file = with(&link("802.11ax"), key, value);
        let (key, message) = refusal_of(&file).unwrap();
        let all = followings(&file, &key, &message);
        assert!(!all.is_empty(), "{key}: {message}");
        for mut changed in all {
            assert_eq!(
                (refusal_of(&changed), place(&mut changed, meant_key).take()),
                (None, meant.clone()),
                "{message}"
            );
        }
    }
}

#[test]
fn a_refusal_blames_the_cause_and_no_second_mistake() {
    let said = |file: Value| refusal_of(&file).unwrap().1;
    let trio = |numbers: [u32; 3]| {
        let bss = numbers.map(|number| json!({"ap": [number, 0], "stations": [[0, 1]], "primary_channel": number}));
        said(json!({"standard": "802.11ax", "radio": {"frequency_ghz": 2.4, "bandwidth_mhz": 40}, "bss": bss}))
    };
    assert!(trio([1, 6, 11]).contains("The width is the cause") && !trio([1, 6, 11]).contains("1, 6 and 11"));
    assert!(!trio([1, 2, 3]).contains("width"));
    let older = said(with(&link("802.11g"), &format!("{STATION}standard"), json!("802.11b")));
    assert!(older.contains("belongs at the top level") && older.contains("remove it here"), "{older}");
    let twice_wrong = with(&with(&link("802.11ax"), "radio.cca_dbm", json!(82)), "timing.slot_us", json!("short"));
    let twice_wrong = said(twice_wrong);
    assert!(twice_wrong.contains("-82 would do") && !twice_wrong.contains(ANNOUNCEMENT), "{twice_wrong}");
}
