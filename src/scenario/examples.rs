//! The scenarios and studies that are built into the binary.

use std::path::Path;

use crate::base::error::{Result, refuse};
use crate::scenario::input::{did_you_mean, text};

/// A file of `scenarios/`.
pub struct Example {
    pub name: &'static str,
    pub text: &'static str,
}

macro_rules! examples {
    ($($name:literal),* $(,)?) => {
        &[$(Example { name: $name, text: include_str!(concat!("../../scenarios/", $name, ".json")) }),*]
    };
}

pub const EXAMPLES: &[Example] = examples![
    "two-bss",
    "cubicles-2",
    "cubicles-4",
    "paper-printed",
    "hidden-pair",
    "hidden-stations",
    "line-of-three",
    "conpa-beside-dcf",
    "locking-pair",
    "bianchi-11a",
    "performance-anomaly",
    "hidden-uplink",
    "voice-beside-downloads",
    "bonding",
    "flat",
    "residential",
    "enterprise",
    "residential-tgax",
    "enterprise-tgax",
    "cubicle-study",
    "latency",
    "coexistence",
    "stability",
    "cloud-gaming",
    "assumptions",
    "deadlines",
    "neighbours",
    "flats-rts",
    "cubicles-rts",
    "neighbours-rts",
    "starvation",
    "backoff-rules",
    "paper-mechanisms",
    "paper-alone",
    "paper-c",
    "paper-load",
    "sensitivity-dcf",
    "sensitivity-sr",
    "sensitivity-conpa",
    "sensitivity-power",
    "sensitivity-cliff",
];

pub fn find(name: &str) -> Option<&'static Example> {
    EXAMPLES.iter().find(|example| example.name == name)
}

/// Ends a sentence that says that no example has this name.
pub fn advice(name: &str) -> String {
    format!("{} `sim example` lists the examples", did_you_mean(name, EXAMPLES.iter().map(|example| example.name)))
}

/// The text of a file, or of the example of that name. A folder of the same name does not hide an example.
pub fn read_file_or_example(path: &Path) -> Result<String> {
    let name = path.to_string_lossy();
    match find(&name) {
        Some(example) if !path.is_file() => Ok(example.text.into()),
        _ if name == "-" || path.exists() => text::read(path),
        _ => refuse!("{name}: no such file or built-in example{}", advice(&name)),
    }
}
