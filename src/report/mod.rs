//! The report of a finished study: one pass over its results, then a page of figures and tables.

mod against_chain;
mod distributions;
mod facts;
mod gains;
mod gather;
mod layout;
mod queues;
mod starvation;
mod tail;
mod trends;
mod view;

use std::path::PathBuf;

use crate::error::Result;
use crate::figure::Page;
use crate::study::Folder;
use view::View;

/// Writes `report.html` and its figures into the study's folder, and returns the page's path.
pub fn write(folder: &Folder) -> Result<PathBuf> {
    let layout = layout::Layout::new(&folder.study);
    let gathered = gather::read(folder, &layout)?;
    let view = View::new(&folder.study, &layout, &gathered);
    let mut page = Page::new(&folder.study.name);
    facts::introduce(&mut page, &view);
    trends::add(&mut page, &view);
    gains::add(&mut page, &view);
    queues::add(&mut page, &view);
    starvation::add(&mut page, &view);
    distributions::add(&mut page, &view);
    gathered.against_chain.add_to(&mut page);
    facts::summarise(&mut page, &view);
    gathered.failed.add_to(&mut page);
    facts::list_settings(&mut page, &folder.study);
    page.save(&folder.path)
}
