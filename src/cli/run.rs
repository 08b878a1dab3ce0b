//! `sim run`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::{CommonArgs, Format, ScenarioArgs, TimeArgs, fidelity_parser};
use super::progress::Bar;
use super::{print, warn};
use crate::engine::trace::Unobserved;
use crate::engine::{Fidelity, Simulation};
use crate::error::{Error, Result};
use crate::output::trace::Trace;
use crate::output::{Source, csv, json, table};

const EXAMPLES: &str = "\
Examples:
  sim run two-bss
  sim run two-bss --mechanism sr --duration 60 --format csv
  sim run cubicles-4 --seed 7 --set conpa.c_db=-70 --fidelity markov
  sim run hidden-pair --duration 0.1 --trace frames.jsonl";

/// Simulate a scenario, and give each metric with its 95% interval
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// How much of the protocol to simulate, from the chain's assumptions up
    #[arg(long, value_name = "RUNG", default_value = "protocol", value_parser = fidelity_parser())]
    fidelity: Fidelity,
    #[command(flatten)]
    time: TimeArgs,
    /// Write every event of the first replication to this .jsonl file
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let scenario = args.scenario.draft()?.check()?;
    let in_scenario = |error: Error| error.during(scenario.origin());
    let options = args.time.run_options(args.fidelity, args.scenario.seed);
    let deployment = scenario.deploy(options.seed, 0);
    options.check(deployment.bss.len()).map_err(in_scenario)?;
    let inputs = [args.scenario.scenario.as_path()];
    let mut trace = args.trace.map(|path| Trace::create(&path, &inputs, &deployment)).transpose()?;

    let bar = Bar::new(options.replications as f64, common.quiet);
    bar.set_message(scenario.name());
    let progress = |share| bar.advance(share);
    let simulation = Simulation::new(deployment, options.fidelity).map_err(in_scenario)?;
    let results = match &mut trace {
        Some(trace) => simulation.run(&options, trace, &progress),
        None => simulation.run(&options, &mut Unobserved, &progress),
    };
    let results = results.map_err(in_scenario)?;
    drop(bar);

    // If either the trace or the results cannot be written, the other is still kept.
    let traced = trace.map_or(Ok(()), Trace::finish);
    let source = Source::Run(&options);
    let printed = print(|out| match args.format {
        Format::Table => table::write(out, &results, source),
        Format::Json => json::write(out, &json::results(&results, source)),
        Format::Csv => csv::write(out, &results),
    });
    warn(&results.warnings);
    traced.and(printed).map(|()| ExitCode::SUCCESS)
}
