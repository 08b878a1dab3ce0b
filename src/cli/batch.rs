//! `sim batch`.

use std::path::PathBuf;
use std::process::ExitCode;

use serde_json::json;

use super::args::{CommonArgs, choice_of, count_up_to, seconds_from, seed};
use super::drop_progress::DropMeter;
use super::merge::announce;
use super::{print, tell};
use crate::base::error::Result;
use crate::base::limits;
use crate::base::warning::Warning;
use crate::scenario::input::Assignment;
use crate::scenario::settings::Mechanism;
use crate::study::slurm::{JobIds, Request};
use crate::study::{self, Changes, Folder, Shard, Study};

const AFTER_HELP: &str = "\
If it is stopped in any way, the same command resumes it.

Examples:
  sim batch cubicle-study --out results
  sim batch mine.json --out results --drops 20
  sim batch mine.json --out results --shard 0/2     and 1/2, then `sim merge results`
  sim batch mine.json --out results --slurm 50 --submit -- --time=30 --cpus-per-task=4";

/// Run a study: many random drops over a sweep, into a folder of CSV files
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// A study file, the name of a built-in study, or - for standard input
    study: PathBuf,
    /// The folder for the results. It is made if need be
    #[arg(long, value_name = "DIR")]
    out: PathBuf,
    /// Compute only shard I of N, counting from 0
    #[arg(long, value_name = "I/N")]
    shard: Option<Shard>,
    /// Replace the study's number of drops. A finished folder with fewer gains the rest
    #[arg(long, value_name = "K", value_parser = count_up_to(limits::STUDY_DROPS as usize))]
    drops: Option<usize>,
    /// Replace the simulated time that each drop measures, in seconds or as 500ms or 2min
    #[arg(long, value_name = "TIME", value_parser = seconds_from(1e-6), allow_hyphen_values = true)]
    duration: Option<f64>,
    /// Replace the simulated time before the measurement
    #[arg(long, value_name = "TIME", value_parser = seconds_from(0.0), allow_hyphen_values = true)]
    warmup: Option<f64>,
    /// Replace the number of replications of each drop
    #[arg(long, value_name = "N", value_parser = count_up_to(limits::REPLICATIONS))]
    replications: Option<usize>,
    /// Replace the study's seed
    #[arg(long, value_name = "N", value_parser = seed)]
    seed: Option<u64>,
    /// Write flows.csv too, with a row for each flow of each drop
    #[arg(long)]
    per_flow: bool,
    /// Give every node of the study's scenario this mechanism
    #[arg(long, value_parser = choice_of(&Mechanism::ALL, Mechanism::name))]
    mechanism: Option<Mechanism>,
    /// Change a key of the study's scenario, as in conpa.c_db=-70. Repeatable
    #[arg(long, value_name = "KEY=VALUE")]
    set: Vec<String>,
    /// If the scenario is a Komondor file, substitute for what is not modelled instead of refusing it
    #[arg(long)]
    approximate: bool,
    #[command(flatten)]
    cluster: ClusterArgs,
}

#[derive(clap::Args)]
#[group(requires = "slurm", conflicts_with = "shard")]
struct ClusterArgs {
    /// Write a Slurm array of N shards and a merge job, and print the commands that submit them
    #[arg(long, value_name = "N", value_parser = count_up_to(limits::SHARDS as usize))]
    slurm: Option<usize>,
    /// Submit the Slurm jobs. Run again, it submits only what is unfinished
    #[arg(long)]
    submit: bool,
    /// Let at most K tasks of the array run at once
    #[arg(long, value_name = "K", value_parser = count_up_to(limits::SHARDS as usize))]
    max_running: Option<usize>,
    /// Pass an option to sbatch for both jobs, as in --sbatch-option=--time=30. Repeatable
    #[arg(long, value_name = "OPTION", allow_hyphen_values = true)]
    sbatch_option: Vec<String>,
    /// More options for sbatch
    #[arg(last = true)]
    sbatch_options: Vec<String>,
}

impl Args {
    /// The assignments to the study's own keys that its flags stand for.
    fn study_changes(&self) -> Vec<Assignment> {
        let given = [
            ("drops", "--drops", json!(self.drops)),
            ("duration_s", "--duration", json!(self.duration)),
            ("warmup_s", "--warmup", json!(self.warmup)),
            ("replications", "--replications", json!(self.replications)),
            ("seed", "--seed", json!(self.seed)),
            ("per_flow", "--per-flow", json!(self.per_flow.then_some(true))),
        ];
        let given = given.into_iter().filter(|(.., value)| !value.is_null());
        given.map(|(key, flag, value)| Assignment { key: key.into(), value, source: flag.into() }).collect()
    }
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let scenario = args.set.iter().map(|text| Assignment::parse("--set", text)).collect::<Result<_>>()?;
    let changes =
        Changes { study: args.study_changes(), mechanism: args.mechanism, scenario, approximate: args.approximate };
    let study = Study::load_with(&args.study, &changes)?;
    // What is wrong with the settings is said at once, since it may not be worth waiting for the rest.
    let said = study.input_warnings()?.digest(&study);
    common.warn(&said);
    if let Some(count) = args.cluster.slurm {
        let ClusterArgs { submit, max_running, sbatch_option, sbatch_options, .. } = args.cluster;
        let request = Request::new(&args.out, count as u64, max_running, [sbatch_option, sbatch_options].concat())?;
        hand_to_slurm(&Folder::claim(&args.out, &study)?, &request, submit, &said, common)?;
        return Ok(ExitCode::SUCCESS);
    }
    let folder = Folder::claim(&args.out, &study)?;

    let meter = DropMeter::new(&study.name, common.quiet);
    let merged = study::run(&folder, args.shard, &|done, total| meter.show(done, total));
    drop(meter);
    match (merged?, args.shard) {
        (Some(warnings), _) => announce(&folder, warnings, &said, common),
        (None, Some(shard)) if !common.quiet => {
            tell(format_args!("shard {shard} is done; once all are, run `sim merge {}`", args.out.display()));
        }
        (None, _) => {}
    }
    Ok(ExitCode::SUCCESS)
}

fn hand_to_slurm(
    folder: &Folder,
    request: &Request,
    submit: bool,
    said: &[Warning],
    common: &CommonArgs,
) -> Result<()> {
    if folder.is_finished() {
        if !common.quiet {
            tell("the study is finished, so there is nothing to submit");
        }
        announce(folder, study::merge(folder)?, said, common);
        return Ok(());
    }
    let jobs = request.prepare(folder)?;
    if !submit {
        if !common.quiet {
            tell("nothing is submitted yet: add --submit, or run these commands");
        }
        return print(|out| out.write_all(jobs.commands().as_bytes()));
    }
    let JobIds { array, merge } = jobs.submit()?;
    if !common.quiet {
        let logs = folder.path.join("slurm");
        tell(format_args!("shards left to compute: {}; the logs go to {}", jobs.shards_left, logs.display()));
    }
    print(|out| {
        array.iter().try_for_each(|array| writeln!(out, "array job {array}"))?;
        writeln!(out, "merge job {merge}")
    })
}
