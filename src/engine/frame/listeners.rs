//! What the nodes of one block listen for. It never changes during a run.

use super::lanes::{LANES, Lanes, PerLane};
use super::rows::Grain;
use crate::access::Rules;
use crate::units::Milliwatts;

#[derive(Clone)]
pub struct Listeners {
    pub aps: Lanes,
    /// DCF and SR nodes, which overhear frames and keep a NAV.
    pub overhearing: Lanes,
    /// APs that keep a history of the interference.
    pub recording: Lanes,
    /// Nodes whose need for a DATA frame depends on its MCS.
    pub per_mcs: Lanes,
    /// Nodes that decode whatever they hear, as long as nothing else is on the air.
    pub decode_in_silence: Lanes,
    /// A frame this strong is overheard, or recorded. For a deferring AP, this much in all is a busy medium.
    pub threshold: PerLane<Milliwatts>,
    pub noise: PerLane<Milliwatts>,
    pub control_sinr: PerLane<f64>,
    pub bss: PerLane<u32>,
}

impl Listeners {
    pub const NOBODY: Listeners = Listeners {
        aps: Lanes::NONE,
        overhearing: Lanes::NONE,
        recording: Lanes::NONE,
        per_mcs: Lanes::NONE,
        decode_in_silence: Lanes::NONE,
        threshold: [Milliwatts::INFINITE; LANES],
        noise: [Milliwatts::ZERO; LANES],
        control_sinr: [0.0; LANES],
        bss: [0; LANES],
    };

    pub fn add(&mut self, lane: usize, bss: usize, role: Role, rules: &Rules, grain: Grain) {
        let threshold = match role {
            _ if rules.access.defers() => rules.access.busy_from,
            Role::RecordingAp => rules.noise.dbm().threshold(),
            Role::Ap | Role::Station => Milliwatts::INFINITE,
        };
        let (per_mcs, control_sinr) = (rules.rates.follows_sinr, rules.rates.control_sinr);
        self.aps |= Lanes::when(role != Role::Station, lane);
        self.overhearing |= Lanes::when(rules.access.defers(), lane);
        self.recording |= Lanes::when(role == Role::RecordingAp, lane);
        self.per_mcs |= Lanes::when(per_mcs, lane);
        self.threshold[lane] = grain.threshold(threshold);
        self.decode_in_silence |= Lanes::when(!per_mcs && self.threshold[lane] >= rules.noise * control_sinr, lane);
        self.noise[lane] = rules.noise;
        self.control_sinr[lane] = control_sinr;
        self.bss[lane] = bss as u32;
    }
}

#[derive(Clone, Copy, PartialEq)]
pub enum Role {
    Ap,
    RecordingAp,
    Station,
}
