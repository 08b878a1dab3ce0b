//! How long a frame lasts: the TXTIME of each PHY (16.3.4, 17.4.3, 19.4.3, 21.4.3, 27.4.3 and 36.4.3).
//!
//! Every frame is timed as with the convolutional code. LDPC has no tail bits, and now and then adds a symbol.

use super::Band;
use super::tables::{Format, Phy};
use crate::base::units::Time;

const SERVICE_BITS: i64 = 16;
const TAIL_BITS: i64 = 6;
const LEGACY_SYMBOL: Time = Time(4_000);
/// At 2.4 GHz this silence ends each OFDM frame, and makes up for the shorter SIFS (18.3.2.4).
const SIGNAL_EXTENSION: Time = Time(6_000);
/// The training fields that 1 to 8 streams need (Table 21-13).
const TRAINING_FIELDS: [i64; 8] = [1, 2, 4, 4, 6, 6, 8, 8];

/// All that is chosen for a frame but its length.
#[derive(Clone, Copy)]
pub struct TxVector {
    pub phy: &'static Phy,
    pub band: Option<Band>,
    pub mcs: u8,
    pub width_mhz: u32,
    pub streams: u32,
    pub guard_interval: Time,
    /// The time that the receiver asks for, to finish decoding.
    pub packet_padding: Time,
}

/// The duration of the frames of one [`TxVector`], as a function of their bits.
#[derive(Clone, Copy, Debug)]
pub struct Ppdu {
    pub preamble: Time,
    pub symbol: Time,
    /// Bits are counted in halves, since 802.11b sends 5.5 of them in a microsecond.
    half_bits_per_symbol: i64,
    added_bits: i64,
    /// Whether the symbols are padded to a whole number of those with the long guard interval.
    pads_symbols: bool,
    signal_extension: Time,
    packet_padding: Time,
    /// About a quarter of a symbol's bits. The packet extension goes by how many such parts the last one fills.
    segment_bits: i64,
}

impl TxVector {
    /// The vector of a control frame in a BSS of `phy`. `mbps` must be one of the rates of its control frames.
    pub fn of_control(phy: &Phy, band: Option<Band>, mbps: f64) -> TxVector {
        let phy = phy.of_control();
        let mcs = phy.mcs_of_rate(mbps).expect("the control rate has been checked");
        let guard_interval = Time::from_us(phy.guard_intervals_us[0]);
        TxVector { phy, band, mcs, width_mhz: 20, streams: 1, guard_interval, packet_padding: Time::ZERO }
    }

    fn subcarriers(&self) -> i64 {
        self.phy.widths.iter().find(|width| width.0 == self.width_mhz).expect("the width has been checked").1
    }

    fn coded_bits(&self, subcarriers: i64) -> i64 {
        subcarriers * i64::from(self.streams) * self.phy.modes[usize::from(self.mcs)].coded_bits
    }

    fn data_bits(&self, subcarriers: i64) -> i64 {
        let (useful, all) = self.phy.modes[usize::from(self.mcs)].code_rate;
        self.coded_bits(subcarriers) * useful / all
    }

    fn preamble(&self) -> Time {
        let (fields, us) = (TRAINING_FIELDS[self.streams as usize - 1], |count: i64| Time(1000) * count);
        // The longest guard interval goes with the 4x training field, and the others with the 2x one (27.3.11.10).
        let he_field = self.guard_interval + if self.guard_interval > Time(1600) { Time(12_800) } else { Time(6_400) };
        // Each OFDM frame opens with 20 µs of L-STF, L-LTF and L-SIG.
        match self.phy.format {
            Format::Dsss => us(192),
            Format::NonHt => us(20),
            // HT-SIG, HT-STF and the HT-LTFs.
            Format::Ht => us(20 + 8 + 4 + 4 * fields),
            // VHT-SIG-A, VHT-STF, the VHT-LTFs and VHT-SIG-B.
            Format::Vht => us(20 + 8 + 4 + 4 * fields + 4),
            // RL-SIG, HE-SIG-A, HE-STF and the HE-LTFs.
            Format::He => us(20 + 4 + 8 + 4) + he_field * fields,
            // RL-SIG, U-SIG, two symbols of EHT-SIG, EHT-STF and the EHT-LTFs.
            Format::Eht => us(20 + 4 + 8 + 8 + 4) + he_field * fields,
        }
    }

    /// The number of encoders, which matters because each adds its tail bits. One serves 300 Mb/s in HT and 600 Mb/s in
    /// VHT, and all get the same share.
    fn encoders(&self) -> i64 {
        let (data_bits, coded_bits) = (self.data_bits(self.subcarriers()), self.coded_bits(self.subcarriers()));
        let fewest = |bits_each: i64| (data_bits - 1) / bits_each + 1;
        let divides = |count: &i64| data_bits % count == 0 && coded_bits % count == 0;
        match self.phy.format {
            Format::Ht => fewest(1200),
            Format::Vht => (fewest(2160)..=12).find(divides).unwrap_or(12),
            _ => 1,
        }
    }

    pub fn ppdu(&self) -> Ppdu {
        let (format, subcarriers, symbol) =
            (self.phy.format, self.subcarriers(), self.phy.bare_symbol + self.guard_interval);
        let is_ofdm = format != Format::Dsss;
        // These are the subcarriers of Table 27-33, and of its sequel for 320 MHz.
        let segment_subcarriers = [60, 120, 240, 492, 984][(self.width_mhz / 20).ilog2() as usize];
        Ppdu {
            preamble: self.preamble(),
            symbol,
            half_bits_per_symbol: if is_ofdm { 2 * self.data_bits(subcarriers) } else { self.data_bits(2) },
            added_bits: if is_ofdm { SERVICE_BITS + TAIL_BITS * self.encoders() } else { 0 },
            pads_symbols: is_ofdm && symbol < LEGACY_SYMBOL,
            signal_extension: if is_ofdm && self.band == Some(Band::Ghz2_4) { SIGNAL_EXTENSION } else { Time::ZERO },
            packet_padding: self.packet_padding,
            segment_bits: self.data_bits(segment_subcarriers),
        }
    }
}

impl Ppdu {
    /// A copy that is timed by the paper's formula, which has only a preamble, the service bits and whole symbols.
    pub fn simplified(self) -> Ppdu {
        let (signal_extension, packet_padding) = (Time::ZERO, Time::ZERO);
        Ppdu { added_bits: SERVICE_BITS, pads_symbols: false, signal_extension, packet_padding, ..self }
    }

    pub fn mbps(&self) -> f64 {
        self.half_bits_per_symbol as f64 / 2.0 / self.symbol.us()
    }

    pub fn duration(&self, psdu_bits: i64) -> Time {
        let bits = self.added_bits + psdu_bits;
        let mut data = self.symbol * ((2 * bits - 1) / self.half_bits_per_symbol + 1);
        if self.pads_symbols {
            data = LEGACY_SYMBOL * data.ticks_before(LEGACY_SYMBOL);
        }
        if self.packet_padding > Time::ZERO {
            data += self.packet_extension(bits);
        }
        self.preamble + data + self.signal_extension
    }

    /// Each empty quarter of the last symbol takes 4 µs off the padding that was asked for (27.3.13).
    fn packet_extension(&self, bits: i64) -> Time {
        let in_last_symbol = (bits - 1) % (self.half_bits_per_symbol / 2) + 1;
        let filled = ((in_last_symbol - 1) / self.segment_bits + 1).min(4);
        (self.packet_padding - LEGACY_SYMBOL * (4 - filled)).max(Time::ZERO)
    }

    /// The most bits of a frame that lasts no longer than `limit`. It may be negative.
    pub fn bits_within(&self, limit: Time) -> i64 {
        let mut room = limit - self.preamble - self.signal_extension;
        if self.pads_symbols {
            room = LEGACY_SYMBOL * (room.0 / LEGACY_SYMBOL.0);
        }
        let full_symbols = (room - self.packet_padding).0.div_euclid(self.symbol.0);
        let mut bits = full_symbols * self.half_bits_per_symbol / 2;
        // One more symbol may fit if enough of it stays empty, to shorten the packet extension.
        let spare = room - self.symbol * (full_symbols + 1);
        if spare >= Time::ZERO {
            bits += self.segment_bits * (4 - (self.packet_padding - spare).ticks_before(LEGACY_SYMBOL)).max(0);
        }
        bits - self.added_bits
    }
}

#[cfg(test)]
mod tests;
