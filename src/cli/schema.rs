//! `sim schema`.

use std::process::ExitCode;

use serde_json::{Map, Value, json};

use super::args::CommonArgs;
use super::print;
use crate::base::error::Result;
use crate::present::output::json;
use crate::scenario::input::{Kind, schema};
use crate::study::Quantity;
use crate::{scenario, study};

const AFTER_HELP: &str = "\
Name the saved schema in a file's \"$schema\" key, and an editor will complete and check the file.

Examples:
  sim schema > sim.schema.json
  sim schema study";

/// Print the JSON Schema of scenario and study files, for editors
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// Print the schema of only this kind of file [default: a schema that takes either]
    kind: Option<FileKind>,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum FileKind {
    Scenario,
    Study,
}

pub fn execute(args: Args, _: &CommonArgs) -> Result<ExitCode> {
    let (title, mut schema) = match args.kind {
        Some(FileKind::Scenario) => ("scenario", scenario_schema()),
        Some(FileKind::Study) => ("study", study_schema()),
        None => ("scenario or study", json!({"type": "object", "anyOf": [scenario_schema(), study_schema()]})),
    };
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = format!("conpa-sim {title}").into();
    print(|out| json::write(out, &schema)).map(|()| ExitCode::SUCCESS)
}

fn scenario_schema() -> Value {
    let mut schema = schema::of(&scenario::keys::SCENARIO);
    schema["allOf"] = json!([scenario::schema::rules()]);
    schema
}

fn study_schema() -> Value {
    let mut schema = schema::of(&study::keys::STUDY);
    schema["required"] = json!(["scenario"]);
    schema["properties"]["scenario"]["anyOf"] = json!([{"type": "string"}, schema::of(&scenario::keys::SCENARIO)]);
    schema["properties"]["engines"]["uniqueItems"] = true.into();
    // A sweep may supply what the scenario lacks, its layout included, so the rules hold only without one.
    let is_swept = schema::having("sweep", json!({"minProperties": 1}));
    schema["anyOf"] =
        json!([is_swept, {"properties": {"scenario": {"anyOf": [{"type": "string"}, scenario::schema::rules()]}}}]);

    let (mut keys, mut patterns) = (Map::new(), Map::new());
    add_swept(&scenario::keys::SCENARIO, "", &mut keys, &mut patterns);
    let about = "Names, each with the dotted keys that it sets together";
    let cases =
        json!({"type": "object", "minProperties": 1, "additionalProperties": {"type": "object"}, "description": about});
    keys.insert(study::cases::KEY.into(), cases);
    let sweep = &mut schema["properties"]["sweep"];
    (sweep["type"], sweep["additionalProperties"]) = ("object".into(), false.into());
    (sweep["properties"], sweep["patternProperties"]) = (keys.into(), patterns.into());

    let report = &mut schema["properties"]["report"]["properties"];
    let (key, quantity) =
        (json!({"type": "string"}), json!({"enum": Vec::from_iter(Quantity::all().map(Quantity::name))}));
    for (name, one) in [("y", &quantity), ("series", &key), ("panels", &key)] {
        report[name]["anyOf"] = json!([one, {"type": "array", "items": one, "uniqueItems": true}, {"type": "null"}]);
    }
    report["labels"]["type"] = json!(["object", "null"]);
    schema
}

/// Lists the dotted keys that a sweep may have. What stands for a whole table or lies inside a list is left to `sim`.
fn add_swept(table: &Kind, prefix: &str, keys: &mut Map<String, Value>, patterns: &mut Map<String, Value>) {
    let Kind::Table(declared) = table else { return };
    let unchecked = json!({"type": ["array", "object"], "minItems": 1, "minProperties": 1, "uniqueItems": true});
    for key in *declared {
        let name = format!("{prefix}{}", key.name);
        match key.kind {
            Kind::Table(_) => {
                add_swept(&key.kind, &format!("{name}."), keys, patterns);
                keys.insert(name, unchecked.clone())
            }
            Kind::TableOrList(table, _) => {
                add_swept(table, &format!("{name}."), keys, patterns);
                patterns.insert(format!(r"^{name}($|\.[0-9]|\[)"), unchecked.clone())
            }
            Kind::List(..) => patterns.insert(format!(r"^{}($|\.|\[)", name.replace('.', r"\.")), unchecked.clone()),
            _ => {
                let list = json!({"type": "array", "items": schema::of_key(key), "minItems": 1, "uniqueItems": true});
                keys.insert(
                    name,
                    if takes_numbers(&key.kind) { json!({"anyOf": [list, range_schema()]}) } else { list },
                )
            }
        };
    }
}

fn takes_numbers(kind: &Kind) -> bool {
    match kind {
        Kind::WordOr(_, other) => takes_numbers(other),
        _ => {
            matches!(kind, Kind::Number(..) | Kind::Whole(..) | Kind::WholeOf(_) | Kind::Name | Kind::PositionOrName(_))
        }
    }
}

/// Whether the values of a range suit their key is left to `sim`.
fn range_schema() -> Value {
    let mut schema = schema::of(&Kind::Table(study::range::KEYS));
    (schema["allOf"], schema["not"]) = (json!([schema::given(&["from", "to"])]), schema::given(&["step", "factor"]));
    schema
}
