//! Runs Komondor (github.com/wn-upf/Komondor), which the user has built.

use std::path::PathBuf;
use std::process::Command;

use crate::measure::{Usage, usage};

pub struct Komondor {
    binary: PathBuf,
    /// Holds its settings, and the folder that it runs in, so that its own tree stays clean.
    scratch: tempfile::TempDir,
}

impl Komondor {
    pub fn from_environment() -> Option<Komondor> {
        let [binary, folder] =
            ["KOMONDOR_BIN", "KOMONDOR_DIR"].map(|name| std::path::absolute(std::env::var_os(name)?).ok());
        let (binary, folder) = (binary?, folder?);
        let mut places = ["Code", ".", ".."].into_iter().map(|place| folder.join(place).join("config_models"));
        let settings = places.find(|file| file.is_file()).expect("KOMONDOR_DIR is Komondor's tree, or its Code/main");
        let scratch = tempfile::tempdir().expect("a temporary folder");
        std::fs::copy(settings, scratch.path().join("config_models")).expect("its settings can be copied");
        std::fs::create_dir(scratch.path().join("main")).expect("a folder to run in");
        Some(Komondor { binary, scratch })
    }

    /// What a run takes, and the RTSs that it sends.
    pub fn run(&self, nodes_file: &str, duration_s: f64) -> (Usage, f64) {
        let mut command = Command::new(&self.binary);
        command.current_dir(self.scratch.path().join("main")).args([
            "--nodes",
            nodes_file,
            "--time",
            &duration_s.to_string(),
        ]);
        let usage = usage(command.args(["--logs-sys", "0", "--logs-node", "1", "--out", "summary.txt"]));
        let sent = |line: &str| line.split_once("RTS/CTS sent/lost = ")?.1.split('/').next()?.parse::<f64>().ok();
        let attempts: f64 = usage.output.lines().filter_map(sent).sum();
        assert!(attempts > 0.0, "Komondor reported no RTS for {nodes_file}");
        (usage, attempts)
    }
}
