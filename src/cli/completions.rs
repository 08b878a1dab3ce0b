//! `sim completions`.

use std::process::ExitCode;

use clap::CommandFactory;

use super::args::CommonArgs;
use super::{Cli, print};
use crate::base::error::Result;

const AFTER_HELP: &str = "\
Examples:
  sim completions bash > ~/.local/share/bash-completion/completions/sim
  sim completions fish > ~/.config/fish/completions/sim.fish";

/// Print a shell's completion script
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The shell that will read it
    shell: clap_complete::Shell,
}

pub fn execute(args: Args, _: &CommonArgs) -> Result<ExitCode> {
    // The generator panics on a closed pipe, so it writes to memory.
    let mut script = Vec::new();
    clap_complete::generate(args.shell, &mut Cli::command(), "sim", &mut script);
    print(|out| out.write_all(&script)).map(|()| ExitCode::SUCCESS)
}
