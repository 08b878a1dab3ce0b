//! The tables of `docs/findings.md`, as rearrangements of those in each study's report.

use std::collections::HashMap;

use indexmap::{IndexMap, IndexSet};

/// A row of a report's table, by the names of its columns.
pub type Row = HashMap<String, String>;

/// The first table after some text of a report.
pub fn rows_after(report: &str, text: &str) -> Vec<Row> {
    let table = report.split_once(text).expect(text).1.split_once("</table>").unwrap().0;
    let plain = |cell: &str| cell.split(['>', '<']).nth(1).unwrap().replace("&#39;", "'").replace("&quot;", "\"");
    let mut rows = table.split("<tr>").skip(1).map(|row| Vec::from_iter(row.split("<t").skip(1).map(plain)));
    let header = rows.next().unwrap();
    rows.map(|cells| header.iter().cloned().zip(cells).collect()).collect()
}

/// A Markdown table of cells that each name their row and their column.
fn pivot(corner: &str, cells: impl IntoIterator<Item = [String; 3]>) -> String {
    let (mut rows, mut columns) = (IndexMap::<String, Row>::new(), IndexSet::new());
    for [row, column, text] in cells {
        columns.insert(column.clone());
        assert!(rows.entry(row).or_default().insert(column, text).is_none(), "{corner}: two values for one cell");
    }
    assert!(!rows.is_empty(), "{corner}");
    let line = |first: &str, rest: Vec<&str>| format!("| {first} | {} |\n", rest.join(" | "));
    let cells_of =
        |cells: &'_ Row| Vec::from_iter(columns.iter().map(|at| cells.get(at).cloned().unwrap_or("–".into())));
    let body = rows.iter().map(|(name, cells)| line(name, cells_of(cells).iter().map(String::as_str).collect()));
    line(corner, columns.iter().map(String::as_str).collect())
        + &line("---", vec!["---"; columns.len()])
        + &String::from_iter(body)
}

fn mechanism(row: &Row) -> String {
    row["mechanism"].replace(" (conpa-sim)", "")
}

/// A ratio with its interval, in percent.
fn percent(cell: &str) -> String {
    let word = |word: &str| {
        let number = word.trim_matches(['(', ')']);
        number.parse::<f64>().map_or(word.into(), |ratio| word.replace(number, &format!("{:.2}", 100.0 * ratio)))
    };
    let text = Vec::from_iter(cell.split(' ').map(word)).join(" ");
    text.replace(" ± 0.00", "").replace(" (0.00 to 0.00)", "")
}

fn gains_by_case(report: &str) -> String {
    let cells = |row: Row| {
        let baseline = (mechanism(&row) == "SR").then(|| ["DCF, Mb/s".into(), row["under DCF (Mb/s)"].clone()]);
        let gain = [mechanism(&row), row["gain (%)"].clone()];
        baseline.into_iter().chain([gain]).map(move |[column, text]| [row["case"].clone(), column, text])
    };
    pivot("gain in throughput over DCF, %", rows_after(report, "Gains over DCF</h2>").into_iter().flat_map(cells))
}

pub fn cloud_gaming(report: &str) -> Vec<String> {
    const MEASURES: [&str; 3] = ["throughput (Mb/s)", "p95 delay (ms)", "loss (%)"];
    // A game's few kb/s are all told by its loss, and a download has no queue.
    let kinds = [
        ("video", "downlink, video category", &MEASURES[..]),
        ("uplink", "uplink, video category", &MEASURES[1..]),
        ("download", "downlink, best effort category", &MEASURES[..1]),
    ];
    let table = |case: &str| {
        let mut cells = Vec::new();
        for (of, (name, kind, measures)) in ["median", "worst 5%"].iter().flat_map(|of| kinds.map(|kind| (of, kind))) {
            for row in rows_after(report, &format!("flows that are {kind}:")).iter().filter(|row| row["case"] == case) {
                let cell =
                    |what| [format!("{of}: {name} {what}"), mechanism(row), row[&format!("{what}, {of}")].clone()];
                cells.extend(measures.iter().map(cell));
            }
        }
        pivot(&format!("with {case}"), cells)
    };
    vec![table("802.11ax"), table("the paper's decoding"), gains_by_case(report)]
}

pub fn flats_rts(report: &str) -> Vec<String> {
    let rows = rows_after(report, "flows that are downlink, video category:");
    let cells = rows.iter().map(|row| [row["case"].clone(), mechanism(row), row["p95 delay (ms), median"].clone()]);
    vec![gains_by_case(report), pivot("the median video's p95 delay, ms", cells)]
}

pub fn neighbours_rts(report: &str) -> Vec<String> {
    let cell = |row: Row| {
        let whose = if row["mechanism"].starts_with("DCF") { "the three DCF BSSs" } else { "the ConPA BSS" };
        [row["case"].clone(), whose.into(), row["gain (%)"].clone()]
    };
    vec![pivot("gain over DCF for all, %", rows_after(report, "Gains over DCF</h2>").into_iter().map(cell))]
}

pub fn assumptions(report: &str) -> Vec<String> {
    vec![gains_by_case(report)]
}

pub fn deadlines(report: &str) -> Vec<String> {
    let rows = rows_after(report, "The p99 is interpolated.");
    let at =
        |loads: &'static [&str]| rows.iter().filter(move |row| loads.contains(&row["offered load (Mb/s)"].as_str()));
    let misses = at(&["10", "50", "100", "200", "300"]).map(|row| {
        [
            format!("{}: {} Mb/s", row["case"], row["offered load (Mb/s)"]),
            mechanism(row),
            percent(&row["deadline misses"]),
        ]
    });
    let losses = at(&["100"]).map(|row| [row["case"].clone(), mechanism(row), percent(&row["loss"])]);
    vec![pivot("packets lost at 100 Mb/s, %", losses), pivot("deadlines missed, %", misses)]
}

pub fn neighbours(report: &str) -> Vec<String> {
    let of_dcf = |after: &str, column: &'static str, text: fn(&str) -> String| {
        let rows = rows_after(report, after).into_iter().filter(|row| row["mechanism"].starts_with("DCF"));
        rows.map(move |row| {
            let beside = if row["mechanism"].contains("ConPA") { "ConPA" } else { "Polite" };
            [format!("{}: {beside}", row["case"]), format!("{} switched", row["BSSs that switch"]), text(&row[column])]
        })
    };
    vec![
        pivot("gain of the DCF BSSs, %", of_dcf("Gains over DCF</h2>", "gain (%)", str::to_string)),
        pivot("deadlines that they miss, %", of_dcf("The p99 is interpolated.", "deadline misses", percent)),
    ]
}

const STARVED: &str = "drops with a starved BSS (%)";

pub fn starvation(report: &str) -> Vec<String> {
    let rows = rows_after(report, "Starvation</h2>");
    let cells = rows.iter().map(|row| [row["case"].clone(), mechanism(row), row[STARVED].clone()]);
    vec![pivot("drops with a starved BSS, %", cells), gains_by_case(report)]
}

pub fn stability(report: &str) -> Vec<String> {
    let rows = rows_after(report, "Starvation</h2>").into_iter().filter(|row| row["mechanism"] == "ConPA");
    let cell = |row: Row| {
        let column = match (row["engine"].as_str(), row["history length (records)"].as_str()) {
            ("protocol", length @ ("1" | "8" | "32")) => format!("history of {length}"),
            ("ctmc", "1") => "the chain".into(),
            _ => return None,
        };
        Some([row["ConPA"].clone(), column, row[STARVED].clone()])
    };
    vec![pivot("drops with a starved BSS, %", rows.filter_map(cell))]
}
