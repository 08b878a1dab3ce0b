//! APs that contend with each other.

use serde_json::json;

use super::play;
use crate::engine::trace::{Event, FrameKind};

#[test]
fn a_counter_freezes_and_resumes() {
    // A: 43 52 [61 ........ 353]
    // B:  5  4   3, leaving 2    AIFS  396: 2→1  405: 1→0  [414
    let timeline = play(60.0, json!([]), &[], &[&[2], &[5]]);
    let frames: Vec<_> = timeline.frames(0).iter().map(|(at, frame)| (*at, frame.kind, frame.duration.us())).collect();
    use FrameKind::*;
    assert_eq!(frames, [(61.0, Rts, 52.0), (129.0, Cts, 44.0), (189.0, Data, 116.0), (321.0, BlockAck, 32.0)]);
    assert_eq!(timeline.of(1, |event| (*event == Event::Freeze { slots: 2 }).then_some(())), [(61.0, ())]);
    assert_eq!(timeline.rts(1), [(414.0, true)]);
}

#[test]
fn two_starts_in_one_slot_collide_and_double_the_window() {
    // Both: [52 RTS 104] timeout 164, AIFS 207. A goes at once; B has counted 207 and waits for 499 + 43.
    let timeline = play(60.0, json!([]), &[("mac.cw_max", "1024")], &[&[1, 0], &[1, 1]]);
    assert_eq!(timeline.rts(0), [(52.0, false), (207.0, true)]);
    assert_eq!(timeline.rts(1), [(52.0, false), (542.0, true)]);
    let windows = timeline.of(0, |event| if let Event::Backoff { cw, .. } = event { Some(*cw) } else { None });
    assert_eq!(windows, [(0.0, 16), (164.0, 32), (499.0, 16)]);
    assert_eq!(timeline.samples[0].metrics[crate::Metric::RtsFailureProbability], Some(0.5));
}

#[test]
fn a_boundary_counts_until_a_frame_is_noticed() {
    // B's boundary is one slot after A's start, so the slot's length decides whether B has noticed.
    for (slot_us, second) in [("3.999", (46.999, false)), ("4", (378.0, true))] {
        assert_eq!(play(60.0, json!([]), &[("timing.slot_us", slot_us)], &[&[0], &[1]]).rts(1), [second]);
    }
}

#[test]
fn the_stronger_of_two_colliding_frames_is_captured() {
    // B.1 gets A as loud as its own AP, while A's side gets B's 20 dB down.
    let timeline = play(80.0, json!([["A", "B.1", 60]]), &[], &[&[0], &[0]]);
    assert_eq!((timeline.rts(0), timeline.rts(1)), (vec![(43.0, true)], vec![(43.0, false)]));
    assert!((timeline.frames(0)[0].1.lowest_sinr_db - 20.0).abs() < 0.01);
    assert!(timeline.frames(0).iter().all(|(_, frame)| frame.decoded) && timeline.frames(0).len() == 4);
}

#[test]
fn a_cts_sets_the_nav_of_a_hidden_ap() {
    // B hears only A.1. It counts 43, 52, … 106 (8 boundaries) until the CTS at 111, then waits for 335 + 43.
    let timeline = play(200.0, json!([["A.1", "B", 80]]), &[], &[&[0], &[10]]);
    assert_eq!(timeline.ap_nav(1), [(155.0, 335.0)]);
    assert_eq!(timeline.rts(1), [(396.0, true)]);
}

#[test]
fn the_nav_of_an_unanswered_rts_is_reset() {
    // A.1 is deaf. The RTS ends at 95, the NAV is reset 2·16 + 44 + 2·9 later, and B's AIFS follows.
    let timeline = play(200.0, json!([["A", "B", 80]]), &[("radio.path_loss.links.1.2", "130")], &[&[0], &[1]]);
    assert_eq!(timeline.rts(0), [(43.0, false)]);
    assert_eq!(timeline.ap_nav(1)[1], (189.0, 189.0));
    assert_eq!(timeline.rts(1), [(232.0, true)]);
}

#[test]
fn a_station_under_nav_does_not_answer() {
    // B.1 decodes A's RTS, which ends at 95. B hears nothing, and its RTS at 97 is decoded but not answered.
    let timeline = play(200.0, json!([["A", "B.1", 90]]), &[], &[&[0], &[6]]);
    assert_eq!((timeline.rts(1), timeline.frames(1).len()), (vec![(97.0, true)], 1));
}

#[test]
fn a_bystander_of_a_collision_waits_for_eifs() {
    // The RTSs end at 95. C starts its AIFS at 95 + 16 + 44, or at 95 without EIFS.
    for (eifs, start) in [("true", 198.0), ("false", 138.0)] {
        let timeline = play(60.0, json!([]), &[("timing.eifs", eifs)], &[&[0], &[0], &[1]]);
        assert_eq!(timeline.rts(2), [(start, true)]);
    }
}

#[test]
fn a_hidden_rts_destroys_only_the_mpdus_that_it_overlaps() {
    // 64 MPDUs take 49 symbols: 271..1055, or 12.25 µs each. B's RTS, 403..455, overlaps MPDUs 10 to 15.
    // A.1 sends too weakly for B to hear, and B.1 is deaf, so B sends nothing more.
    let changes = [("mac.max_ampdu", "64"), ("bss.B.radio.cca_dbm", "-30"), ("radio.path_loss.links.2.2", "130")];
    let timeline = play(200.0, json!([["A.1", "B", 60]]), &changes, &[&[0], &[40]]);
    let (at, data) = &timeline.frames(0)[2];
    assert_eq!((*at, data.duration.us(), timeline.rts(1)), (171.0, 884.0, vec![(403.0, false)]));
    assert_eq!(data.payload.as_ref().map(|payload| (payload.mpdus, payload.mpdus_decoded)), Some((64, 58)));
    let throughput_mbps = timeline.samples[0].metrics[crate::Metric::ThroughputMbps].unwrap();
    assert!((throughput_mbps - 58.0 * 12_000.0 / 10_000.0).abs() < 1e-9);
}

#[test]
fn an_sr_txop_is_weaker_and_cut_to_fit() {
    // A's TXOP is 43..1103, and arrives at -70.5 dBm: a threshold of -70, and 21 - 12 dBm.
    // B starts at 403, so its DATA may last 1103 - 403 - 176 = 524 µs: 26 symbols of MCS 9, or 27 MPDUs.
    let changes = [("mac.max_ampdu", "64"), ("mechanism", "sr")];
    let timeline = play(200.0, json!([["A", "B", 90.5]]), &changes, &[&[0], &[40]]);
    let frames = timeline.frames(1);
    assert_eq!((frames[0].0, frames[2].1.duration.us(), frames[3].0 + 32.0), (403.0, 516.0, 1095.0));
    assert_eq!(frames[2].1.payload.as_ref().map(|payload| (payload.mcs, payload.mpdus)), Some((9, 27)));
    assert!(frames.iter().all(|(_, frame)| (frame.tx_power.0 - 9.0).abs() < 1e-9));
}

#[test]
fn an_sr_ap_with_no_room_waits_for_the_txop_to_end() {
    // At 943 not one MPDU fits before 1103. B draws 2, and starts at 1103 + 43 + 18, at full power.
    let changes = [("mac.max_ampdu", "64"), ("mechanism", "sr")];
    let timeline = play(200.0, json!([["A", "B", 90.5]]), &changes, &[&[0], &[100, 2]]);
    assert_eq!((timeline.rts(1), timeline.frames(1)[0].1.tx_power.0), (vec![(1164.0, true)], 20.0));
}

#[test]
fn conpa_maps_the_mean_of_its_history() {
    // B records A at 43 and 171 (-70 dBm), and A.1 at 111 and 303 (-80 dBm). It starts at 403.
    let links = json!([["A", "B", 90], ["A.1", "B", 100]]);
    let mean_dbm = |loud: f64, faint: f64| 10.0 * libm::log10((loud * 1e-7 + faint * 1e-8) / (loud + faint));
    for (change, expected_dbm) in [
        (("conpa.history_length", "8"), -65.0 - mean_dbm(2.0, 2.0)),
        (("conpa.history_length", "3"), -65.0 - mean_dbm(1.0, 2.0)),
        (("conpa.history_max_age_us", "100"), 15.0),
        (("conpa.history_max_age_us", "99"), 20.0),
        (("conpa.c_db", "-80"), 1.0),
    ] {
        let frames = play(200.0, links.clone(), &[("mechanism", "conpa"), change], &[&[0], &[40]]).frames(1);
        assert_eq!(frames[0].0, 403.0);
        assert!((frames[0].1.tx_power.0 - expected_dbm).abs() < 1e-6, "{change:?}: {:?}", frames[0].1);
    }
}
