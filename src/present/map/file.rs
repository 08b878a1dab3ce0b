//! A map's file, whose ending picks the form.

use std::path::Path;

use super::ground::check_size;
use crate::base::error::{Result, refuse};
use crate::present::figure::{FloorPlan, Page};
use crate::present::output::file::OutputFile;
use crate::scenario::Deployment;

enum Form {
    Svg,
    Pdf,
    Page,
}

pub struct MapFile {
    file: OutputFile,
    form: Form,
}

impl MapFile {
    /// Whatever would keep the map from being written is found here, before any work is done.
    pub fn create(path: &Path, inputs: &[&Path], deployment: &Deployment) -> Result<MapFile> {
        let form = match path.extension().map(|ending| ending.to_string_lossy().to_lowercase()).as_deref() {
            Some("svg") => Form::Svg,
            Some("pdf") => Form::Pdf,
            Some("html" | "htm") => Form::Page,
            _ => refuse!("cannot tell the form of the map {}; end its name in .pdf, .svg or .html", path.display()),
        };
        check_size(deployment)?;
        Ok(MapFile { file: OutputFile::create(path, inputs)?, form })
    }

    /// A page has the command's table below the map.
    pub fn write(self, plan: &FloorPlan, table: &impl ToString) -> Result<()> {
        let picture = plan.draw();
        let bytes = match self.form {
            Form::Svg => picture.svg().into_bytes(),
            Form::Pdf => picture.pdf(),
            Form::Page => {
                let mut page = Page::new(&plan.title);
                page.inline(&picture.svg());
                page.verbatim(&table.to_string());
                page.html().into_bytes()
            }
        };
        self.file.fill(|out| out.write_all(&bytes))
    }
}
