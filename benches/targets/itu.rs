//! The 600 deployments of the ITU 2020 challenge on channel bonding, beside Komondor's published results for them.
//!
//! `ITU_2020_DIR` names a copy of the data set, with its `input-node-files-v4` and `output-simulator-v4`.

use std::path::{Path, PathBuf};

use serde_json::{Value, json};

use crate::flows::saved;
use crate::measure::{header, sim};

const SETS: [&str; 6] = ["sce1a", "sce1b", "sce1c", "sce2a", "sce2b", "sce2c"];
/// As long as the published runs, which have no warm-up either.
const RUN: [&str; 4] = ["--duration=10", "--warmup=0", "--replications=1", "--threads=1"];
/// The published powers have two decimals.
const ROUNDING_DB: f64 = 0.0051;

/// What was published for one deployment. A list of nodes has each AP before its stations.
struct Published {
    file: String,
    throughput_mbps: Vec<f64>,
    /// At each node, from its AP.
    own_dbm: Vec<f64>,
    /// At each AP, from each AP.
    between_aps_dbm: Vec<f64>,
}

fn published(text: &str) -> Vec<Published> {
    let of_run = |run: &str| {
        let numbers = |list: &str| {
            let cells = list.split([',', ';', '}']).map(str::trim).filter(|cell| !cell.is_empty());
            Vec::from_iter(cells.map(|cell| cell.parse::<f64>().expect("the results are numbers")))
        };
        let lists = Vec::from_iter(run.split('{').skip(1).map(numbers));
        let [throughput_mbps, _airtime, own_dbm, between_aps_dbm, _sinr] = lists.try_into().expect("five lists a run");
        Published { file: run.split('\'').next().unwrap_or_default().into(), throughput_mbps, own_dbm, between_aps_dbm }
    };
    text.split("KOMONDOR SIMULATION 'sim_").skip(1).map(of_run).collect()
}

fn json_of(args: &[&str]) -> (Value, f64) {
    let usage = sim(args);
    (serde_json::from_str(&usage.output).expect("it prints JSON"), usage.cpu_s)
}

fn list<'a>(table: &'a Value, key: &str) -> &'a [Value] {
    table[key].as_array().expect("a list")
}

/// How far each published power is from ours. It is that of one 20 MHz channel, at whichever width its AP last used.
fn power_errors_db(imported: &Value, theirs: &Published) -> Vec<f64> {
    let (all, mut own_dbm) = (list(imported, "bss"), theirs.own_dbm.iter());
    // Every AP stands among each one's stations too, so that one inspection has all the losses.
    let mut scenario = imported.clone();
    for (index, bss) in all.iter().enumerate() {
        let aps = all.iter().map(|other| other["ap"].clone());
        scenario["bss"][index]["stations"] = json!(Vec::from_iter(list(bss, "stations").iter().cloned().chain(aps)));
    }
    let (_kept, file) = saved(&scenario);
    let inspection = json_of(&["inspect", &file, "--format=json"]).0;
    let (mut links, mut errors_db) = (list(&inspection, "links").iter(), Vec::new());
    for (index, bss) in all.iter().enumerate() {
        let setting = |key| bss["radio"][key].as_f64().or(imported["radio"][key].as_f64()).expect("it is imported");
        let spreads = || [1.0, 2.0, 4.0, 8.0].into_iter().filter(|count| 20.0 * count <= setting("bandwidth_mhz"));
        let at_stations = Vec::from_iter(own_dbm.by_ref().take(1 + list(bss, "stations").len()).skip(1));
        let at_aps = theirs.between_aps_dbm.iter().skip(index).step_by(all.len());
        for (dbm, link) in at_stations.into_iter().chain(at_aps).zip(links.by_ref()).filter(|(dbm, _)| dbm.is_finite())
        {
            let whole_dbm = setting("tx_power_dbm") - link["loss_db"].as_f64().expect("a loss");
            errors_db.push(
                spreads().map(|count| (whole_dbm - 10.0 * libm::log10(count) - dbm).abs()).fold(f64::MAX, f64::min),
            );
        }
    }
    errors_db
}

#[derive(Default)]
struct Sample {
    /// Theirs and ours, for each AP.
    throughputs_mbps: Vec<[f64; 2]>,
    /// Our total over theirs, for each deployment.
    total_ratios: Vec<f64>,
    power_errors_db: Vec<f64>,
    cpu_s: f64,
}

impl Sample {
    fn add(&mut self, nodes: &str, theirs: &Published) {
        let imported = json_of(&["import", "komondor", nodes]).0;
        let (results, cpu_s) = json_of(&[&["run", nodes, "--format=json"], &RUN[..]].concat());
        let (mut node, first) = (0, self.throughputs_mbps.len());
        for (bss, result) in list(&imported, "bss").iter().zip(list(&results, "bss")) {
            let ours = result["throughput_mbps"]["mean"].as_f64().expect("a throughput");
            self.throughputs_mbps.push([theirs.throughput_mbps[node], ours]);
            node += 1 + list(bss, "stations").len();
        }
        assert_eq!(node, theirs.throughput_mbps.len(), "{} has other nodes than its results", theirs.file);
        let total_mbps = |side: usize| self.throughputs_mbps[first..].iter().map(|pair| pair[side]).sum::<f64>();
        self.total_ratios.push(total_mbps(1) / total_mbps(0));
        self.power_errors_db.extend(power_errors_db(&imported, theirs));
        self.cpu_s += cpu_s;
    }

    fn print(&self, name: &str) {
        let count = self.throughputs_mbps.len();
        let mean =
            |of: &dyn Fn([f64; 2]) -> f64| self.throughputs_mbps.iter().copied().map(of).sum::<f64>() / count as f64;
        let means = [0, 1].map(|side| mean(&|pair| pair[side]));
        let covariance = |a: usize, b: usize| mean(&|pair| (pair[a] - means[a]) * (pair[b] - means[b]));
        let mut ratios = self.total_ratios.clone();
        ratios.sort_by(f64::total_cmp);
        let median = f64::midpoint(ratios[(ratios.len() - 1) / 2], ratios[ratios.len() / 2]);
        println!(
            "| {name} | {count} | {:.1} | {:.1} | {:+.1}% | {:.1} | {:.1} | {:.3} | {:.1} |",
            means[0],
            means[1],
            100.0 * (median - 1.0),
            mean(&|[theirs, ours]| (ours - theirs).abs()),
            mean(&|[theirs, ours]| (ours - theirs).powi(2)).sqrt(),
            covariance(0, 1) / (covariance(0, 0) * covariance(1, 1)).sqrt(),
            self.cpu_s
        );
    }
}

fn of_set(folder: &Path, set: &str) -> Sample {
    // The data set comes without Komondor's settings, and its own folder stays as it is.
    let scratch = tempfile::tempdir().expect("a temporary folder");
    std::fs::write(scratch.path().join("config_models"), "path_loss_model=12\n").expect("it can be written");
    let results = std::fs::read_to_string(folder.join(format!("output-simulator-v4/script_output_{set}.txt")));
    let (nodes, mut sample) = (scratch.path().join("nodes.csv"), Sample::default());
    for theirs in published(&results.expect("ITU_2020_DIR holds output-simulator-v4")) {
        let file = folder.join("input-node-files-v4").join(set).join(&theirs.file);
        std::fs::write(&nodes, std::fs::read(file).expect("ITU_2020_DIR holds the nodes files")).expect("a copy");
        sample.add(&nodes.to_string_lossy(), &theirs);
    }
    sample
}

pub fn against_published() {
    let Some(folder) = std::env::var_os("ITU_2020_DIR").map(PathBuf::from) else {
        return println!("\nSet ITU_2020_DIR to compare with the results of the ITU 2020 challenge.");
    };
    header(&[
        "set",
        "APs",
        "mean Mb/s, published",
        "ours",
        "median total",
        "mean absolute error",
        "RMS error",
        "correlation",
        "CPU s",
    ]);
    let mut all = Sample::default();
    for set in SETS {
        let sample = of_set(&folder, set);
        sample.print(&format!("`{set}`"));
        all.throughputs_mbps.extend(sample.throughputs_mbps);
        all.total_ratios.extend(sample.total_ratios);
        all.power_errors_db.extend(sample.power_errors_db);
        all.cpu_s += sample.cpu_s;
    }
    all.print("all");
    let errors_db = &all.power_errors_db;
    let equal = errors_db.iter().filter(|&&error_db| error_db <= ROUNDING_DB).count();
    let worst_db = errors_db.iter().copied().fold(0.0, f64::max);
    println!(
        "\n{equal} of {} received powers equal ours. The largest difference is {worst_db:.3} dB.",
        errors_db.len()
    );
}
