//! `sim schema`.

use std::process::ExitCode;

use serde_json::{Value, json};

use super::args::CommonArgs;
use super::print;
use crate::error::Result;
use crate::input::json_schema;
use crate::output::json;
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
    /// One kind of file alone [default: a schema that takes either]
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
    let mut schema = json_schema(&scenario::keys::SCENARIO);
    schema["oneOf"] = json!([{"required": ["bss"]}, {"required": ["grid"]}]);
    schema
}

fn study_schema() -> Value {
    let mut schema = json_schema(&study::keys::STUDY);
    schema["required"] = json!(["scenario"]);
    // The sweep may supply the layout, so a study's scenario need not have one.
    schema["properties"]["scenario"]["anyOf"] = json!([{"type": "string"}, json_schema(&scenario::keys::SCENARIO)]);
    let sweep = &mut schema["properties"]["sweep"];
    sweep["type"] = "object".into();
    sweep["additionalProperties"] = json!({"type": ["array", "object"], "minItems": 1});
    schema
}
