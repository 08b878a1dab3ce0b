use super::*;
use crate::wifi::phy::Standard::{self, Ac, Ax, Be, G, N};

fn vector(standard: Standard, mcs: u8, width_mhz: u32, streams: u32, guard_us: f64) -> TxVector {
    let (phy, guard_interval) = (standard.phy(), Time::from_us(guard_us));
    let band = phy.bands.last().copied();
    TxVector { phy, band, mcs, width_mhz, streams, guard_interval, packet_padding: Time::ZERO }
}

fn duration_us(vector: TxVector, bytes: i64) -> f64 {
    vector.ppdu().duration(8 * bytes).us()
}

/// ns-3 3.37 leaves out VHT-SIG-B and the padding of short symbols, and takes 8 µs for every HE-LTF.
#[test]
fn rates_and_durations_are_those_of_ns3_but_for_its_simplifications() {
    let rows = Vec::from_iter(include_str!("../../../../validation/reference/ns3-durations.csv").lines().skip(1));
    assert_eq!(rows.len(), 200);
    for row in rows {
        let (name, cells) = row.split_once(',').unwrap();
        let cells = Vec::from_iter(cells.split(',').map(|cell| cell.parse::<f64>().unwrap()));
        let [mcs, width_mhz, streams, guard_us, mbps, bytes, their_us] = cells[..] else { panic!("{row}") };
        let standard = Standard::named(name).unwrap();
        let (width_mhz, guard_us) = if standard == Standard::B { (20, 0.0) } else { (width_mhz as u32, guard_us) };
        let ours = vector(standard, mcs as u8, width_mhz, streams as u32, guard_us);
        // The standard rounds a symbol's bits down, and ns-3 does not for the rate.
        assert!((ours.ppdu().mbps() - mbps).abs() < 0.005 + 1.0 / 13.6, "{row}: {}", ours.ppdu().mbps());

        let their_preamble = match standard {
            Ac => ours.preamble() - Time(4_000),
            Ax => Time::from_us(36.0 + 8.0 * streams),
            _ => ours.preamble(),
        };
        let as_theirs = Ppdu { preamble: their_preamble, pads_symbols: false, ..ours.ppdu() };
        assert_eq!(as_theirs.duration(8 * bytes as i64), Time::from_us(their_us), "{row}");
    }
}

#[test]
fn durations_worked_by_hand_where_ns3_simplifies() {
    // 12,326 bits over 260 make 48 symbols of 3.6 µs. Those 172.8 µs are padded to 176, after 36 of preamble.
    assert_eq!(duration_us(vector(N, 7, 20, 1, 0.4), 1538), 212.0);
    // Two encoders: 12,332 bits over 3,120 make 4 symbols, after 20 + 8 + 4 + 2 · 4 + 4.
    assert_eq!(duration_us(vector(Ac, 9, 80, 2, 0.8), 1538), 60.0);
    assert_eq!(duration_us(vector(Ac, 9, 80, 2, 0.4), 24_702), 44.0 + 232.0);
    // 11 symbols of 1,170 bits, after 36 µs and an HE-LTF of 7.2, 8 or 16.
    let by_guard = [0.8, 1.6, 3.2].map(|guard_us| duration_us(vector(Ax, 7, 20, 1, guard_us), 1542));
    assert_eq!(by_guard, [192.8, 202.4, 228.0]);
    // 3 symbols of 78,400 bits, after 44 µs and two EHT-LTFs.
    assert_eq!(duration_us(vector(Be, 13, 320, 2, 0.8), 24_702), 99.2);
    // Control frames and data alike end in 6 µs of silence at 2.4 GHz.
    assert_eq!(duration_us(TxVector::of_control(G.phy(), Some(Band::Ghz2_4), 24.0), 14), 34.0);
    assert_eq!(duration_us(TxVector { band: Some(Band::Ghz2_4), ..vector(Ax, 7, 20, 1, 1.6) }, 1542), 208.4);
}

#[test]
fn the_packet_extension_grows_with_the_share_of_the_last_symbol_in_use() {
    // A symbol has 1,170 bits and a segment 300. With 22 added bits, these fill 1, 2, 3 and 4 segments.
    for (padding_us, extensions_us) in [(16.0, [4.0, 8.0, 12.0, 16.0]), (8.0, [0.0, 0.0, 4.0, 8.0])] {
        let padded = TxVector { packet_padding: Time::from_us(padding_us), ..vector(Ax, 7, 20, 1, 3.2) };
        assert_eq!([34, 35, 109, 110].map(|bytes| duration_us(padded, bytes) - 68.0), extensions_us);
    }
}

#[test]
fn top_rates_and_encoders_are_those_of_the_standards_tables() {
    let top = [(N, 7, 40, 4, 0.4), (Ac, 9, 160, 8, 0.4), (Ax, 11, 160, 8, 0.8), (Be, 13, 320, 8, 0.8)];
    let mbps = top.map(|(standard, mcs, mhz, streams, guard)| vector(standard, mcs, mhz, streams, guard).ppdu().mbps());
    assert_eq!(mbps.map(f64::round), [600.0, 6933.0, 9608.0, 23_059.0]);
    let cases = [(2, 80, 7), (7, 80, 7), (7, 160, 4), (9, 160, 7), (9, 80, 1)];
    assert_eq!(cases.map(|(mcs, mhz, streams)| vector(Ac, mcs, mhz, streams, 0.8).encoders()), [3, 6, 6, 12, 1]);
}

#[test]
fn the_bits_within_a_limit_are_the_most_that_fit() {
    let padded = |us| TxVector { packet_padding: Time::from_us(us), ..vector(Be, 4, 40, 1, 0.8) };
    let others = [vector(Standard::B, 2, 20, 1, 0.0), vector(G, 7, 20, 1, 0.8), vector(N, 3, 40, 2, 0.4)];
    for ppdu in others.into_iter().chain([0.0, 8.0, 16.0, 20.0].map(padded)).map(|vector| vector.ppdu()) {
        for limit in (0..400).map(|step| Time(230_000 + 700 * step)) {
            let bits = ppdu.bits_within(limit);
            assert!(ppdu.duration(bits) <= limit && ppdu.duration(bits + 1) > limit, "{ppdu:?} {limit:?}");
        }
    }
}
