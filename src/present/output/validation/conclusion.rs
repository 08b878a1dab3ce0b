//! The verdict in one sentence.

use crate::analysis::stats::{Evidence, Verdict};
use crate::analysis::validate::{Comparison, Look, StateShare};

pub fn conclusion(look: &Look) -> String {
    let (verdict, fidelity) = (look.verdict(), look.options.fidelity);
    if verdict == Verdict::Agree {
        return format!("The {fidelity} simulation agrees with the chain, within every margin.");
    }
    let Culprit { name, unit, evidence } = culprit(look, verdict);
    let decimals = (1.0 - libm::log10(evidence.margin).floor()).max(1.0) as usize;
    let figure = |value: Option<f64>| match value {
        Some(value) => format!("{value:.decimals$} {unit}").trim_end().replace(" %", "%"),
        None => "undefined".into(),
    };
    let measured = figure(evidence.measured.estimate().map(|estimate| estimate.mean));
    let figures =
        format!("{measured} against {}, with a margin of {:.decimals$}", figure(evidence.exact), evidence.margin);
    match verdict {
        Verdict::Disagree => format!("The {fidelity} simulation disagrees with the chain: {name} is {figures}."),
        _ => format!(
            "The {fidelity} simulation is inconclusive on {name} ({figures}); raise --budget or --margin-scale."
        ),
    }
}

pub fn state_name(share: &StateShare, look: &Look) -> String {
    let name = share.label.as_ref().map_or("states that the chain lacks".into(), |label| format!("state {label}"));
    let one_channel = look.states.first().map(|first| first.channel) == look.states.last().map(|last| last.channel);
    if one_channel { name } else { format!("{name} on channel {}", share.channel) }
}

struct Culprit<'a> {
    name: String,
    unit: &'static str,
    evidence: &'a Evidence,
}

/// Of the comparisons with this verdict, the one that reaches furthest past its margin. A BSS's metric goes
/// before any state, since it says more to a reader.
fn culprit(look: &Look, verdict: Verdict) -> Culprit<'_> {
    let of_metrics = look.comparisons.iter().map(|Comparison { subject, metric, evidence }| Culprit {
        name: format!("{}'s {}", look.results.name_of(*subject), metric.label()),
        unit: metric.unit(),
        evidence,
    });
    let of_states = look.states.iter().map(|share| Culprit {
        name: format!("the time in {}", state_name(share, look)),
        unit: "%",
        evidence: &share.evidence,
    });
    let reach = |Culprit { evidence, .. }: &Culprit| {
        let difference_and_doubt = evidence.difference().zip(evidence.uncertainty(look.tails().agree));
        difference_and_doubt.map_or(f64::INFINITY, |(difference, doubt)| (difference.abs() + doubt) / evidence.margin)
    };
    let furthest = |culprits: Vec<_>| {
        let alike = culprits.into_iter().filter(|one: &Culprit| look.verdict_on(one.evidence) == verdict);
        alike.min_by(|a, b| reach(b).total_cmp(&reach(a)))
    };
    furthest(of_metrics.collect()).or_else(|| furthest(of_states.collect())).expect("some comparison gave the verdict")
}
