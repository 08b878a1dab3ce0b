//! The JSON Schema takes the files that the program takes, and refuses the others.

use conpa_sim::{Scenario, Study};
use jsonschema::Validator;
use serde_json::{Value, json};

use crate::support::printed_json;

/// This also checks the schema itself against draft 7.
fn validator(kind: &[&str]) -> Validator {
    jsonschema::validator_for(&printed_json(&[&["schema"], kind].concat())).unwrap()
}

#[test]
fn every_example_meets_the_schema_of_its_kind_alone() {
    let [either, scenario, study] = [&[][..], &["scenario"], &["study"]].map(validator);
    let listed = printed_json(&["example", "--format", "json"]);
    let examples =
        listed.as_array().unwrap().iter().map(|entry| printed_json(&["example", entry["name"].as_str().unwrap()]));
    for mut file in examples.chain([printed_json(&["ctmc", "conpa-beside-dcf", "--format", "json"])["scenario"].take()])
    {
        file["$schema"] = "sim.schema.json".into();
        assert!(either.is_valid(&file) && scenario.is_valid(&file) != study.is_valid(&file), "{file}");
    }
}

/// The path of every key under `schema`, with values that suit it, nearly do, or do not.
fn probes(schema: &Value, path: &[String], found: &mut Vec<(Vec<String>, Vec<Value>)>) {
    let entry = schema["items"].get("properties").map(|_| ("0".to_string(), &schema["items"]));
    let keys = schema["properties"].as_object().into_iter().flatten().map(|(name, inner)| (name.clone(), inner));
    for (name, inner) in keys.chain(entry) {
        let mut values = Vec::from([json!(null), json!(true), json!(" FALSE"), json!(""), json!("a\tb"), json!(2.5)]);
        values.extend([json!({}), json!({"doors": 1}), json!([]), json!([1, 2]), json!([[1, 2]])]);
        for option in inner["anyOf"].as_array().into_iter().flatten().chain([inner]) {
            for (bound, step) in [("minimum", -1.0), ("maximum", 1.0)] {
                values.extend(option[bound].as_f64().into_iter().flat_map(|at| [json!(at), json!(at + step)]));
            }
            for choice in option["enum"].as_array().into_iter().flatten().chain(option.get("const")) {
                let respelled = |word: &str| [json!(word.to_uppercase().replace('-', "_")), json!(format!("{word}x"))];
                values.extend(choice.as_str().into_iter().flat_map(respelled).chain([choice.clone()]));
            }
        }
        let path = [path, &[name]].concat();
        probes(inner, &path, found);
        found.push((path, values));
    }
}

/// `file` with the key set, or left out for `None`.
fn changed(file: &Value, path: &[String], value: Option<&Value>) -> Value {
    let (mut file, (last, outer)) = (file.clone(), path.split_last().unwrap());
    let mut place = &mut file;
    for name in outer {
        if name == "0" && !place.is_array() {
            *place = json!([{}]);
        }
        place = if name == "0" { &mut place[0] } else { &mut place[name] };
    }
    match (value, last.as_str()) {
        (Some(value), "0") => *place = json!([value]),
        (Some(value), _) => place[last] = value.clone(),
        (None, _) => drop(place.as_object_mut().map(|table| table.remove(last))),
    }
    file
}

#[test]
#[ignore = "slow tier"]
fn the_schema_and_the_program_agree_on_every_key() {
    // These compare two values, which no schema can do.
    let is_beyond_schemas = |message: &str| {
        [
            "is under cw_min",
            "number of BSSs from 0 to",
            "BSSs are over the limit",
            "GHz band has",
            "others have none",
            "channels planned for",
            "come after the start",
        ]
        .iter()
        .any(|own| message.contains(own))
    };
    let (validator, mut all) = (validator(&["scenario"]), Vec::new());
    probes(&printed_json(&["schema", "scenario"]), &[], &mut all);
    let mut counts = [0, 0];
    for file in [
        json!({"bss": [{"ap": [0, 0], "stations": [[1, 0]]}], "traffic": {"load_mbps": 1, "arrivals": "periodic"}}),
        json!({"grid": {"rows": 1, "columns": 2, "side_m": 4, "first": {"count": 1, "traffic": {"alpha": 1}}}}),
        json!({"bss": [{"traffic": {"load_mbps": 1}}], "radio": {"path_loss": {"model": "matrix", "default_db": 60}}}),
    ] {
        for (path, values) in &all {
            for value in values.iter().map(Some).chain([None]) {
                let file = changed(&file, path, value);
                let refusal = Scenario::parse(&file.to_string()).err().map(|error| error.to_string());
                if !refusal.as_deref().is_some_and(is_beyond_schemas) {
                    assert_eq!(validator.is_valid(&file), refusal.is_none(), "{file}: {refusal:?}");
                    counts[usize::from(refusal.is_none())] += 1;
                }
            }
        }
    }
    assert!(counts.iter().all(|&count| count > 500), "{counts:?}");
    assert!(!validator.is_valid(&json!({"grid": {"rows": 1, "columns": 1, "side_m": 1}, "mac": {"cw_max": 8}})));
}

#[test]
fn they_agree_on_the_columns_of_a_trace() {
    let (validator, folder) = (validator(&["scenario"]), tempfile::tempdir().unwrap());
    let file = folder.path().join("t.csv");
    std::fs::write(&file, "a,b\n0.5,900\n1.5,900\n").unwrap();
    for (mut traffic, is_sound) in [
        (json!({"columns": {"time_s": 1, "bytes": "b"}}), true),
        (json!({"columns": {"time_s": null, "gap_ms": "a", "bits": 2, "decimal_mark": "Point"}}), true),
        (json!({"columns": {"bytes": 2}, "fps": 90}), true),
        (json!({"columns": {"gap_s": 1, "bytes": 2}, "fps": 90}), false),
        (json!({"columns": {"time_s": 1, "gap_s": 1, "bytes": 2}}), false),
        (json!({"columns": {"time_s": 1, "bytes": 2, "bits": 2}}), false),
        (json!({"columns": {"time_s": 0, "bytes": 2}}), false),
        (json!({"columns": {"time_s": 1.5, "bytes": 2}}), false),
        (json!({"columns": {"time_s": " ", "bytes": 2}}), false),
        (json!({"columns": ["time_s", "bytes"]}), false),
    ] {
        (traffic["arrivals"], traffic["file"]) = (json!("trace"), json!(file));
        let scenario = json!({"clique": {"bss": 1}, "traffic": traffic});
        let verdicts = [validator.is_valid(&scenario), Scenario::parse(&scenario.to_string()).is_ok()];
        assert_eq!(verdicts, [is_sound; 2], "{traffic}");
    }
}

#[test]
fn they_agree_on_studies() {
    let (validator, folder) = (validator(&["study"]), tempfile::tempdir().unwrap());
    let partial = json!({"grid": {"rows": 1, "side_m": 4}});
    for (study, is_sound) in [
        (json!({"scenario": "two-bss", "engines": ["CTMC", "held_power"]}), true),
        (json!({"scenario": "two-bss", "engines": ["ctmc", "ctmc"]}), false),
        (json!({"drops": 2}), false),
        (json!({"scenario": partial}), false),
        (json!({"scenario": partial, "sweep": {}}), false),
        (json!({"scenario": partial, "sweep": {"grid.columns": [1, 2]}}), true),
        (json!({"scenario": "two-bss", "sweep": {"mechanism": ["ConPA"], "mac": {"cw_min": [8]}}}), true),
        (json!({"scenario": "two-bss", "sweep": {"bss.B.channel": [1], "traffic": [{"alpha": 1}]}}), true),
        (json!({"scenario": "two-bss", "sweep": {"mac.cw_mn": [8]}}), false),
        (json!({"scenario": "two-bss", "sweep": {"mac.cw_min": [1]}}), false),
        (json!({"scenario": "two-bss", "sweep": {"mac.cw_min": [8, 8]}}), false),
        (json!({"scenario": "two-bss", "sweep": {"mac.cw_min": []}}), false),
        (json!({"scenario": "two-bss", "sweep": {"mac.cw_min": {"from": 8, "to": 64, "factor": 2}}}), true),
        (json!({"scenario": "two-bss", "sweep": {"mac": {"retry_limit": {"from": 1, "to": 3}}}}), true),
        (json!({"scenario": "two-bss", "sweep": {"bss.B.ap.0": {"from": 6, "to": 8, "step": 0.5}}}), true),
        (json!({"scenario": "two-bss", "sweep": {"mac.cw_min": {"from": 8}}}), false),
        (json!({"scenario": "two-bss", "sweep": {"mac.cw_min": {"from": 8, "to": 9, "step": 1, "factor": 2}}}), false),
        (json!({"scenario": "two-bss", "sweep": {"mechanism": {"from": 1, "to": 2}}}), false),
        (json!({"scenario": "two-bss", "report": {"y": "jain_fairness", "labels": {"mechanism:dcf": "old"}}}), true),
        (json!({"scenario": "two-bss", "report": {"y": ["fairness"]}}), false),
        (json!({"scenario": "two-bss", "report": {"lines": []}}), false),
    ] {
        let path = folder.path().join("study.json");
        std::fs::write(&path, study.to_string()).unwrap();
        assert_eq!([validator.is_valid(&study), Study::load(path).is_ok()], [is_sound; 2], "{study}");
    }
}
