//! `sim report`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::CommonArgs;
use super::tell;
use crate::base::error::Result;
use crate::present::report;
use crate::study::{Folder, ReportOptions};

const AFTER_HELP: &str = "\
The flags replace the keys of the study's own `report`. Nothing is computed again.

Examples:
  sim batch cubicle-study --out results
  sim report results
  sim report results --y total_throughput_mbps,mean_sinr_db
  sim report results --x mechanism --series grid.side_m
  sim report results --label grid.side_m=D --label 'mechanism:sr=802.11ax SR'";

/// Draw a finished study: one HTML page that works offline, and each figure as SVG and PDF
#[derive(clap::Args)]
#[command(after_help = AFTER_HELP)]
pub struct Args {
    /// The --out folder of `sim batch`. It gains report.html and figures/
    #[arg(value_name = "DIR")]
    folder: PathBuf,
    /// The swept key on the x axis [default: the numeric one with the most values]
    #[arg(long, value_name = "KEY")]
    x: Option<String>,
    /// Add a figure of each of these: any metric, total_throughput_mbps, jain_fairness, least_throughput_mbps or
    /// starved_drops_pct
    #[arg(long, value_name = "QUANTITY", value_delimiter = ',')]
    y: Vec<String>,
    /// The swept keys whose values each get a line [default: the mechanism, or another key]
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    series: Vec<String>,
    /// The swept keys whose values each get a panel [default: all others]
    #[arg(long, value_name = "KEY", value_delimiter = ',')]
    panels: Vec<String>,
    /// What to call a swept key, a quantity, or one value as KEY:VALUE. Repeatable
    #[arg(long, value_name = "NAME=TEXT", value_parser = label)]
    label: Vec<(String, String)>,
}

fn label(written: &str) -> std::result::Result<(String, String), &'static str> {
    let (name, text) = written.split_once('=').ok_or("expected NAME=TEXT, such as grid.columns=BSSs")?;
    Ok((name.trim().into(), text.trim().into()))
}

pub fn execute(Args { folder, x, y, series, panels, label }: Args, common: &CommonArgs) -> Result<ExitCode> {
    let options = ReportOptions { x, y, series, panels, labels: label.into_iter().collect() };
    let (page, warnings) = report::write(&Folder::open(&folder)?, &options, common.silence.iter().copied().collect())?;
    common.warn(&warnings);
    if !common.quiet {
        tell(format_args!("wrote {}, and its figures as SVG and PDF beside it in figures/", page.display()));
    }
    Ok(ExitCode::SUCCESS)
}
