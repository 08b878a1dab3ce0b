//! Defaults that are traps: settings that are each allowed, and together mean something else than they seem to.

use indexmap::IndexMap;

use crate::base::warning::{Warning, WarningCode};
use crate::scenario::keys::{QUEUE_KEYS, TRAFFIC, WITH_OWN_LOAD, is_ruled_out};
use crate::scenario::{Bss, Scenario, Written};
use crate::wifi::phy::{LARGEST_MSDU_BYTES, Standard};

pub fn traps(scenario: &Scenario, written: &[Written]) -> Vec<Warning> {
    let of_loss =
        [hidden_loss_terms(written).filter(|_| scenario.standard() == Standard::ConpaPaper), not_tgax(written)];
    let of_bss = [replaced_traffic(written), beyond_standard(scenario.standard(), written)];
    of_loss.into_iter().flatten().chain(of_bss.concat()).collect()
}

fn find<'a>(written: &'a [Written], place: &str) -> Option<&'a Written> {
    written.iter().find(|key| key.place == place)
}

fn is_changed(key: &Written) -> bool {
    key.key.default_value().as_ref() != Some(&key.value)
}

/// Another intercept alone is still the paper's model, but an exponent makes it the user's own.
fn hidden_loss_terms(written: &[Written]) -> Option<Warning> {
    let of_loss = |name: &str| find(written, &format!("radio.path_loss.{name}"));
    let is_own = is_changed(of_loss("exponent")?) || of_loss("intercept_db").is_some_and(is_changed);
    let terms = [("shadowing_db", "4.75 dB"), ("obstacles_db", "1.5 dB for each metre")];
    let (keys, losses): (Vec<_>, Vec<_>) = terms.into_iter().filter(|(name, _)| of_loss(name).is_none()).unzip();
    (is_own && !keys.is_empty()).then(|| {
        let (keys, losses) = (keys.join(" and "), losses.join(" and "));
        let message =
            format!("the paper's {losses} are still added to this loss model; set {keys} to 0 in radio.path_loss");
        Warning::new(WarningCode::HiddenLossTerms, message)
    })
}

/// The limits of the MAC may be passed, so that a study can change one rule at a time.
fn beyond_standard(standard: Standard, written: &[Written]) -> Vec<Warning> {
    let phy = standard.phy();
    let warning = |key: &Written| {
        let most = match key.key.name {
            "max_ampdu" => phy.most_mpdus,
            "max_ampdu_bytes" => phy.most_ampdu_bytes?,
            "payload_bytes" => LARGEST_MSDU_BYTES,
            "payload_bits" => 8 * LARGEST_MSDU_BYTES,
            _ => return None,
        };
        (standard != Standard::ConpaPaper && key.value.as_u64()? > most.into()).then(|| {
            let message = format!("{} is {}, and {standard} allows at most {most}", key.place, key.value);
            Warning::new(WarningCode::BeyondStandard, message).about(key.bss.as_deref())
        })
    };
    written.iter().filter_map(warning).collect()
}

fn not_tgax(written: &[Written]) -> Option<Warning> {
    let message = "`tgax-residential` is not TGax's model but Komondor's approximation, which charges a floor for every \
                   3 m in any direction: 122 dB at 10 m and 5 GHz, where TGax has 71 in one room. \
                   If you mean that, call it `komondor-residential`; TGax's own is `tgax`";
    (find(written, "radio.path_loss.model")?.value == "tgax-residential")
        .then(|| Warning::new(WarningCode::NotTgax, message))
}

/// A BSS's own table of traffic takes nothing over from the scenario's, which is easily forgotten with `--set`.
fn replaced_traffic(written: &[Written]) -> Vec<Warning> {
    let shared = TRAFFIC.iter().filter_map(|key| find(written, &format!("traffic.{}", key.name)));
    let shared: Vec<&str> = shared.filter(|key| is_changed(key)).map(|key| key.key.name).collect();
    let mut tables = IndexMap::<&str, Vec<&Written>>::new();
    for key in written {
        let table = key.place.rsplit_once('.').map_or("", |(table, _)| table);
        if table.ends_with(".traffic") && !table.contains(".stations.") {
            tables.entry(table).or_default().push(key);
        }
    }
    let warning = |(table, own): (&str, Vec<&Written>)| {
        let has = |name: &str| own.iter().any(|key| key.key.name == name);
        let arrivals = own.iter().find(|key| key.key.name == "arrivals").and_then(|key| key.value.as_str());
        let has_load = has("load_mbps") || arrivals.is_some_and(|arrivals| WITH_OWN_LOAD.contains(&arrivals));
        let is_lost = |&name: &&str| match name {
            "alpha" | "load_mbps" => !has("alpha") && !has_load,
            "fps" if arrivals == Some("trace") => false,
            _ if is_ruled_out(name, arrivals.unwrap_or("poisson")) => false,
            _ => !has(name) && (has_load || !QUEUE_KEYS.contains(&name)),
        };
        let lost = Some(Vec::from_iter(shared.iter().copied().filter(is_lost)).join(" and "))
            .filter(|lost| !lost.is_empty())?;
        let message =
            format!("{table} replaces the scenario's traffic whole, and so loses its {lost}; repeat that in {table}");
        Some(Warning::new(WarningCode::TrafficReplaced, message).about(own[0].bss.as_deref()))
    };
    tables.into_iter().filter_map(warning).collect()
}

/// A warning for figures that pool all BSSs, if those differ in mechanism or traffic.
pub fn unlike_bss(scenario: &Scenario) -> Option<Warning> {
    let all = scenario.unplaced_bss();
    let kind = |bss: &Bss| (bss.settings().mechanism, bss.traffic_tables());
    let code = WarningCode::UnlikeBss;
    all.iter().any(|bss| kind(bss) != kind(&all[0])).then(|| Warning::new(code, code.summary()))
}
