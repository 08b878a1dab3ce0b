//! The chain as a Graphviz graph, in the style of the paper's figure.

use std::io::{self, Write};

use crate::base::error::{Result, refuse};
use crate::base::limits;
use crate::chain::{Chain, Entry, Group, Transition};

/// The look of a state, and of the arrows between it and smaller states.
struct Style {
    fill: &'static str,
    ink: &'static str,
    line: &'static str,
}

const ALONE: Style = Style { fill: "white", ink: "black", line: "solid" };
const OVERLAP: Style = Style { fill: "#ffcccc", ink: "#b22222", line: "solid" };
const REUSE: Style = Style { fill: "#b3d4ea", ink: "#006eb8", line: "dashed" };
const ADAPTED: Style = Style { fill: "#b3e1cc", ink: "#007a43", line: "solid" };

pub fn check_size(chain: &Chain) -> Result<()> {
    let states = chain.state_count();
    if states > limits::DRAWN_STATES {
        refuse!(
            "--dot: the chain has {states} states, over the limit of {} for a drawing; list them with --states",
            limits::DRAWN_STATES
        );
    }
    Ok(())
}

pub fn write(chain: &Chain, out: &mut dyn Write) -> io::Result<()> {
    writeln!(out, "digraph chain {{")?;
    writeln!(out, "  graph [rankdir=LR, nodesep=0.4, ranksep=0.7, fontname=\"serif\"];")?;
    writeln!(out, "  node [shape=ellipse, style=filled, width=0.8, height=0.8, fontname=\"serif\"];")?;
    writeln!(out, "  edge [arrowhead=vee, arrowtail=vee, arrowsize=0.7, fontsize=12, fontname=\"serif\"];")?;
    for group in chain.groups() {
        if chain.groups().len() == 1 {
            write_group(chain, group, out)?;
        } else {
            writeln!(out, "  subgraph cluster_{0} {{\n  label=\"channel {0}\";", group.channel)?;
            write_group(chain, group, out)?;
            writeln!(out, "  }}")?;
        }
    }
    writeln!(out, "}}")
}

fn write_group(chain: &Chain, group: &Group, out: &mut dyn Write) -> io::Result<()> {
    let node = |index: usize| format!("c{}s{index}", group.channel);
    for (index, probability) in group.probabilities.iter().enumerate() {
        let (label, fill) = (escape(&chain.label(group, index)), style(chain, group.state(index)).fill);
        let shown = if *probability >= 1e-3 { format!("{probability:.3}") } else { format!("{probability:.1e}") };
        let label = format!("<{label}<br/><font point-size=\"9\">{shown}</font>>");
        writeln!(out, "  {} [label={label}, fillcolor=\"{fill}\"];", node(index))?;
    }
    for (from, transition) in group.transitions() {
        // Each arrow is laid out from the smaller state to the larger, so that states line up by size.
        let (smaller, larger, direction) =
            if transition.starts() { (from, transition.to(), "forward") } else { (transition.to(), from, "back") };
        let Style { ink, line, .. } = style(chain, group.state(larger));
        writeln!(
            out,
            "  {} -> {} [dir={direction}, label=<{}>, tooltip=\"{:.6e} per second\", \
             color=\"{ink}\", fontcolor=\"{ink}\", style={line}];",
            node(smaller),
            node(larger),
            rate_label(chain, group, group.state(larger), transition),
            chain.rate_per_s(transition),
        )?;
    }
    Ok(())
}

fn rate_label(chain: &Chain, group: &Group, state: &[Entry], transition: &Transition) -> String {
    let (symbol, subject) = chain.rate_label(group, state, transition);
    format!("{symbol}<sup>{}</sup>", escape(&subject))
}

fn style(chain: &Chain, state: &[Entry]) -> Style {
    if state.iter().any(|entry| entry.reuse_level.is_some()) {
        REUSE
    } else if state.len() < 2 {
        ALONE
    } else if (0..state.len()).any(|position| chain.adapts(state, position)) {
        ADAPTED
    } else {
        OVERLAP
    }
}

/// Text for an HTML-like label, in which Graphviz also expands `\N` and its like.
fn escape(text: &str) -> String {
    let escaped = |character: char| match character {
        '\\' => "\\\\".to_string(),
        '&' | '<' | '>' | '"' | '\'' | '[' | ']' => format!("&#{};", u32::from(character)),
        '\0'..='\u{1f}' | '\u{fffe}' | '\u{ffff}' => char::REPLACEMENT_CHARACTER.to_string(),
        _ => character.to_string(),
    };
    text.chars().map(escaped).collect()
}

#[cfg(test)]
mod tests {
    use serde_json::{Value, json};

    use super::*;
    use crate::Scenario;

    fn chain(scenario: Value) -> Chain {
        Chain::solve(Scenario::parse(&scenario.to_string()).unwrap().deploy(1, 0), limits::DEFAULT_STATES).unwrap()
    }

    fn pair(mechanism: &str, name: &str) -> String {
        let bss = json!([{"name": name, "ap": [0, 0], "stations": [[-1, 0]]}, {"name": "B", "ap": [4, 0], "stations": [[5, 0]]}]);
        let mut text = Vec::new();
        write(&chain(json!({"mechanism": mechanism, "bss": bss})), &mut text).unwrap();
        String::from_utf8(text).unwrap()
    }

    #[test]
    fn two_bsss_have_the_arrows_of_the_papers_figure() {
        let (sr, conpa) = (pair("sr", "A"), pair("conpa", "A"));
        assert_eq!([&pair("dcf", "A"), &sr, &conpa].map(|text| text.matches(" -> ").count()), [4, 8, 10]);
        assert_eq!([&sr, &conpa].map(|text| text.matches("dashed").count()), [4, 0]);
        assert!(sr.contains("c0s3 [label=<AB♠") && sr.contains("c0s0 -> c0s3 [dir=back, label=<μ<sup>A</sup>>"));
        assert!(conpa.contains("c0s1 -> c0s3 [dir=back, label=<μ<sup>B♦</sup>>"));
    }

    #[test]
    fn names_stay_text() {
        let syntax = |text: String| text.replace(|character| !"<>\"[]\n".contains(character), "");
        let plain = syntax(pair("conpa", "A"));
        for name in [r#"a"]; evil [x=""#, "><img src='x'/>", "]]>", "a&amp;\\N\\"] {
            assert_eq!(syntax(pair("conpa", name)), plain, "{name}");
        }
        assert_eq!(escape("&lt;\\N\u{ffff}"), "&#38;lt;\\\\N\u{fffd}");
    }

    #[test]
    fn a_chain_too_large_to_draw_is_refused() {
        let grid = |stations: usize| {
            chain(
                json!({"mechanism": "conpa", "grid": {"rows": 2, "columns": 2, "side_m": 4, "stations_per_bss": stations}}),
            )
        };
        assert!(check_size(&grid(1)).is_ok());
        assert!(check_size(&grid(3)).unwrap_err().to_string().contains(&format!("limit of {}", limits::DRAWN_STATES)));
    }
}
