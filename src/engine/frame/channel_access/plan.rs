//! What channel access knows before a run starts.

use crate::base::units::Time;
use crate::engine::frame::features::Features;
use crate::engine::frame::ids::{ById, EdcafId, RadioId};
use crate::engine::frame::medium::Lanes;
use crate::scenario::settings::Countdown;
use crate::scenario::timing::Eifs;

pub struct AccessPlan {
    pub features: Features,
    pub edcafs: ById<EdcafId, EdcafPlan>,
    /// By block.
    pub habits: Vec<Habits>,
    pub category_count: usize,
    pub slot: Time,
    pub shortest_aifs: Time,
    pub eifs: Eifs,
    pub eifs_excess: Time,
}

impl AccessPlan {
    /// How many access categories are in use. The test lets the compiler know that wherever it knows the features.
    #[inline(always)]
    pub fn categories(&self) -> usize {
        if self.features.has(Features::CATEGORIES) { self.category_count } else { 1 }
    }
}

pub struct EdcafPlan {
    pub radio: RadioId,
    /// The place of its category among those in use, the highest first.
    pub category: usize,
    pub aifs: Time,
    pub countdown: Countdown,
    pub cw_min: u32,
    pub cw_max: u32,
    pub retry_limit: Option<u32>,
    /// Set if nothing but its own TXOP ever stops its counter.
    pub never_freezes: bool,
}

/// The radios of one block that keep their NAVs in other ways than the rest.
#[derive(Clone, Copy, Default)]
pub struct Habits {
    /// These never reset a NAV, which 10.3.2.4 permits but does not demand.
    pub keeping_nav: Lanes,
    /// An RTS of their own BSS keeps these from answering another.
    pub blockable: Lanes,
}
