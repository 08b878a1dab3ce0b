//! The flags by which `run` and `ctmc` draw their results on the floor plan.

use std::path::{Path, PathBuf};

use super::args::choice_of;
use super::console::tell;
use crate::analysis::stats::{Metric, Results};
use crate::base::error::Result;
use crate::present::map::{self, MapFile};
use crate::scenario::Deployment;

#[derive(clap::Args)]
pub struct MapArgs {
    /// Draw the floor plan, coloured by a result, in this .svg, .pdf or .html file
    #[arg(long, value_name = "FILE")]
    map: Option<PathBuf>,
    /// The metric that colours the map. With --per-flow, each station shows its own
    #[arg(
        long,
        value_name = "METRIC",
        default_value = "throughput_mbps",
        requires = "map",
        hide_possible_values = true
    )]
    #[arg(value_parser = choice_of(Metric::ALL, Metric::name))]
    map_metric: Metric,
}

impl MapArgs {
    pub fn create(&self, inputs: &[&Path], deployment: &Deployment) -> Result<Option<MapFile>> {
        self.map.as_ref().map(|path| MapFile::create(path, inputs, deployment)).transpose()
    }

    pub fn draw(&self, file: Option<MapFile>, results: &Results) -> Result<()> {
        let Some(file) = file else { return Ok(()) };
        if results.bss.iter().all(|bss| bss.get(self.map_metric).is_none()) {
            tell(format_args!("note: no BSS has a {}, so the map has no colours", self.map_metric.name()));
        }
        file.write(&map::of_results(results, self.map_metric)?, results)
    }
}
