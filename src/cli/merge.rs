//! `sim merge`.

use std::path::PathBuf;
use std::process::ExitCode;

use super::args::CommonArgs;
use super::tell;
use crate::base::error::Result;
use crate::base::warning::Warning;
use crate::study::{self, Folder};

/// Join the shards of a study into the files that one process would have written
#[derive(clap::Args)]
#[command(after_help = "Examples:\n  sim merge results")]
pub struct Args {
    /// The --out folder of the shards
    #[arg(value_name = "DIR")]
    folder: PathBuf,
}

pub fn execute(args: Args, common: &CommonArgs) -> Result<ExitCode> {
    let folder = Folder::open_latest(&args.folder)?;
    announce(&folder, study::merge(&folder)?, &[], common);
    Ok(ExitCode::SUCCESS)
}

/// Says that a study is finished, and gives those of its warnings that were not `said` before it ran.
pub fn announce(folder: &Folder, mut warnings: Vec<Warning>, said: &[Warning], common: &CommonArgs) {
    warnings.retain(|warning| !said.contains(warning));
    common.warn(&warnings);
    if !common.quiet {
        let (drops, path) = (folder.study.total_drops(), folder.path.display());
        tell(format_args!(
            "{drops} drops are in results.csv, totals.csv and summary.csv in {path}; `sim report {path}` draws them"
        ));
    }
}
