//! `sim reproduce`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::{CommonArgs, Format, count_up_to, seed};
use super::drop_progress::DropMeter;
use super::{print, tell};
use crate::base::error::Result;
use crate::base::limits;
use crate::study;
use crate::study::reproduce::{Evaluation, Plan, REPORT_FILE, tables};

const AFTER_HELP: &str = "\
If it is stopped in any way, the same command resumes it. A claim that fails or is undecided is a result, so the exit status is 0.

Examples:
  sim reproduce --out paper                                     everything, in a few minutes
  sim reproduce --out quick --drops 20
  sim reproduce --out chain --engine ctmc --no-sensitivity      the paper's own figures, in seconds";

/// Compute the ConPA paper's whole evaluation, and say which of its claims hold
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The folder for the studies, the figures and report.html. It is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Random drops at each point. The sensitivity studies of Table II take at most 250 [default: 1000]
    #[arg(long, value_name = "K", value_parser = count_up_to(limits::STUDY_DROPS as usize))]
    drops: Option<usize>,
    /// The root of all randomness [default: 1]
    #[arg(long, value_name = "N", value_parser = seed)]
    seed: Option<u64>,
    /// Use the chain alone [default: the chain and `protocol`]
    #[arg(long, value_parser = ["ctmc"])]
    engine: Option<String>,
    /// Leave out the studies of power, of the loss model and of the settings that the paper leaves open
    #[arg(long)]
    no_sensitivity: bool,
    /// How to print the claims
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let plan = Plan {
        drops: args.drops.map(|drops| drops as u64),
        seed: args.seed,
        chain_only: args.engine.is_some(),
        with_sensitivity: !args.no_sensitivity,
    };
    let folders = plan.claim(&args.out)?;
    for (index, folder) in folders.iter().enumerate().filter(|(_, folder)| !folder.is_finished()) {
        let name = format!("{} ({} of {})", folder.study.name, index + 1, folders.len());
        let meter = DropMeter::new(&name, common.quiet);
        study::run(folder, None, &|done, total| meter.show(done, total))?;
    }

    let evaluation = Evaluation::read(&folders)?;
    evaluation.save(&args.out)?;
    print(|out| match args.format {
        Format::Table => tables::table(out, &evaluation),
        Format::Json => tables::json(out, &evaluation),
        Format::Csv => tables::claims_csv(out, &evaluation.claims),
    })?;
    if !common.quiet {
        tell(format_args!("the report is {}", args.out.join(REPORT_FILE).display()));
    }
    Ok(ExitCode::SUCCESS)
}
