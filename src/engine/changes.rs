//! What the user of a stepped simulation has set, and the settings that follow from it.

use std::collections::BTreeMap;
use std::sync::Arc;

use crate::base::units::Dbm;
use crate::scenario::input::{Kind, Problem, number};
use crate::scenario::settings::{Mechanism, Settings};
use crate::scenario::{Bss, Profile, default_of, keys};
use crate::wifi::Network;

/// New settings for a node. Those that are `None` stay as they are.
#[derive(Clone, Debug, Default)]
#[non_exhaustive]
pub struct Change {
    /// The first window of all its categories, from their next counters on. The other bound moves if it has to.
    pub cw_min: Option<u32>,
    /// The widest window, which takes effect as `cw_min` does.
    pub cw_max: Option<u32>,
    /// The full power of its TXOPs and its answers.
    pub tx_power_dbm: Option<f64>,
    /// The carrier-sense threshold, from the next frame on.
    pub cca_dbm: Option<f64>,
    /// Makes it an SR node with this fixed threshold, and the cap on power that goes with that.
    pub obss_pd_dbm: Option<f64>,
}

impl Change {
    /// Checks it against the ranges of the scenario's keys, for a node with these settings.
    pub(super) fn check(&self, settings: &Settings) -> Result<(), Problem> {
        let values = [
            ("mac.cw_min", self.cw_min.map(f64::from)),
            ("mac.cw_max", self.cw_max.map(f64::from)),
            ("radio.tx_power_dbm", self.tx_power_dbm),
            ("radio.cca_dbm", self.cca_dbm),
            ("sr.obss_pd_dbm", self.obss_pd_dbm),
        ];
        for (key, value) in values.into_iter().filter_map(|(name, value)| keys::find(name).zip(value)) {
            let kind = if let Kind::WordOr(_, number) = key.kind { number } else { &key.kind };
            let written = if value.is_finite() { number(value) } else { value.to_string().into() };
            kind.check(&written).map_err(|problem| Problem::new(format!("{}: {}", key.name, problem.message)))?;
        }
        if let Some((least, most)) = self.cw_min.zip(self.cw_max).filter(|(least, most)| most < least) {
            return Err(Problem::new(format!("cw_max: {most} is under cw_min; the nearest valid value is {least}")));
        }
        if self.obss_pd_dbm.is_some() && settings.mechanism == Mechanism::Conpa {
            return Err(Problem::new(
                "obss_pd_dbm: a ConPA node never defers to other BSSs; give it another mechanism",
            ));
        }
        Ok(())
    }

    pub(super) fn tunes_radio(&self) -> bool {
        self.tx_power_dbm.or(self.cca_dbm).or(self.obss_pd_dbm).is_some()
    }

    /// Both changes in one. An earlier bound of the window yields to a later.
    fn after(&self, earlier: &Change) -> Change {
        Change {
            cw_min: self.cw_min.or(earlier.cw_min.map(|least| least.min(self.cw_max.unwrap_or(least)))),
            cw_max: self.cw_max.or(earlier.cw_max.map(|most| most.max(self.cw_min.unwrap_or(most)))),
            tx_power_dbm: self.tx_power_dbm.or(earlier.tx_power_dbm),
            cca_dbm: self.cca_dbm.or(earlier.cca_dbm),
            obss_pd_dbm: self.obss_pd_dbm.or(earlier.obss_pd_dbm),
        }
    }
}

/// The settings that a change can touch, but for the windows.
#[derive(Clone, Copy, PartialEq)]
struct Tuning {
    tx_power_dbm: Dbm,
    cca_dbm: Dbm,
    reuse: (Mechanism, Option<Dbm>),
}

impl Tuning {
    fn of(Settings { radio, mechanism, sr, .. }: &Settings) -> Tuning {
        Tuning { tx_power_dbm: radio.tx_power_dbm, cca_dbm: radio.cca_dbm, reuse: (*mechanism, sr.obss_pd_dbm) }
    }

    fn changed(self, change: &Change) -> Tuning {
        Tuning {
            tx_power_dbm: change.tx_power_dbm.map_or(self.tx_power_dbm, Dbm),
            cca_dbm: change.cca_dbm.map_or(self.cca_dbm, Dbm),
            reuse: change.obss_pd_dbm.map_or(self.reuse, |dbm| (Mechanism::Sr, Some(Dbm(dbm)))),
        }
    }

    /// A station's, once it has followed its AP in whatever it had in common with it.
    fn following(self, ap: Tuning, change: &Change) -> Tuning {
        self.changed(&Change {
            tx_power_dbm: change.tx_power_dbm.filter(|_| self.tx_power_dbm == ap.tx_power_dbm),
            cca_dbm: change.cca_dbm.filter(|_| self.cca_dbm == ap.cca_dbm),
            obss_pd_dbm: change.obss_pd_dbm.filter(|_| self.reuse == ap.reuse),
            ..Change::default()
        })
    }

    /// Gives them to one node of a BSS. Index 0 is the AP.
    fn write(self, bss: &mut Bss, index: usize) {
        let earlier = bss.node_profile(index);
        let mut settings = earlier.settings.clone();
        (settings.radio.tx_power_dbm, settings.radio.cca_dbm) = (self.tx_power_dbm, self.cca_dbm);
        (settings.mechanism, settings.sr.obss_pd_dbm) = self.reuse;
        let (departures, has_default_cw_max) = (earlier.departures.clone(), earlier.has_default_cw_max);
        let profile = Arc::new(Profile { settings, departures, has_default_cw_max });
        match index.checked_sub(1) {
            Some(station) => bss.stations[station].profile = Some(profile),
            None => bss.ap_profile = profile,
        }
    }
}

/// By node. The settings always come from the scenario's and these, so the way there leaves no trace.
pub struct Changes {
    written: Vec<Tuning>,
    all: BTreeMap<usize, Change>,
}

impl Changes {
    pub fn none(network: &Network) -> Changes {
        let written = (0..network.node_count()).map(|node| Tuning::of(network.node_settings(node))).collect();
        Changes { written, all: BTreeMap::new() }
    }

    pub fn nodes(&self) -> impl Iterator<Item = usize> {
        self.all.keys().copied()
    }

    /// Writes a checked change into the network, and says whether anything but the windows is new.
    pub fn add(&mut self, network: &mut Network, node: usize, change: &Change) -> bool {
        let own = self.all.entry(node).or_default();
        *own = change.after(own);
        let (bss, mut is_new) = (network.owner(node), false);
        let ap = network.ap(bss);
        for node in if node == ap && change.tunes_radio() { network.nodes(bss) } else { node..node + 1 } {
            let mut tuning = self.written[node];
            if let Some(of_ap) = self.all.get(&ap).filter(|_| !sends(network, node)) {
                tuning = tuning.following(self.written[ap], of_ap);
            }
            let tuning = self.all.get(&node).map_or(tuning, |own| tuning.changed(own));
            if tuning != Tuning::of(network.node_settings(node)) {
                tuning.write(&mut network.deployment.bss[bss], node - ap);
                is_new = true;
            }
        }
        is_new
    }

    /// The first and the widest window of each contender of a node that has been changed.
    pub fn windows(&self, network: &Network, node: usize) -> impl Iterator<Item = [u32; 2]> {
        let (Change { cw_min, cw_max, .. }, profile) = (self.all[&node].clone(), network.profile(node));
        // A default widest window follows the first.
        let (mac, standard) = (&profile.settings.mac, network.deployment.shared.standard);
        let follows = cw_min.filter(|_| cw_max.is_none() && profile.has_default_cw_max).and_then(|cw_min| {
            let cw_max = default_of("mac.cw_max", standard, &|_| cw_min.into())?.as_u64()? as u32;
            let mut followed = mac.clone();
            (followed.cw_min, followed.cw_max) = (cw_min, cw_max);
            Some(followed)
        });
        let contenders = network.flows.contenders_in(network.owner(node)).iter().filter(move |own| own.node == node);
        contenders.map(move |own| {
            let written = mac.edca(own.category, network.timing());
            let of_mac = follows.as_ref().filter(|_| written.cw_min == mac.cw_min).unwrap_or(mac);
            let least = cw_min.unwrap_or(written.cw_min.min(cw_max.unwrap_or(u32::MAX)));
            [least, cw_max.unwrap_or(of_mac.edca(own.category, network.timing()).cw_max.max(least))]
        })
    }
}

pub fn sends(network: &Network, node: usize) -> bool {
    network.flows.contenders_in(network.owner(node)).iter().any(|contender| contender.node == node)
}
