//! The figures of the quantities that were asked for with `y`.

use crate::analysis::stats::Metric;
use crate::present::figure::Page;
use crate::present::report::choice;
use crate::present::report::gather::Group;
use crate::present::report::trends::{Trend, Trends, most_loss};
use crate::present::report::view::{View, drawn};
use crate::scenario::input::Problem;
use crate::study::Quantity;

pub fn add(page: &mut Page, view: &View) -> Result<(), Problem> {
    if !view.options.y.is_empty() {
        page.heading("Chosen figures");
    }
    let settings = choice::settings(&view.layout.shown);
    for quantity in view.options.y.iter().filter_map(|name| Quantity::named(name)) {
        let (trend, groups) = (Trend::of(view, quantity), groups_of(view, quantity));
        if !settings.iter().any(|setting| groups.iter().any(|&group| (trend.read)(setting, group).is_some())) {
            let cause = "its traffic or its engines give none, or the results are older than this quantity";
            return Err(Problem::at(
                "y",
                format!("the study has no value of `{}`: {cause}; choose another", quantity.name()),
            ));
        }
        add_figure(page, view, quantity.name(), quantity);
    }
    Ok(())
}

fn groups_of(view: &View, quantity: Quantity) -> Vec<Group> {
    drawn(if matches!(quantity, Quantity::TotalThroughput | Quantity::Fairness) { &view.wholes } else { &view.groups })
}

/// Adds a figure of one quantity alone, in the file `name`.
pub fn add_figure(page: &mut Page, view: &View, name: &str, quantity: Quantity) {
    let words = view.layout.words.quantity(quantity).words;
    // A name such as p99 keeps its small letter.
    let is_word = words.split(' ').next().is_some_and(|first| first.bytes().all(|letter| letter.is_ascii_lowercase()));
    let title = if is_word && !words.is_empty() { words[..1].to_uppercase() + &words[1..] } else { words };
    let (groups, trends) = (groups_of(view, quantity), [Trend::of(view, quantity)]);
    let (picture, note) =
        Trends { title: &title, arrangement: &view.arrangement, groups: &groups, trends: &trends }.draw(view);
    page.figure(name, &picture, &format!("{}{note}", caption(quantity)));
}

fn caption(quantity: Quantity) -> String {
    let over_drops = "as a mean over the drops with its 95% interval.";
    match quantity {
        Quantity::TotalThroughput => format!("The sum of the BSSs' throughputs, {over_drops}"),
        Quantity::Fairness => format!("Jain's index of the BSSs' throughputs, {over_drops}"),
        Quantity::LeastThroughput => format!("The throughput of each drop's worst BSS, {over_drops}"),
        Quantity::StarvedDrops => "The share of the drops with a starved BSS, with Wilson's 95% interval.".into(),
        Quantity::Mean(metric) => {
            let caveat = match most_loss(metric) {
                Some(most) => {
                    format!(" A point is marked as lost where over {}% of the packets never arrive.", 100.0 * most)
                }
                None if metric == Metric::FrameDelayP99Ms => " A frame that lost a packet has no delay.".into(),
                None => String::new(),
            };
            format!("The mean of the BSSs' own values, {over_drops}{caveat}")
        }
    }
}
