//! `sim inspect`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::{CommonArgs, Format, ScenarioArgs};
use super::print;
use crate::analysis::inspect::inspect;
use crate::base::error::Result;
use crate::present::map::{self, MapFile};
use crate::present::output::{inspection, json};

const EXAMPLES: &str = "\
Examples:
  sim inspect hidden-stations
  sim inspect flat --map flat.svg
  sim inspect residential --seed 7 --format csv";

/// Show each link's loss and rate, who defers to whom, and the hidden and exposed pairs, without simulating
#[derive(clap::Args)]
#[command(after_help = EXAMPLES, mut_arg("per_flow", |arg| arg.hide(true)))]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// Draw the floor plan in this .svg, .pdf or .html file
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// How to print what is found. CSV has the links alone
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let (scenario, seed) = (args.scenario.draft()?.check()?, args.scenario.seed);
    let inputs = args.scenario.inputs(&scenario);
    let create = |path: PathBuf| MapFile::create(&path, &inputs, &scenario.deploy(seed, 0));
    let file = args.map.map(create).transpose()?;
    let mut found = inspect(&scenario, seed)?;
    common.sift(&mut found.warnings);

    let drawn = file.map_or(Ok(()), |file| file.write(&map::of_inspection(&found)?, &found));
    let printed = print(|out| match args.format {
        Format::Table => inspection::table::write(out, &found),
        Format::Json => json::write(out, &found),
        Format::Csv => inspection::json::write_csv(out, &found),
    });
    common.warn(&found.warnings);
    drawn.and(printed).map(|()| ExitCode::SUCCESS)
}
