//! The settings of each node of a layout. Nodes that wrote nothing of their own share them.

use std::sync::Arc;

use serde_json::Value;

use crate::scenario::bss::{Position, Profile, Station};
use crate::scenario::input::Problem;
use crate::scenario::resolve::{self, Layers, Role};
use crate::scenario::resolved::Listing;
use crate::scenario::timing::Timing;
use crate::scenario::{allowed, channels};

#[derive(Clone)]
pub struct BssProfiles {
    pub ap: Arc<Profile>,
    pub station: Arc<Profile>,
    pub listing: Option<Arc<Listing>>,
}

pub struct Profiles<'a> {
    maker: Maker<'a>,
    /// The profiles of every BSS that has no settings of its own.
    common: BssProfiles,
}

#[derive(Clone, Copy)]
struct Maker<'a> {
    scenario: &'a Value,
    /// What the scenario's own sections resolve to.
    shared: &'a Value,
    timing: &'a Timing,
}

impl<'a> Profiles<'a> {
    pub fn new(scenario: &'a Value, shared: &'a Value, timing: &'a Timing) -> Result<Profiles<'a>, Problem> {
        let maker = Maker { scenario, shared, timing };
        Ok(Profiles { maker, common: maker.by_role(Layers::of(scenario), shared)? })
    }

    pub fn of_bss(&self, entry: &Value) -> Result<BssProfiles, Problem> {
        let Maker { scenario, shared, .. } = self.maker;
        let layers = Layers::of(scenario).in_bss(entry);
        let gains_qos = shared["mac"]["qos"] == false && layers.names_category();
        let (mut profiles, own) = match resolve::has_overrides(entry) || gains_qos {
            true => layers.settings().and_then(|own| Ok((self.maker.by_role(layers, &own)?, Some(own))))?,
            false => (self.common.clone(), None),
        };
        if own.is_some() || layers.has_own(channels::KEY) {
            profiles.listing = Some(Arc::new(Listing::of_part(layers, shared, own.as_ref().unwrap_or(shared))));
        }
        Ok(profiles)
    }

    /// A station with a table of its own, in a BSS whose other stations have the `inherited` settings.
    pub fn station(&self, at: Position, layers: Layers, inherited: &Value) -> Result<Station, Problem> {
        let resolved = layers.settings()?;
        let mut profile = self.maker.profile(layers, inherited, &resolved)?;
        // A station's traffic is its own, not a share, even where it reads like its BSS's.
        if layers.has_own("traffic") {
            profile.departures["traffic"] = resolved["traffic"].clone();
        }
        let departs = profile.departures.as_object().is_some_and(|own| !own.is_empty());
        let listing = Some(Arc::new(Listing::of_part(layers, inherited, &resolved)));
        Ok(Station { at, profile: departs.then(|| Arc::new(profile)), listing })
    }
}

impl Maker<'_> {
    /// The profiles of an AP and its stations. Without their roles' tables, both have the `resolved` settings.
    fn by_role(self, layers: Layers, resolved: &Value) -> Result<BssProfiles, Problem> {
        let plain = Arc::new(self.profile(layers, self.shared, resolved)?);
        let of_role = |role: Role| {
            if !layers.has_table_for(role) {
                return Ok(plain.clone());
            }
            let in_role = layers.in_role(role);
            let profile = in_role.settings().and_then(|resolved| self.profile(in_role, self.shared, &resolved));
            let is_own = layers.has_own(role.key());
            profile.map(Arc::new).map_err(|problem| if is_own { problem.within(role.key()) } else { problem })
        };
        Ok(BssProfiles { ap: of_role(Role::Ap)?, station: of_role(Role::Station)?, listing: None })
    }

    fn profile(self, layers: Layers, inherited: &Value, resolved: &Value) -> Result<Profile, Problem> {
        let mut in_numbers = resolved.clone();
        in_numbers["radio"]["noise_dbm"] = layers.noise_dbm();
        Ok(Profile {
            settings: allowed::checked(
                &in_numbers,
                layers.standard(),
                channels::are_given(self.scenario),
                self.timing,
            )?,
            departures: resolve::departures(inherited, resolved),
            has_default_cw_max: layers.written("mac.cw_max").is_none(),
        })
    }
}
