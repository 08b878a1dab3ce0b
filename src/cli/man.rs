//! `sim man`.

use std::io::{self, Write};
use std::process::ExitCode;

use clap::CommandFactory;
use clap_mangen::Man;
use clap_mangen::roff::{Roff, roman};

use super::args::CommonArgs;
use super::{Cli, print};
use crate::base::error::Result;

/// Print the man page, with every command on it
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sim man > ~/.local/share/man/man1/sim.1")]
pub struct Args {}

pub fn execute(_: Args, _: &CommonArgs) -> Result<ExitCode> {
    print(write_page).map(|()| ExitCode::SUCCESS)
}

fn write_page(out: &mut dyn Write) -> io::Result<()> {
    let mut sim = Cli::command().disable_help_subcommand(true);
    sim.build();
    let page = Man::new(sim.clone());
    page.render_title(out)?;
    page.render_name_section(out)?;
    page.render_synopsis_section(out)?;
    write_help(out, "DESCRIPTION", &mut sim)?;
    sim.get_subcommands_mut().try_for_each(|command| write_help(out, &format!("sim {}", command.get_name()), command))
}

/// A section with a command's help as it is laid out, since filling would run its examples together.
fn write_help(out: &mut dyn Write, heading: &str, command: &mut clap::Command) -> io::Result<()> {
    let mut section = Roff::new();
    section.control("SH", [heading]).control("nf", []);
    for line in command.clone().term_width(72).render_help().to_string().lines() {
        section.text([roman(line)]);
    }
    section.control("fi", []).to_writer(out)
}
