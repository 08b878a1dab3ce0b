//! The parts of a report that are words and tables alone.

use serde_json::Value;

use super::cells::{estimate_text, share_text};
use crate::analysis::stats::Metric;
use crate::present::figure::{Cell, Page};
use crate::present::output::table::counted;
use crate::present::report::choice;
use crate::present::report::view::{View, drawn};
use crate::study::value_text;

const MOST_SETTING_CHARACTERS: usize = 600;

pub fn introduce(page: &mut Page, view: &View) {
    let (study, layout) = (view.study, view.layout);
    study.resolved["description"].as_str().into_iter().for_each(|description| page.paragraph(description));
    let standard = study.resolved["scenario"]["standard"].as_str().unwrap_or("conpa-paper");
    let is_swept = study.sweep.axes.iter().any(|axis| axis.sets("standard"));
    let under = if is_swept { String::new() } else { format!(" under {standard}") };
    let mut text = format!(
        "{} at {}{under}, computed by {}.",
        counted(study.drops, "drop"),
        counted(study.sweep.point_count() as u64, "point"),
        Vec::from_iter(study.engines.iter().map(|engine| engine.name())).join(", ")
    );
    for policy in study.resolved["policies"].as_array().into_iter().flatten().filter_map(|policy| policy.as_str()) {
        text += &format!(" Nodes follow the policy {policy}, whatever mechanism they are listed under.");
    }
    if drawn(&view.groups).len() < view.groups.len() {
        text += " Lines, bars and boxes show the most detailed engine, and the chain if it ran; the tables have all.";
    }
    if view.is_mixed {
        text += " The BSSs of a drop differ in their mechanism, so each mechanism's BSSs are shown apart.";
    }
    if view.gathered.classes.are_several() {
        text += " The BSSs differ in their traffic, so only those with the same traffic are shown together.";
    }
    let shown = choice::settings(&layout.shown).len();
    if shown < layout.all_settings {
        text += &format!(
            " This page covers {shown} of the {} settings of the swept keys, spread evenly over each key; summary.csv has all.",
            layout.all_settings
        );
    }
    if view.gathered.failed.count > 0 {
        let failed = counted(view.gathered.failed.count, "drop");
        text += &format!(" An engine could not compute {failed}, which its figures leave out: see Failed drops.");
    }
    page.paragraph(&text);
}

pub fn summarise(page: &mut Page, view: &View) {
    if view.groups.is_empty() {
        return;
    }
    page.heading("Summary");
    page.paragraph("Means per BSS over the drops that were computed, with 95% intervals.");
    let labels = Vec::from_iter(Metric::OF_CHAIN.iter().map(|&metric| view.layout.words.metric(metric)));
    let header = Vec::from_iter(std::iter::once("drops").chain(labels.iter().map(String::as_str)));
    view.table(&view.groups, page, &header, |setting, group| {
        let stats = view.stats(setting, group)?;
        let means = Metric::OF_CHAIN.iter().map(|&metric| match metric.unit() {
            "%" => share_text(stats.means[metric], 100.0, metric.decimals()),
            _ => estimate_text(stats.means[metric], metric.decimals()),
        });
        Some(std::iter::once(stats.drops.to_string()).chain(means).map(Cell::from).collect())
    });
}

pub fn list_failed_drops(page: &mut Page, view: &View) {
    let failed = &view.gathered.failed;
    if failed.count == 0 {
        return;
    }
    page.heading("Failed drops");
    let (listed, count) = (failed.listed.len(), failed.count);
    page.paragraph(&format!("Listed: {listed} of {count}. The error column of results.csv has every one."));
    let rows = failed.listed.iter().map(|one| {
        [view.layout.describe(one.point), one.drop.to_string(), one.engine.name().into(), one.cause.clone()]
            .map(Cell::from)
            .into()
    });
    page.table(&["point", "drop", "engine", "cause"], rows);
}

/// A value as text that can wrap between its parts.
fn shortened(value: &Value) -> String {
    let list = |parts: Vec<String>| parts.join(", ");
    let text = match value {
        Value::Array(items) => {
            format!("[{}]", list(items.iter().take(MOST_SETTING_CHARACTERS).map(shortened).collect()))
        }
        Value::Object(table) => {
            format!("{{{}}}", list(table.iter().map(|(key, value)| format!("{key}: {}", shortened(value))).collect()))
        }
        _ => value_text(value),
    };
    let cut = text.char_indices().nth(MOST_SETTING_CHARACTERS);
    cut.map_or_else(|| text.clone(), |(end, _)| format!("{}…", &text[..end]))
}

/// Lists the study as it was written, with its own keys, so that it can be written again.
pub fn list_settings(page: &mut Page, view: &View) {
    let mut rows = Vec::new();
    for (key, value) in view.study.resolved.as_object().into_iter().flatten() {
        match value.as_object() {
            Some(table) => {
                rows.extend(table.iter().map(|(inner, value)| [format!("{key}: {inner}"), shortened(value)]))
            }
            None => rows.push([key.clone(), shortened(value)]),
        }
    }
    page.heading("Settings");
    page.paragraph("The sweep overrides the scenario. study.json holds all of this in full.");
    page.table(&["key", "value"], rows.into_iter().map(|row| row.map(Cell::from).into()));
}
