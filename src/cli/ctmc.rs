//! `sim ctmc`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::{CommonArgs, Format, ScenarioArgs, count_up_to};
use super::map::MapArgs;
use super::print;
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::chain::Chain;
use crate::present::output::distribution::Distribution;
use crate::present::output::file::OutputFile;
use crate::present::output::{csv, dot, json, table};

const EXAMPLES: &str = "\
Examples:
  sim ctmc two-bss --states
  sim ctmc two-bss --mechanism sr --dot chain.dot
  sim ctmc cubicles-4 --set grid.side_m=2 --format json";

/// Solve a scenario's continuous-time Markov chain
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// List the probability of every state. In CSV, the list takes the place of the metrics
    #[arg(long)]
    states: bool,
    /// Draw the states and their transitions in this Graphviz file
    #[arg(long, value_name = "FILE")]
    dot: Option<PathBuf>,
    /// Refuse a chain of more states than this
    #[arg(long, value_name = "N", default_value_t = limits::DEFAULT_STATES, value_parser = count_up_to(limits::STATES))]
    max_states: usize,
    #[command(flatten)]
    map: MapArgs,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let scenario = args.scenario.draft()?.check()?;
    let in_scenario = |error: Error| error.during(scenario.origin());
    let seed = args.scenario.seed;
    let inputs = args.scenario.inputs(&scenario);
    let drawing = args.dot.map(|path| OutputFile::create(&path, &inputs)).transpose()?;
    let deployment = scenario.deploy(seed, 0);
    let map_file = args.map.create(&inputs, &deployment)?;
    let chain = Chain::solve(deployment, args.max_states).map_err(in_scenario)?;

    // If a drawing or the results cannot be written, the rest is still kept.
    let drawn = drawing.map_or(Ok(()), |file| {
        dot::check_size(&chain).map_err(in_scenario)?;
        file.fill(|out| dot::write(&chain, out))
    });
    let mut results = chain.results_of(&scenario, args.scenario.per_flow);
    common.sift(&mut results.warnings);
    let drawn = drawn.and(args.map.draw(map_file, &results));
    let distribution = args.states.then(|| Distribution::of(&chain));
    let printed = print(|out| match (args.format, &distribution) {
        (Format::Table, None) => table::write(out, &results),
        (Format::Json, None) => json::write(out, &results),
        (Format::Csv, None) => csv::write(out, &results),
        (Format::Table, Some(states)) => table::write(out, &results).and_then(|()| write!(out, "\n{}", states.grid())),
        (Format::Json, Some(states)) => states.write_json(out, json::results(&results)),
        (Format::Csv, Some(states)) => states.write_csv(out),
    });
    common.warn(&results.warnings);
    drawn.and(printed).map(|()| ExitCode::SUCCESS)
}
