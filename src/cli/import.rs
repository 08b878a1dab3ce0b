//! `sim import`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::CommonArgs;
use super::print;
use crate::analysis::diagnosis;
use crate::base::error::Result;
use crate::present::output::json;
use crate::scenario::input::text;
use crate::scenario::{Draft, komondor};

const AFTER_HELP: &str = "\
A nodes file also works as it stands wherever a scenario does.

Examples:
  sim import komondor input_nodes.csv > mine.json
  sim import komondor old_nodes.csv --system input_system_conf.csv --approximate";

/// Print the scenario for another simulator's file
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The simulator that the file is for
    #[arg(value_enum, ignore_case = true)]
    simulator: Simulator,
    /// A nodes file of either dialect, or - for standard input
    file: PathBuf,
    /// The system file of the legacy dialect [default: input_system_conf.csv beside FILE]
    #[arg(long, value_name = "FILE")]
    system: Option<PathBuf>,
    /// Substitute for what is not modelled, and say what, instead of refusing the file
    #[arg(long)]
    approximate: bool,
}

#[derive(clap::ValueEnum, Clone, Copy)]
enum Simulator {
    Komondor,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let Args { simulator: Simulator::Komondor, file, system, approximate } = args;
    let options = komondor::Options { system, approximate };
    let draft = Draft::import(&text::read(&file)?, &text::label(&file), Some(&file), &options)?;
    let written = draft.spelled_out()?;
    let scenario = draft.check()?;
    common.warn(&diagnosis::of_input(&scenario, &scenario.deploy(1, 0), &[]));
    print(|out| json::write(out, &written))?;
    Ok(ExitCode::SUCCESS)
}
