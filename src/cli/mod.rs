//! The command line: one file for each command.

mod args;
mod batch;
mod compare;
mod completions;
mod console;
mod ctmc;
mod drop_progress;
mod example;
mod import;
mod inspect;
mod man;
mod map;
mod merge;
mod progress;
mod report;
mod reproduce;
mod run;
mod schema;
mod signals;
mod tips;
mod validate;

use std::process::ExitCode;

use clap::{CommandFactory, FromArgMatches, Parser, Subcommand};

use crate::base::error::{Error, Result};
use args::CommonArgs;
use console::{print, tell};

const BAD_INPUT: u8 = 2;
const FAILED: u8 = 3;

const AFTER_HELP: &str = "\
Examples:
  sim example                         list the built-in scenarios
  sim example two-bss > mine.json     start a scenario of your own
  sim inspect mine.json --map a.svg   see its links and its layout
  sim run mine.json                   simulate it
  sim ctmc mine.json                  solve its chain
  sim validate mine.json              do the two agree?

Exit status:
  0    done
  1    `validate` disagrees or cannot decide, or `compare` fails
  2    bad usage or input
  3    a failure while running
  130  interrupted";

/// Wi-Fi channel access (DCF, spatial reuse, ConPA): simulate it, solve its Markov chain, compare the two
#[derive(Parser)]
#[command(name = "sim", version, after_help = AFTER_HELP, max_term_width = 110)]
struct Cli {
    #[command(subcommand)]
    command: Command,
    #[command(flatten)]
    common: CommonArgs,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Args),
    Ctmc(ctmc::Args),
    Validate(validate::Args),
    Inspect(inspect::Args),
    Compare(compare::Args),
    Batch(batch::Args),
    Merge(merge::Args),
    Report(report::Args),
    Reproduce(reproduce::Args),
    Example(example::Args),
    Import(import::Args),
    Schema(schema::Args),
    Completions(completions::Args),
    Man(man::Args),
}

impl Command {
    fn execute(self, common: &CommonArgs) -> Result<ExitCode> {
        match self {
            Command::Run(args) => run::execute(args, common),
            Command::Ctmc(args) => ctmc::execute(args, common),
            Command::Validate(args) => validate::execute(args, common),
            Command::Inspect(args) => inspect::execute(args, common),
            Command::Compare(args) => compare::execute(args, common),
            Command::Batch(args) => batch::execute(args, common),
            Command::Merge(args) => merge::execute(args, common),
            Command::Report(args) => report::execute(args, common),
            Command::Reproduce(args) => reproduce::execute(args, common),
            Command::Example(args) => example::execute(args, common),
            Command::Import(args) => import::execute(args, common),
            Command::Schema(args) => schema::execute(args, common),
            Command::Completions(args) => completions::execute(args, common),
            Command::Man(args) => man::execute(args, common),
        }
    }
}

/// Runs `sim` with the arguments of this process.
pub fn main() -> ExitCode {
    parse_and_execute().unwrap_or_else(|error| {
        tell(format_args!("error: {error}"));
        ExitCode::from(match error {
            Error::Input(_) => BAD_INPUT,
            Error::Failed(_) | Error::Policy { .. } | Error::Cancelled => FAILED,
        })
    })
}

fn parse_and_execute() -> Result<ExitCode> {
    let cli = match lenient(Cli::command()).try_get_matches().and_then(|found| Cli::from_arg_matches(&found)) {
        Ok(cli) => cli,
        Err(misuse) if misuse.use_stderr() => {
            let _ = tips::sift(misuse).print();
            return Ok(ExitCode::from(BAD_INPUT));
        }
        Err(help) => return print(|_| help.print()).map(|()| ExitCode::SUCCESS),
    };
    let resumes = matches!(cli.command, Command::Batch(_) | Command::Reproduce(_));
    signals::watch(resumes.then_some("the finished drops are saved; run the same command again to resume"));
    let pool = rayon::ThreadPoolBuilder::new().num_threads(cli.common.threads.unwrap_or(0)).build_global();
    pool.map_err(|cause| Error::Failed(format!("cannot start the threads: {cause}; ask for fewer with --threads")))?;
    cli.command.execute(&cli.common)
}

/// Lets every choice be in any case, and a negative number reach the check that can explain it.
fn lenient(command: clap::Command) -> clap::Command {
    let relax = |arg: clap::Arg| match arg.get_action().takes_values() && !arg.is_positional() {
        true => arg.ignore_case(true).allow_negative_numbers(true),
        false => arg,
    };
    command.mut_args(relax).mut_subcommands(lenient)
}
