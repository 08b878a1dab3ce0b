//! The sections of the page, each in a file of its own, and their order.

mod against_chain;
mod cells;
mod chosen;
mod distributions;
mod facts;
mod flows;
mod frames;
mod gains;
mod map;
mod means;
mod queues;
mod starvation;
mod totals;
mod users;
mod warnings;

use super::view::View;
use crate::present::figure::Page;
use crate::scenario::input::Problem;

/// Fails only if a quantity is asked for that the study has no values of.
pub fn page(view: &View) -> Result<Page, Problem> {
    let mut page = Page::new(&view.study.name);
    facts::introduce(&mut page, view);
    warnings::add(&mut page, view);
    chosen::add(&mut page, view)?;
    let others = [
        totals::add,
        means::add,
        gains::add,
        queues::add,
        frames::add,
        starvation::add,
        flows::add,
        users::add,
        distributions::add,
        against_chain::add,
        map::add,
        facts::summarise,
        facts::list_failed_drops,
        facts::list_settings,
    ];
    others.into_iter().for_each(|add| add(&mut page, view));
    Ok(page)
}
