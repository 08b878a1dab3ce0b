//! Stations that stand where their link cannot work as the results say, or at all.

use std::collections::HashMap;

use super::narrowing::working_width_mhz;
use crate::base::units::Db;
use crate::base::warning::{Warning, WarningCode};
use crate::control::Rules;
use crate::scenario::settings::Decoding;
use crate::scenario::traffic::Direction;
use crate::wifi::{FlowSpec, Network, Rate, range_m};

/// No Wi-Fi link is this long, so a position beyond it is probably not in metres.
const IMPLAUSIBLE_M: f64 = 500.0;

/// The links that decode nothing even in silence, and those that decode only because one SINR serves every MCS.
pub fn weak_links(network: &Network) -> Vec<Warning> {
    let rules = Rules::of_each_flow(network);
    let or_narrow = |flows: &[usize]| {
        let flows = Vec::from_iter(flows.iter().map(|&flow| (&network.flows.specs[flow], &*rules[flow])));
        let fix = |width_mhz| {
            format!(". It works on a narrower channel: at both ends, set radio.bandwidth_mhz to {width_mhz}")
        };
        working_width_mhz(network, &flows).map(fix).unwrap_or_default()
    };
    let check = |flow: usize, of_station: &[usize]| {
        let (spec, rules) = (&network.flows.specs[flow], &rules[flow]);
        let received = rules.full_power_dbm + Db(-network.loss(spec.sender, spec.receiver).0 - rules.spread.0);
        let rate = rules.rates.choose(received.milliwatts(), rules.noise);
        let snr = received - network.node_settings(spec.receiver).radio.sensed_noise();
        let (needed, radio) = (rate.needed_snr(rules.noise), &network.node_settings(spec.receiver).radio);
        let (code, fault) = match snr.ratio() {
            ratio if ratio < needed => {
                let is_fixed_too_high = ratio >= rules.rates.of(0).needed_snr(rules.noise);
                let or_slow = if is_fixed_too_high { ". A lower MCS works: set radio.mcs to auto" } else { "" };
                let fault = out_of_range(network, spec, Db::from_ratio(needed), snr);
                (WarningCode::OutOfRange, fault + or_slow + &or_narrow(of_station))
            }
            ratio if ratio < rate.per_mcs_sinr => (WarningCode::OptimisticMcs, optimistic(rate, snr, radio.decoding)),
            _ => (WarningCode::OutOfRange, answers_lost(network, spec, rules, rate)? + &or_narrow(of_station)),
        };
        let station = network.node_name(network.station_of(spec));
        Some(Warning::new(code, format!("station {station} {fault}")).about([network.name(spec.bss)]))
    };
    // One warning serves all flows of a station.
    let (listed, station) =
        (network.flows.listed(), |flow: usize| (network.flows.specs[flow].bss, network.flows.specs[flow].station));
    listed
        .chunk_by(|&a, &b| station(a) == station(b))
        .filter_map(|flows| flows.iter().find_map(|&flow| check(flow, flows)))
        .collect()
}

/// Two figures with as many decimals as it takes to tell them apart.
fn told_apart(figures: [f64; 2]) -> [String; 2] {
    let with = |decimals: usize| figures.map(|figure| format!("{figure:.decimals$}"));
    (1..12).map(with).find(|[one, other]| one.parse::<f64>() != other.parse()).unwrap_or_else(|| with(1))
}

fn out_of_range(network: &Network, flow: &FlowSpec, needed: Db, snr: Db) -> String {
    let model = &network.deployment.shared.path_loss;
    let (distance_m, loss) =
        (network.distance_m(flow.sender, flow.receiver), network.loss_terms(flow.sender, flow.receiver));
    let reach_m = range_m(model, Db(loss.total().0 + snr.0 - needed.0), network.settings(flow.bss).radio.frequency_ghz);
    let verb =
        if flow.direction == Direction::Downlink { "to decode any data" } else { "for any of its data to be decoded" };
    let ends = (flow.sender.min(flow.receiver), flow.sender.max(flow.receiver));
    let cause = if let Some(listed) = network.deployment.shared.links.get(&ends) {
        format!("the matrix lists its loss as {} dB", listed.0)
    } else if !network.deployment.shared.has_geometry() {
        "list that link in the matrix".into()
    } else if distance_m < reach_m && loss.total() > loss.path {
        let terms = [("walls", loss.walls), ("floors", loss.floors), ("shadowing", loss.shadowing)];
        let added =
            terms.iter().filter(|(_, term)| term.0 > 0.0).map(|(name, term)| format!("{:.1} dB to {name}", term.0));
        format!("it is only {distance_m:.1} m away, but loses {}", Vec::from_iter(added).join(" and "))
    } else if distance_m > IMPLAUSIBLE_M.max(10.0 * reach_m) {
        format!("it is {distance_m:.0} m away, and positions are in metres")
    } else {
        let (which, or_standard) = if network.deployment.shared.has_papers_path_loss() {
            ("the default loss model, fitted to the paper's cubicles,", ", or set a `standard` for real Wi-Fi")
        } else {
            ("this loss model", "")
        };
        let [distance_m, reach_m] = told_apart([distance_m, reach_m]);
        format!("it is {distance_m} m away, and {which} ends the link at {reach_m} m; see radio.path_loss{or_standard}")
    };
    let [snr_db, needed_db] = told_apart([snr.0, needed.0]);
    format!("is too far from its AP {verb}: its SNR is {snr_db} dB where {needed_db} is needed; {cause}")
}

/// A receiver that answers at its own power may be too weak to be heard.
fn answers_lost(network: &Network, flow: &FlowSpec, rules: &Rules, rate: &Rate) -> Option<String> {
    let snr = Db::from_ratio(rules.answer_power.map(|_| rules.answer_snr(network.gain(flow.sender, flow.receiver)))?);
    let slowest = if rules.rates.fixed_mcs.is_some() { rate } else { rules.rates.of(0) };
    let needed = Db::from_ratio(rules.needed_answer_sinr(slowest));
    (snr < needed).then(|| {
        let [snr_db, needed_db] = told_apart([snr.0, needed.0]);
        format!(
            "is too far from its AP for the answers of {} to be decoded: their SNR is {snr_db} dB where {needed_db} is \
             needed; see its radio.tx_power_dbm and radio.control_rate_mbps",
            network.node_name(flow.receiver)
        )
    })
}

fn optimistic(rate: &Rate, snr: Db, decoding: Decoding) -> String {
    let cause = match decoding {
        Decoding::Power => "`power` decoding asks for no SINR",
        _ => "`capture` decoding asks the same SINR of every MCS",
    };
    let is_impossible = rate.bits_per_subcarrier > Db::from_ratio(1.0 + snr.ratio()).0 / Db::from_ratio(2.0).0;
    let [snr_db, needed_db] = told_apart([snr.0, Db::from_ratio(rate.per_mcs_sinr).0]);
    format!(
        "gets MCS {} at an SNR of {snr_db} dB, {}where a receiver needs {needed_db} dB; {cause}, so set \
         radio.decoding to per-mcs",
        rate.mcs,
        if is_impossible { "which is above Shannon's limit, " } else { "" }
    )
}

pub fn nodes_in_one_place(network: &Network) -> Vec<Warning> {
    let all = network.deployment.bss.iter().filter(|_| network.deployment.shared.has_geometry());
    // Adding 0 makes -0 and 0 one place.
    let places = all.flat_map(|bss| bss.positions().map(|at| (bss.channel, at.map(|metres| (metres + 0.0).to_bits()))));
    let mut first_at = HashMap::new();
    let check = |(node, place)| {
        let first = *first_at.entry(place).or_insert(node);
        (first != node).then(|| {
            let [one, other] = [first, node].map(|node| network.node_name(node));
            let message = format!(
                "{one} and {other} are in the same place, so there is no loss between them; check their positions"
            );
            let mut owners = Vec::from([first, node].map(|node| network.name(network.owner(node))));
            owners.dedup();
            Warning::new(WarningCode::SamePlace, message).about(owners)
        })
    };
    places.enumerate().filter_map(check).collect()
}
