//! `sim example`.

use std::io::{self, Write};
use std::process::ExitCode;

use serde_json::json;

use super::args::{CommonArgs, Format};
use super::print;
use crate::base::error::{Result, refuse};
use crate::present::output::fold::{WIDTH, fold};
use crate::present::output::{csv, json};
use crate::scenario::examples::{self, EXAMPLES};
use crate::scenario::input::Document;

const USAGE_EXAMPLES: &str = "\
Examples:
  sim example
  sim example two-bss > mine.json";

/// List the built-in examples, or print one. Their names work wherever a file does
#[derive(clap::Args)]
#[command(after_help = USAGE_EXAMPLES)]
pub struct Args {
    /// The example to print
    name: Option<String>,
    /// How to print the list. An example itself is always JSON
    #[arg(long, value_enum, default_value_t)]
    format: Format,
}

pub fn execute(args: Args, _: &CommonArgs) -> Result<ExitCode> {
    match args.name {
        Some(name) => {
            let Some(example) = examples::find(&name) else {
                refuse!("there is no example `{}`{}", name.escape_debug(), examples::advice(&name));
            };
            print(|out| out.write_all(example.text.as_bytes()))?;
        }
        None => {
            let listing = descriptions()?;
            print(|out| list(out, &listing, args.format))?;
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn descriptions() -> Result<Vec<(&'static str, String)>> {
    let describe = |example: &examples::Example| {
        let file = Document::parse(example.text, example.name)?.value;
        Ok((example.name, file["description"].as_str().unwrap_or_default().to_string()))
    };
    EXAMPLES.iter().map(describe).collect()
}

fn list(out: &mut dyn Write, listing: &[(&str, String)], format: Format) -> io::Result<()> {
    match format {
        Format::Table => {
            let width = listing.iter().map(|(name, _)| name.len()).max().unwrap_or(0);
            listing.iter().try_for_each(|(name, about)| {
                let lines = fold(about, WIDTH - width - 2, 0).join(&format!("\n{:width$}  ", ""));
                writeln!(out, "{name:width$}  {lines}")
            })
        }
        Format::Json => {
            let entries = listing.iter().map(|(name, about)| json!({"name": name, "description": about}));
            json::write(out, &entries.collect::<Vec<_>>())
        }
        Format::Csv => {
            csv::write_rows(out, ["name", "description"], listing.iter().map(|(name, about)| [*name, about.as_str()]))
        }
    }
}
