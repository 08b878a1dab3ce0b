//! Each PHY as data.

use super::Band::{self, Ghz2_4, Ghz5, Ghz6};
use crate::base::units::{Dbm, Time};

/// The kind of PPDU, which picks the formula for its duration.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Format {
    Dsss,
    NonHt,
    Ht,
    Vht,
    He,
    Eht,
}

/// One modulation and coding scheme.
#[derive(Debug)]
pub struct Mode {
    /// The bits of one subcarrier in one symbol, before coding. DSSS counts as one subcarrier with symbols of 1 µs.
    pub coded_bits: i64,
    pub code_rate: (i64, i64),
    /// The least power that a receiver must work at, on 20 MHz.
    pub sensitivity: Dbm,
    /// The non-HT rate that is as robust (Table 10-10), which bounds the rate of an answer.
    pub reference_mbps: f64,
}

#[derive(Debug)]
pub struct Phy {
    pub format: Format,
    pub bands: &'static [Band],
    /// Each width in MHz, with its data subcarriers.
    pub widths: &'static [(u32, i64)],
    pub most_streams: u32,
    /// A symbol without its guard interval.
    pub bare_symbol: Time,
    pub guard_intervals_us: &'static [f64],
    pub packet_paddings_us: &'static [f64],
    /// The mode of each MCS.
    pub modes: &'static [Mode],
    /// An MCS, a width and the streams with which its bits do not divide evenly, so that it is not allowed.
    pub forbidden: &'static [(u8, u32, &'static [u32])],
    /// The rates that every node of a BSS must know, rising.
    pub basic_rates_mbps: &'static [f64],
    pub slot_us: f64,
    /// The time from the start of a frame until a receiver has read its header.
    pub start_delay_us: f64,
    /// The most MPDUs in one A-MPDU, which is the widest Block Ack window.
    pub most_mpdus: u32,
    pub most_ampdu_bytes: Option<u32>,
}

const fn mode(coded_bits: i64, code_rate: (i64, i64), sensitivity_dbm: f64, reference_mbps: f64) -> Mode {
    Mode { coded_bits, code_rate, sensitivity: Dbm(sensitivity_dbm), reference_mbps }
}

/// Clauses 15 and 16, with the long preamble. They give a sensitivity for 2 Mb/s (15.4.6.2) and 11 Mb/s (16.3.8.2).
/// 5.5 Mb/s is taken as 3 dB better than 11, and 1 Mb/s as the lowest OFDM rate.
pub const DSSS: Phy = Phy {
    format: Format::Dsss,
    bands: &[Ghz2_4],
    widths: &[(20, 1)],
    most_streams: 1,
    bare_symbol: Time(1000),
    guard_intervals_us: &[0.0],
    packet_paddings_us: &[0.0],
    modes: &[
        mode(1, (1, 1), -82.0, 1.0),
        mode(2, (1, 1), -80.0, 2.0),
        mode(11, (1, 2), -79.0, 5.5),
        mode(11, (1, 1), -76.0, 11.0),
    ],
    forbidden: &[],
    basic_rates_mbps: &[1.0, 2.0],
    slot_us: 20.0,
    start_delay_us: 192.0,
    most_mpdus: 1,
    most_ampdu_bytes: None,
};

/// Clause 17: Table 17-4 for the rates, 17-18 for the sensitivities and 17-21 for the times.
pub const OFDM: Phy = Phy {
    format: Format::NonHt,
    bands: &[Ghz5],
    widths: &[(20, 48)],
    bare_symbol: Time(3200),
    guard_intervals_us: &[0.8],
    modes: &[
        mode(1, (1, 2), -82.0, 6.0),
        mode(1, (3, 4), -81.0, 9.0),
        mode(2, (1, 2), -79.0, 12.0),
        mode(2, (3, 4), -77.0, 18.0),
        mode(4, (1, 2), -74.0, 24.0),
        mode(4, (3, 4), -70.0, 36.0),
        mode(6, (2, 3), -66.0, 48.0),
        mode(6, (3, 4), -65.0, 54.0),
    ],
    basic_rates_mbps: &[6.0, 12.0, 24.0],
    slot_us: 9.0,
    start_delay_us: 20.0,
    ..DSSS
};

/// Clause 18, in a BSS with no 802.11b node, and so with the short slot.
pub const ERP: Phy = Phy { bands: &[Ghz2_4], ..OFDM };

/// Each PHY from HT on takes the first few of these modes. The sensitivities are those of 19.3.19.1, 21.3.18.1,
/// 27.3.20.2 and 36.3.21.2.
const MCS: &[Mode] = &[
    mode(1, (1, 2), -82.0, 6.0),
    mode(2, (1, 2), -79.0, 12.0),
    mode(2, (3, 4), -77.0, 18.0),
    mode(4, (1, 2), -74.0, 24.0),
    mode(4, (3, 4), -70.0, 36.0),
    mode(6, (2, 3), -66.0, 48.0),
    mode(6, (3, 4), -65.0, 54.0),
    mode(6, (5, 6), -64.0, 54.0),
    mode(8, (3, 4), -59.0, 54.0),
    mode(8, (5, 6), -57.0, 54.0),
    mode(10, (3, 4), -54.0, 54.0),
    mode(10, (5, 6), -52.0, 54.0),
    mode(12, (3, 4), -49.0, 54.0),
    mode(12, (5, 6), -46.0, 54.0),
];

/// Clause 19, in the mixed format. The rates are in 19.5.
pub const HT: Phy = Phy {
    format: Format::Ht,
    bands: &[Ghz2_4, Ghz5],
    widths: &[(20, 52), (40, 108)],
    most_streams: 4,
    guard_intervals_us: &[0.8, 0.4],
    modes: MCS.split_at(8).0,
    most_mpdus: 64,
    most_ampdu_bytes: Some(65_535),
    ..OFDM
};

/// Clause 21. The rates, and those that are not valid, are in 21.5.
pub const VHT: Phy = Phy {
    format: Format::Vht,
    bands: &[Ghz5],
    widths: &[(20, 52), (40, 108), (80, 234), (160, 468)],
    most_streams: 8,
    modes: MCS.split_at(10).0,
    forbidden: &[(9, 20, &[1, 2, 4, 5, 7, 8]), (6, 80, &[3, 7]), (9, 80, &[6]), (9, 160, &[3])],
    most_ampdu_bytes: Some(1_048_575),
    ..HT
};

/// Clause 27, for a single user. The rates are in 27.5.
pub const HE: Phy = Phy {
    format: Format::He,
    bands: &[Ghz2_4, Ghz5, Ghz6],
    widths: &[(20, 234), (40, 468), (80, 980), (160, 1960)],
    bare_symbol: Time(12_800),
    guard_intervals_us: &[0.8, 1.6, 3.2],
    packet_paddings_us: &[0.0, 8.0, 16.0],
    modes: MCS.split_at(12).0,
    forbidden: &[],
    most_mpdus: 256,
    most_ampdu_bytes: Some(6_500_631),
    ..VHT
};

/// Clause 36, for a single user. The rates are in 36.5.
pub const EHT: Phy = Phy {
    format: Format::Eht,
    widths: &[(20, 234), (40, 468), (80, 980), (160, 1960), (320, 3920)],
    packet_paddings_us: &[0.0, 8.0, 16.0, 20.0],
    modes: MCS,
    most_mpdus: 1024,
    most_ampdu_bytes: Some(15_523_200),
    ..HE
};

impl Phy {
    /// The PHY of its control frames.
    pub fn of_control(&self) -> &'static Phy {
        if self.format == Format::Dsss { &DSSS } else { &OFDM }
    }

    /// Whether each MCS has one rate, which can stand for it.
    pub fn has_named_rates(&self) -> bool {
        self.format <= Format::NonHt
    }

    pub fn mcs_of_rate(&self, mbps: f64) -> Option<u8> {
        self.modes.iter().position(|mode| mode.reference_mbps == mbps).map(|mcs| mcs as u8)
    }

    pub fn allows(&self, mcs: u8, width_mhz: u32, streams: u32) -> bool {
        let forbids = |rule: &(u8, u32, &[u32])| (rule.0, rule.1) == (mcs, width_mhz) && rule.2.contains(&streams);
        usize::from(mcs) < self.modes.len() && !self.forbidden.iter().any(forbids)
    }

    /// The highest basic rate that is no faster than this MCS (10.6.6.5.2).
    pub fn answer_mbps(&self, mcs: u8) -> f64 {
        let reference_mbps = self.modes[usize::from(mcs)].reference_mbps;
        self.basic_rates_mbps.iter().copied().filter(|&mbps| mbps <= reference_mbps).fold(0.0, f64::max)
    }
}
