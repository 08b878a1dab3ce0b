//! Schemas, completions, the man page, help, and the warnings about likely slips.

use serde_json::{Value, json};

use crate::support::{json_of, sim, stdout_of};

/// Whether a value meets a schema, for the keywords that ours use.
fn meets(schema: &Value, value: &Value) -> bool {
    let is_a = |name: &Value| match name.as_str().unwrap() {
        "object" => value.is_object(),
        "array" => value.is_array(),
        "string" => value.is_string(),
        "boolean" => value.is_boolean(),
        "integer" => value.is_i64(),
        _ => value.is_number(),
    };
    let matches = |options: &Value| options.as_array().unwrap().iter().filter(|option| meets(option, value)).count();
    let (mut entries, items) = (value.as_object().into_iter().flatten(), value.as_array());
    let Some(keywords) = schema.as_object() else { return schema == true };
    entries.all(|(key, inner)| {
        schema["properties"].get(key).or(schema.get("additionalProperties")).is_none_or(|own| meets(own, inner))
    }) && keywords.iter().all(|(keyword, rule)| match keyword.as_str() {
        "type" => rule.as_array().map_or_else(|| is_a(rule), |names| names.iter().any(is_a)),
        "enum" => rule.as_array().unwrap().contains(value),
        "const" => rule == value,
        "minimum" => value.as_f64().is_none_or(|number| Some(number) >= rule.as_f64()),
        "maximum" => value.as_f64().is_none_or(|number| Some(number) <= rule.as_f64()),
        "minItems" => items.is_none_or(|items| Some(items.len() as u64) >= rule.as_u64()),
        "maxItems" => items.is_none_or(|items| Some(items.len() as u64) <= rule.as_u64()),
        "items" => items.into_iter().flatten().enumerate().all(|(at, item)| meets(rule.get(at).unwrap_or(rule), item)),
        "required" => rule.as_array().unwrap().iter().all(|key| value.get(key.as_str().unwrap()).is_some()),
        "anyOf" => matches(rule) > 0,
        "oneOf" => matches(rule) == 1,
        other => ["$schema", "title", "description", "default", "properties", "additionalProperties"].contains(&other),
    })
}

fn parsed(args: &[&str]) -> Value {
    serde_json::from_str(&stdout_of(args)).unwrap()
}

#[test]
fn the_schemas_take_every_example_and_refuse_mistakes() {
    let [either, scenario, study] = [&["schema"][..], &["schema", "scenario"], &["schema", "study"]].map(parsed);
    for listed in parsed(&["example", "--format", "json"]).as_array().unwrap() {
        let mut file = parsed(&["example", listed["name"].as_str().unwrap()]);
        file["$schema"] = "sim.schema.json".into();
        assert!(meets(&either, &file) && meets(&scenario, &file) != meets(&study, &file), "{listed}");
    }
    let mut resolved = parsed(&["ctmc", "conpa-beside-dcf", "--format", "json"])["scenario"].take();
    resolved["$schema"] = "sim.schema.json".into();
    assert!(meets(&scenario, &resolved) && json_of("ctmc", &resolved, &[])["states"].is_u64());
    for (key, mistake) in [("mac", json!({"cw_mn": 16})), ("mac", json!({"cw_min": 1})), ("mechanism", json!("edca"))] {
        let mut file = resolved.clone();
        file[key] = mistake;
        assert!(!meets(&either, &file), "{key}");
    }
}

#[test]
fn every_command_has_examples_completions_and_a_part_of_the_man_page() {
    let (help, man) = (stdout_of(&["--help"]), stdout_of(&["man"]));
    let listed = help.lines().skip_while(|line| *line != "Commands:").skip(1).take_while(|line| !line.is_empty());
    let commands: Vec<&str> = listed.filter_map(|line| line.strip_prefix("  ")?.split(' ').next()).collect();
    assert!(commands.len() > 10 && man.contains(".TH sim 1"));
    let scripts = ["bash", "zsh", "fish", "powershell"].map(|shell| stdout_of(&["completions", shell]));
    for command in commands.into_iter().filter(|name| !["", "help"].contains(name)) {
        assert!(stdout_of(&[command, "--help"]).contains(&format!("  sim {command} ")), "{command}");
        assert!(man.contains(&format!(".SH \"sim {command}\"")), "{command}");
        assert!(scripts.iter().all(|script| script.contains(command)), "{command}");
    }
}

#[test]
fn no_color_is_obeyed() {
    let is_coloured = |no_color: &str| {
        let output = sim().arg("--help").env("CLICOLOR_FORCE", "1").env("NO_COLOR", no_color).output().unwrap();
        output.stdout.contains(&0x1b)
    };
    assert!(is_coloured("") && !is_coloured("1"));
}

#[test]
fn likely_slips_are_warned_of_once_by_every_command() {
    let scenario = json!({
        "mac": {"payload_bits": 1500},
        "bss": [{"ap": [0, 0], "stations": [[100, 0]]}, {"ap": [-0.0, 0], "stations": [[0, 1]]}],
    });
    for command in ["run", "ctmc", "validate"] {
        let output = sim().args([command, "-", "--format", "json"]).write_stdin(scenario.to_string()).output().unwrap();
        let listed = serde_json::from_slice::<Value>(&output.stdout).unwrap()["warnings"].to_string();
        for words in ["station A.1 is too far", "A and B are in the same place", "1500 bytes are 12000 bits"] {
            assert_eq!(listed.matches(words).count(), 1, "{command}: {listed}");
            assert!(String::from_utf8_lossy(&output.stderr).contains(words));
        }
    }
    assert_eq!(parsed(&["ctmc", "hidden-pair", "--format", "json"])["warnings"], json!([]));
}
