//! However a file was saved, it gives the clean file's result, or a message that names the cause.

use serde_json::json;

use crate::support::{json_of, refusal, sim};

const JSON: &str = "{\n\"name\": \"Büro\", \"mechanism\": \"conpa\",\n\"mac\": {\"cw_min\": 32, \"rts_cts\": false},\n\
                    \"grid\": {\"rows\": 1, \"columns\": 2, \"side_m\": 2.5}\n}\n";
const TOML: &str = "name = \"Büro\"\nmechanism = \"conpa\"\n[mac]\ncw_min = 32\nrts_cts = false\n\
                    [grid]\nrows = 1\ncolumns = 2\nside_m = 2.5\n";

fn solved(file: impl Into<Vec<u8>>) -> String {
    let ended = sim().args(["ctmc", "-", "--format", "json"]).write_stdin(file).assert().success();
    String::from_utf8(ended.get_output().stdout.clone()).unwrap()
}

#[test]
fn encodings_and_line_ends_change_nothing() {
    let clean = solved(JSON);
    assert!(clean.contains("Büro"));
    for text in [JSON, TOML].into_iter().flat_map(|text| ["\n", "\r\n", "\r"].map(|end| text.replace('\n', end))) {
        assert_eq!(solved(encoding_rs::WINDOWS_1252.encode(&text).0), clean);
        for text in [format!("\u{feff}{text}"), text] {
            for order in [u16::to_le_bytes, u16::to_be_bytes] {
                assert_eq!(solved(text.encode_utf16().flat_map(order).collect::<Vec<_>>()), clean);
            }
            assert_eq!(solved(text), clean);
        }
    }
}

#[test]
fn other_spellings_change_nothing() {
    let clean = solved(JSON);
    let in_both = [("conpa", "ConPA"), ("32", "32.0"), ("32", "\"32\""), ("32", "3.2e1"), ("false", "\"FALSE\"")];
    for (from, to) in in_both.into_iter().chain([("2.5", "2.5,"), ("32", "/* a, b */ 32"), ("\n}", " // c\n,}")]) {
        assert_eq!(solved(JSON.replace(from, to)), clean, "{to}");
    }
    for (from, to) in in_both {
        assert_eq!(solved(TOML.replace(from, to)), clean, "{to}");
    }
}

#[test]
fn what_could_be_misread_is_named() {
    for (text, line) in [(JSON, "line 3"), (TOML, "line 4")] {
        for (written, cause) in [
            ("032", "leading zero"),
            ("32,5", "decimal point"),
            ("“32”", "curly"),
            ("nan", "number"),
            ("\"1,024\"", "whole number"),
            ("32.5", "whole number"),
            ("18446744073709551648", "limit"),
        ] {
            let message = refusal(&["ctmc", "-"], text.replace("32", written));
            assert!(message.contains(line) && message.contains(cause), "{written}: {message}");
        }
    }
    let (before, after) = TOML.split_once("conpa").unwrap();
    for (file, cause) in [
        (format!("```json\n{JSON}```").into_bytes(), "Markdown"),
        (JSON.replace("32", "0x20").into_bytes(), "0x20"),
        (JSON.replace("Büro", "C:\\Users").into_bytes(), "backslash"),
        (TOML.replace("rows ", "rows\u{a0}").into_bytes(), "no-break"),
        (TOML.replace("rows", "columns").into_bytes(), "`columns` is given twice"),
        ([before.as_bytes(), b"\xe9", after.as_bytes()].concat(), "line 2 has a byte that is not UTF-8"),
        (encoding_rs::WINDOWS_1251.encode(&TOML.replace("Büro", "Офис")).0.into_owned(), "save the file as UTF-8"),
    ] {
        let message = refusal(&["ctmc", "-"], file);
        assert!(message.contains(cause), "{cause}: {message}");
    }
}

#[test]
fn a_seed_is_never_rounded() {
    let folder = tempfile::tempdir().unwrap();
    for seed in ["18446744073709551616", "9007199254740993.0"] {
        let study = format!("scenario = 'two-bss'\nseed = {seed}");
        assert!(refusal(&["batch", "-", "--out", folder.path().to_str().unwrap()], study).contains("in digits alone"));
    }
}

#[test]
fn a_number_that_is_both_a_name_and_a_position_is_not_guessed() {
    for names in [[json!("1"), json!("2")], [json!(1), json!(2)]] {
        let scenario = json!({"bss": names.map(|name| json!({"name": name, "ap": [0, 0], "stations": [[1, 0]]}))});
        assert!(refusal(&["ctmc", "-", "--set", "bss.1.mechanism=sr"], scenario.to_string()).contains("bss[0]"));
        for set in ["bss[1].mechanism=sr", "bss.2.mechanism=sr"] {
            assert_eq!(json_of("ctmc", &scenario, &["--set", set])["bss"][1]["mechanism"], "sr");
        }
    }
}
