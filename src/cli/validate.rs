//! `sim validate`.

use std::process::ExitCode;

use super::args::{CommonArgs, Format, ScenarioArgs, TimeArgs, count_up_to, fidelity_parser};
use super::print;
use super::progress::Bar;
use crate::analysis::stats::Verdict;
use crate::analysis::validate::{ValidateOptions, validate_in_stages};
use crate::base::error::Result;
use crate::base::limits;
use crate::engine::Fidelity;
use crate::present::output::{self, validation};
use crate::scenario::input::Assignment;
use crate::scenario::{Draft, Scenario};

const AFTER_HELP: &str = "\
--duration, --warmup and --replications size the first look at the judged fidelity, and the runs beside it.
Up to three longer looks follow, until there is a verdict or the budget cannot give one.

Examples:
  sim validate two-bss
  sim validate hidden-stations --ladder
  sim validate two-bss --set-sim conpa.c_db=-68
  sim validate cubicles-4 --fidelity slotted --margin-scale 2 --format json

Exit status: 0 if they agree; 1 if they disagree or it cannot be told.";

/// Say whether the simulator agrees with the Markov chain, and how far the full protocol is from it
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// The fidelity that is judged
    #[arg(long, value_name = "FIDELITY", default_value = "markov", value_parser = fidelity_parser())]
    fidelity: Fidelity,
    /// Simulate every fidelity, and name the assumption of the chain that moves the throughputs most
    #[arg(long)]
    ladder: bool,
    /// Change a key on the simulated side alone. Repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set_sim: Vec<String>,
    /// Multiply the margins: throughput 1% (at least 0.5 Mb/s), percentages 0.5 points, MCS 0.05, dB values 0.1
    #[arg(long, value_name = "FACTOR", default_value_t = 1.0)]
    margin_scale: f64,
    /// About the most TXOP attempts to simulate at the judged fidelity [default: 2e8; 4e7 at frames and protocol]
    #[arg(long, value_name = "ATTEMPTS", value_parser = count_up_to(limits::BUDGET_ATTEMPTS))]
    budget: Option<usize>,
    /// Refuse a chain of more states than this
    #[arg(long, value_name = "N", default_value_t = limits::DEFAULT_STATES, value_parser = count_up_to(limits::STATES))]
    max_states: usize,
    #[command(flatten)]
    time: TimeArgs,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let draft = args.scenario.draft()?;
    let scenario = draft.clone().check()?;
    let options = ValidateOptions {
        run: args.time.run_options(args.fidelity, &args.scenario),
        simulated: simulated_side(draft, &args.set_sim)?,
        margin_scale: args.margin_scale,
        budget: args.budget.map(|attempts| attempts as u64),
        max_states: args.max_states,
        ladder: args.ladder,
    };
    let mut outcome = validate_in_stages(&scenario, &options, &|stage, replications| {
        let bar = Bar::new(replications as f64, common.quiet);
        bar.set_message(stage);
        Box::new(move |share| bar.advance(share))
    })?;
    common.sift(&mut outcome.warnings);

    print(|out| match args.format {
        Format::Table => validation::table::write(out, &outcome),
        Format::Json => output::json::write(out, &outcome),
        Format::Csv => validation::csv::write(out, &outcome),
    })?;
    common.warn(&outcome.warnings);
    Ok(if outcome.verdict == Verdict::Agree { ExitCode::SUCCESS } else { ExitCode::FAILURE })
}

fn simulated_side(mut draft: Draft, changes: &[String]) -> Result<Option<Scenario>> {
    for text in changes {
        draft.assign(&Assignment::parse("--set-sim", text)?)?;
    }
    (!changes.is_empty()).then(|| draft.check()).transpose()
}
