//! The defaults that depend on the standard or on other keys. The rest are in the key table, and are the paper's.

use serde_json::{Value, json};

use super::channels;
use crate::base::units::Db;
use crate::scenario::input::number;
use crate::wifi::phy::{Band, CHANNEL_MHZ, Format, Standard};

/// Thermal noise at 290 K.
pub const NOISE_DBM_PER_HZ: f64 = -174.0;
const LARGEST_WINDOW: f64 = 1024.0;
const TGAX_SHADOWING_SD_DB: u32 = 5;

/// Gives the value of any dotted key, whether it was written or is a default.
pub type Lookup<'a> = &'a dyn Fn(&str) -> Value;

/// The thermal noise, rounded to a millionth of a dB, as the results of earlier releases give it.
pub fn thermal_noise_dbm(value_of: Lookup) -> Option<Value> {
    let [width_mhz, figure_db] = ["radio.bandwidth_mhz", "radio.noise_figure_db"].map(|key| value_of(key).as_f64());
    let width_mhz = if value_of(channels::KEY).is_null() { width_mhz } else { Some(CHANNEL_MHZ.into()) };
    let dbm = NOISE_DBM_PER_HZ + Db::from_ratio(width_mhz? * 1e6).0 + figure_db?;
    Some(number((dbm * 1e6).round() / 1e6))
}

/// The default of a dotted key, or `None` where the key table's default holds.
pub fn of(name: &str, standard: Standard, value_of: Lookup) -> Option<Value> {
    let of_standard = if standard == Standard::ConpaPaper { None } else { of_802_11(name, standard, value_of) };
    of_standard.or_else(|| of_any_standard(name, standard, value_of))
}

/// The keys of `path_loss` that a building sets, unless they are written.
pub fn loss_in_building(building: &Value) -> Value {
    let breakpoint_m = if building["kind"] == "enterprise" { 10 } else { 5 };
    json!({"model": "tgax", "breakpoint_m": breakpoint_m, "shadowing_sd_db": TGAX_SHADOWING_SD_DB})
}

/// A time as JSON, rounded to the nanosecond, which hides the noise of a sum in its last digits.
fn microseconds(us: f64) -> Value {
    number((us * 1e3).round() / 1e3)
}

fn sifs_and_slots(slots: f64, value_of: Lookup) -> Option<Value> {
    Some(microseconds(value_of("timing.sifs_us").as_f64()? + slots * value_of("timing.slot_us").as_f64()?))
}

fn of_any_standard(name: &str, standard: Standard, value_of: Lookup) -> Option<Value> {
    let us = |key: &str| value_of(key).as_f64();
    Some(match name {
        "mac.cw_max" => value_of("mac.cw_min"),
        "mac.countdown" if value_of("mac.qos") == false => json!("dcf"),
        "timing.rts_us"
        | "timing.cts_us"
        | "timing.ack_us"
        | "timing.block_ack_us"
        | "timing.preamble_us"
        | "timing.symbol_us"
            if value_of("timing.durations") == "phy" =>
        {
            json!("auto")
        }
        "timing.difs_us" => microseconds(sifs_and_slots(2.0, value_of)?.as_f64()?.clamp(4.0, 1e5)),
        "timing.cts_timeout_us" => {
            let answer_us = match value_of("timing.timeouts") == "answer" {
                true => us("timing.cts_us"),
                false => Some(us("timing.slot_us")? + standard.phy().start_delay_us),
            };
            answer_us.zip(us("timing.sifs_us")).map_or(json!("auto"), |(answer, sifs)| microseconds(sifs + answer))
        }
        _ => return None,
    })
}

fn of_802_11(name: &str, standard: Standard, value_of: Lookup) -> Option<Value> {
    let (phy, is_b) = (standard.phy(), standard == Standard::B);
    let is_at_2_4_ghz = || value_of("radio.frequency_ghz").as_f64().and_then(Band::of) == Some(Band::Ghz2_4);
    // The windows of voice and video are fractions of the PHY's own, which is twice as wide in 802.11b (Table 9-155).
    let window = |ofdm: u32| json!(if is_b { 2 * ofdm } else { ofdm });
    Some(match name {
        "radio.frequency_ghz" => number(match standard {
            Standard::B | Standard::G => 2.4,
            Standard::Be => 6.0,
            _ => 5.0,
        }),
        "radio.bandwidth_mhz" => json!(if phy.format < Format::Vht || is_at_2_4_ghz() { 20 } else { 80 }),
        "radio.spatial_streams" => json!(if phy.format < Format::Vht { 1 } else { 2 }),
        "radio.guard_interval_us" => number(phy.guard_intervals_us[0]),
        "radio.noise_dbm" => json!("thermal"),
        // Table 21-27 gives -72 dBm for a frame on a secondary channel. 802.11n detects only energy there (19.3.19.5.5).
        "radio.secondary_cca_dbm" => json!(if phy.format < Format::Vht { -62 } else { -72 }),
        "radio.decoding" => json!("per-mcs"),
        "radio.carrier_sense" => json!("primary"),
        "radio.reception" => json!("first-preamble"),
        "radio.path_loss.model" => json!("tgax"),
        "radio.path_loss.shadowing_db" | "radio.path_loss.obstacles_db" => json!(0),

        "mac.cw_min" => window(16),
        "mac.cw_max" => number(value_of("mac.cw_min").as_f64()?.max(LARGEST_WINDOW)),
        "mac.retry_limit" => json!(6),
        "mac.retry_count" => json!("packet"),
        "mac.rts_cts" => json!(false),
        "mac.max_ampdu" => json!(phy.most_mpdus),
        "mac.max_ampdu_bytes" => json!(phy.most_ampdu_bytes?),
        "mac.qos" | "mac.block_ack_agreement" => json!(phy.format >= Format::Ht),
        "mac.lifetime_ms" => json!(500),
        "mac.lone_mpdu_answer" => json!("ack"),
        "mac.answer_power" => json!("own"),
        "mac.secondary_idle" => json!("pifs"),
        "mac.nav_from" => json!("every-frame"),
        "mac.edca.vo.cw_min" => window(4),
        "mac.edca.vo.cw_max" | "mac.edca.vi.cw_min" => window(8),
        "mac.edca.vi.cw_max" => window(16),
        "mac.edca.vo.txop_limit_us" => json!(if is_b { 3264 } else { 2080 }),
        "mac.edca.vi.txop_limit_us" => json!(if is_b { 6016 } else { 4096 }),

        "timing.slot_us" => number(phy.slot_us),
        "timing.sifs_us" => json!(if is_at_2_4_ghz() { 10 } else { 16 }),
        "timing.aifs_us" => microseconds(sifs_and_slots(3.0, value_of)?.as_f64()?.clamp(4.0, 1e5)),
        "timing.durations" => json!("phy"),
        "timing.symbol_us" | "timing.mpdu_overhead_bits" => json!("auto"),
        "timing.timeouts" => json!("start-delay"),
        "timing.eifs" => json!("after-preamble"),

        "sr.limit_txop" => json!(false),
        "sr.power_cap" => json!("next-txop"),
        "sr.departure" => json!("own"),
        _ => return None,
    })
}
