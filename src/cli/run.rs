//! `sim run`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::{CommonArgs, Format, ScenarioArgs, TimeArgs, count_up_to, fidelity_parser};
use super::map::MapArgs;
use super::print;
use super::progress::Bar;
use crate::analysis::diagnosis::{self, Precision};
use crate::base::error::{Error, Result};
use crate::base::limits;
use crate::engine::trace::Unobserved;
use crate::engine::{Fidelity, Replicator, most_replications};
use crate::present::output::trace::{Setting, Trace, TraceWindow};
use crate::present::output::{csv, json, replications, table};

const EXAMPLES: &str = "\
Examples:
  sim run two-bss
  sim run two-bss --mechanism sr --duration 60 --format csv
  sim run cubicles-4 --seed 7 --set conpa.c_db=-70 --fidelity markov
  sim run line-of-three --precision 1%
  sim run two-bss --set traffic.direction=both --per-flow
  sim run flat --per-flow --map flat.svg
  sim run locking-pair --per-replication
  sim run hidden-pair --duration 0.1 --trace frames.jsonl
  sim run two-bss --trace timeline.html --trace-window 2ms..12ms";

/// Simulate a scenario, and give each metric with its 95% interval
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    #[command(flatten)]
    scenario: ScenarioArgs,
    /// How much of the protocol to simulate, from the chain's assumptions up
    #[arg(long, value_name = "FIDELITY", default_value = "protocol", value_parser = fidelity_parser())]
    fidelity: Fidelity,
    #[command(flatten)]
    time: TimeArgs,
    /// Add replications until every BSS's throughput and mean delay are known to within this share, such as 1%
    #[arg(long, value_name = "SHARE", value_parser = share, allow_hyphen_values = true)]
    precision: Option<f64>,
    /// The most replications that --precision may use
    #[arg(long, value_name = "N", default_value_t = 1000, requires = "precision")]
    #[arg(value_parser = count_up_to(limits::REPLICATIONS))]
    max_replications: usize,
    /// Give each replication's metrics too
    #[arg(long)]
    per_replication: bool,
    /// Write the first replication's events as .jsonl, .csv or .perfetto.json, or its timeline as .svg or .html
    #[arg(long, value_name = "FILE")]
    trace: Option<PathBuf>,
    /// The part to trace, in seconds from the start of the warm-up or with units: 0.5..0.6, 2ms..7ms, 500us..
    #[arg(long, value_name = "START..END", requires = "trace", allow_hyphen_values = true)]
    trace_window: Option<TraceWindow>,
    #[command(flatten)]
    map: MapArgs,
    /// How to print the results
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let scenario = args.scenario.draft()?.check()?;
    let in_scenario = |error: Error| error.during(scenario.origin());
    let options = args.time.run_options(args.fidelity, &args.scenario);
    let deployment = scenario.deploy(options.seed, 0);
    options.check(deployment.bss.len()).map_err(in_scenario)?;
    let inputs = args.scenario.inputs(&scenario);
    let setting = Setting::new(scenario.name(), &deployment, &options, args.trace_window)?;
    let mut trace = args.trace.map(|path| Trace::create(&path, &inputs, &setting)).transpose()?;
    // It holds a second copy of the network, which an untraced run has no use for.
    drop(setting);
    let map_file = args.map.create(&inputs, &deployment)?;

    let subjects = scenario.bss_count().max(if options.per_flow { scenario.flow_count() } else { 0 });
    let most_replications = args.max_replications.min(most_replications(subjects));
    let precision = args.precision.map(|share| Precision { share, most_replications });
    let stage = |replications: usize| {
        let bar = Bar::new(replications as f64, common.quiet);
        bar.set_message(scenario.name());
        move |share| bar.advance(share)
    };
    let of_input = diagnosis::of_input(&scenario, &deployment, &[options.fidelity.name()]);
    let replicator = Replicator::new(deployment, options.fidelity).map_err(in_scenario)?;
    let results = match &mut trace {
        Some(trace) => replicator.run_to_precision(&options, precision, trace, stage),
        None => replicator.run_to_precision(&options, precision, &mut Unobserved, stage),
    };
    let mut results = results.map_err(in_scenario)?.after_warnings(of_input);
    common.sift(&mut results.warnings);

    // If the trace, the map or the results cannot be written, the others are still kept.
    let drawn = args.map.draw(map_file, &results);
    let traced = trace.map_or(Ok(Vec::new()), Trace::finish);
    let printed = print(|out| match args.format {
        Format::Table => {
            table::write(out, &results)?;
            if args.per_replication { replications::write_table(out, &results) } else { Ok(()) }
        }
        Format::Json => {
            let mut document = json::results(&results);
            document.extend(args.per_replication.then(|| ("per_replication".into(), replications::json(&results))));
            json::write(out, &document)
        }
        Format::Csv if args.per_replication => replications::write_csv(out, &results),
        Format::Csv => csv::write(out, &results),
    });
    common.warn(&results.warnings);
    for note in traced? {
        super::console::tell(format_args!("note: {note}"));
    }
    drawn.and(printed).map(|()| ExitCode::SUCCESS)
}

/// Reads `1%` or `0.01`. A bare number from 1 up could be meant as either, so it is refused.
fn share(text: &str) -> std::result::Result<f64, &'static str> {
    let (number, whole) = text.trim().strip_suffix('%').map_or((text, 1.0), |percent| (percent, 100.0));
    let share = number.trim().parse::<f64>().map(|number| number / whole);
    share.ok().filter(|share| (1e-9..1.0).contains(share)).ok_or("expected a share under 100%, such as 1% or 0.01")
}
