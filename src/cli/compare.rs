//! `sim compare`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::{CommonArgs, Format, seed};
use super::progress::Bar;
use super::{print, tell};
use crate::analysis::compare::{self, Report, Status};
use crate::base::error::Result;
use crate::present::output::compare::{csv, json, table};

const EXAMPLES: &str = r#"Examples:
  sim compare                          Bianchi's model, ns-3, Komondor and closed forms
  sim compare --quick --format csv
  sim compare mine.json

A case file:
  {"source": "Our testbed", "scenario": "office.json", "cases": [
    {"name": "doubling window", "set": {"mac.cw_max": 1024}, "expect": [
      {"bss": "A", "metric": "throughput_mbps", "value": 310, "ci95": 4, "tolerance_pct": 5}]}]}"#;

/// Compare results with outside references: the built-in ones, or your own
#[derive(clap::Args)]
#[command(after_help = EXAMPLES)]
pub struct Args {
    /// Case files in JSON or TOML, folders of them, or - for standard input [default: the built-in cases]
    #[arg(value_name = "FILE|DIR")]
    paths: Vec<PathBuf>,
    /// Run each case for a fifth of its duration
    #[arg(long)]
    quick: bool,
    /// The root of all randomness, drawn positions and shadowing included
    #[arg(long, value_name = "N", default_value_t = 1, value_parser = seed)]
    seed: u64,
    /// How to print the comparisons
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let files = compare::open(&args.paths)?;
    let bar = Bar::new(files.iter().map(|file| file.cases.len() as f64).sum(), common.quiet);
    let mut report = Report { seed: args.seed, files: Vec::new() };
    // A case that cannot run costs the others nothing: its error follows their results.
    let mut errors = Vec::new();
    for file in files {
        let mut outcomes = Vec::new();
        for case in &file.cases {
            bar.set_message(&case.name);
            match case.run(args.seed, args.quick) {
                Ok(outcome) => outcomes.push(outcome),
                Err(error) => errors.push(error),
            }
            bar.advance(1.0);
        }
        if !outcomes.is_empty() {
            report.files.push((file, outcomes));
        }
    }
    drop(bar);

    if !report.files.is_empty() {
        print(|out| match args.format {
            Format::Table => table(out, &report),
            Format::Json => json(out, &report),
            Format::Csv => csv(out, &report),
        })?;
    }
    for outcome in report.files.iter().flat_map(|(_, outcomes)| outcomes) {
        common.warn(&Vec::from_iter(outcome.warnings.iter().map(|warning| warning.during(&outcome.case))));
    }
    let last_error = errors.pop();
    errors.iter().for_each(|error| tell(format_args!("error: {error}")));
    last_error.map_or(Ok(ExitCode::from(u8::from(report.count(Status::Fail) > 0))), Err)
}
