//! `sim reproduce`.

use std::collections::HashMap;
use std::fs;
use std::path::Path;

use serde_json::Value;

use crate::support::{refusal, sim, stdout_of};

type Record = HashMap<String, String>;

fn records(path: &Path) -> Vec<Record> {
    csv::Reader::from_path(path).unwrap().deserialize().map(Result::unwrap).collect()
}

fn number(records: &[Record], wanted: &[(&str, &str)], column: &str) -> f64 {
    let found: Vec<_> = records.iter().filter(|row| wanted.iter().all(|(key, value)| row[*key] == *value)).collect();
    assert_eq!(found.len(), 1, "{wanted:?}");
    found[0][column].parse().unwrap()
}

const INTERCEPT: &str = "radio.path_loss.intercept_db";

#[test]
fn the_claims_are_those_of_the_studies_and_a_second_run_gives_the_same_bytes() {
    let folder = tempfile::tempdir().unwrap();
    fs::write(folder.path().join("paper-mechanisms"), "not a study").unwrap();
    let run = |threads: &str| {
        let mut sim = sim();
        sim.current_dir(&folder).args(["reproduce", "--out", "out", "--drops", "3", "--format", "csv"]);
        sim.args(["--threads", threads]).assert().success().get_output().stdout.clone()
    };
    let (printed, out) = (run("2"), folder.path().join("out"));
    assert_eq!(printed, fs::read(out.join("claims.csv")).unwrap());

    let (claims, summary) = (records(&out.join("claims.csv")), records(&out.join("paper-mechanisms/summary.csv")));
    for (engine, intercept) in [("ctmc", "60"), ("protocol", "60"), ("ctmc", "5"), ("protocol", "5")] {
        let claim = |key| number(&claims, &[("claim", key), ("engine", engine), ("intercept_db", intercept)], "ours");
        let of = |mechanism, rows, side, column| {
            let layout = [("mechanism", mechanism), ("grid.rows", rows), ("grid.side_m", side)];
            number(&summary, &[&layout[..], &[("engine", engine), (INTERCEPT, intercept)]].concat(), column)
        };
        let ratio_pct = |rows, column| 100.0 * of("conpa", rows, "2", column) / of("dcf", rows, "2", column);
        for (key, expected) in [
            ("median_gain", ratio_pct("1", "throughput_mbps_median") - 100.0),
            ("airtime_gain", ratio_pct("1", "airtime_pct_median") - 100.0),
            ("sinr_gap", 100.0 - ratio_pct("2", "mean_sinr_db_median")),
            ("efficiency_loss", 100.0 - ratio_pct("2", "airtime_efficiency_pct_mean")),
            ("efficiency_sr_n4_d8", of("sr", "2", "8", "airtime_efficiency_pct_mean")),
        ] {
            assert!((claim(key) - expected).abs() < 1e-9, "{key}, {engine}, {intercept}");
        }
    }
    for row in claims.iter().filter(|row| row["unit"] == "%" && !row["ours"].is_empty()) {
        let difference = row["ours"].parse::<f64>().unwrap() - row["printed"].parse::<f64>().unwrap();
        assert_eq!(row["holds"], (difference.abs() <= 10.0).to_string(), "{row:?}");
    }

    // On the same drops, the three sensitivity studies at their defaults are the paper's own study.
    let trials = records(&out.join("sensitivity.csv"));
    let defaults = [
        (INTERCEPT, "60"),
        ("conpa.sensing", "receivers"),
        ("radio.decoding", "capture"),
        ("sr.obss_pd_dbm", "adaptive"),
        ("mac.max_ampdu", "1024"),
    ];
    let by_chain = claims.iter().filter(|row| row["engine"] == "ctmc" && row["intercept_db"] == "60");
    let cells: Vec<_> = by_chain.filter(|row| trials[0].contains_key(&row["claim"])).collect();
    assert_eq!(cells.len(), 18);
    for cell in cells {
        assert_eq!(number(&trials, &defaults, &cell["claim"]), cell["ours"].parse::<f64>().unwrap());
    }

    let page = fs::read_to_string(out.join("report.html")).unwrap();
    let figures = fs::read_dir(out.join("figures")).unwrap().map(|entry| entry.unwrap().path());
    let figures: Vec<_> = figures.filter(|path| path.extension().unwrap() == "svg").collect();
    assert_eq!(figures.len(), 9);
    figures.iter().for_each(|path| assert!(page.contains(&fs::read_to_string(path).unwrap()), "{path:?}"));
    assert!(!page.contains("NaN") && !page.contains("nothing to show"));

    fs::remove_dir_all(out.join("paper-c")).unwrap();
    assert_eq!(run("1"), printed);
    assert!(fs::read_to_string(out.join("report.html")).unwrap() == page);
}

#[test]
fn the_chain_alone_needs_one_drop_and_its_folder_refuses_another_seed() {
    let folder = tempfile::tempdir().unwrap();
    let out = folder.path().to_str().unwrap();
    let args = ["reproduce", "--out", out, "--drops", "1", "--engine", "ctmc"];
    let printed = stdout_of(&[&args[..], &["--no-sensitivity", "--format", "json"]].concat());
    let printed: Value = serde_json::from_str(&printed).unwrap();
    let results = printed["claims"][0]["results"].as_array().unwrap();
    assert!(results.len() == 2 && results.iter().all(|result| result["engine"] == "ctmc"));

    assert!(refusal(&[&args[..], &["--seed", "2"]].concat(), "").contains("differs in `seed`"));
    assert!(!folder.path().join("sensitivity-dcf").exists());
}

#[test]
fn a_folder_of_other_work_is_refused_untouched() {
    for name in ["report.html", "claims.csv", "study.json", "figures/a.svg", "paper-load", "sensitivity-sr/results.csv"]
    {
        let folder = tempfile::tempdir().unwrap();
        let file = folder.path().join(name);
        fs::create_dir_all(file.parent().unwrap()).unwrap();
        fs::write(&file, "mine").unwrap();
        let message = refusal(&["reproduce", "--out", folder.path().to_str().unwrap(), "--drops", "1"], "");
        assert!(message.contains("give another --out"), "{message}");
        assert_eq!((fs::read_dir(&folder).unwrap().count(), fs::read(&file).unwrap()), (1, b"mine".into()), "{name}");
    }
}
