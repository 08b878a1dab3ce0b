//! The two sets of 320 MHz blocks.

use serde_json::{Value, json};

use crate::support::{json_of, mean, refusal};

/// Neighbours at 320 MHz, each as its primary channel and its channelisation.
fn neighbours(all: &[(u32, Option<u32>)]) -> Value {
    let bss = all.iter().zip(0..).map(|(&(primary, set), x)| {
        json!({"ap": [x, 0], "stations": [[x, 1]], "primary_channel": primary, "radio": {"channelisation": set}})
    });
    json!({"standard": "802.11be", "radio": {"bandwidth_mhz": 320}, "bss": Vec::from_iter(bss)})
}

#[test]
fn blocks_of_the_two_sets_share_half_their_channels() {
    // The last BSS keeps its width if the two lie apart or take turns, and else often narrows to its own half.
    for (pair, narrows) in [
        ([(1, None), (65, None)], false),
        ([(1, None), (65, Some(2))], true),
        ([(1, None), (33, Some(2))], false),
        ([(33, Some(2)), (97, Some(2))], false),
        ([(65, Some(1)), (129, Some(2))], true),
    ] {
        for (command, args) in [("ctmc", &[][..]), ("run", &["--duration", "0.1", "--replications", "2"])] {
            let results = json_of(command, &neighbours(&pair), args);
            let width_mhz = mean(&results["bss"][1], "mean_bandwidth_mhz");
            assert!(width_mhz > 159.0 && (width_mhz < 319.0) == narrows, "{command} {pair:?}: {width_mhz}");
            assert_eq!(json_of(command, &results["scenario"], args)["bss"], results["bss"], "{command} {pair:?}");
        }
    }
}

#[test]
fn a_building_plans_within_its_set_and_a_primary_outside_the_set_is_refused() {
    let (radio, building) =
        (json!({"bandwidth_mhz": 320, "channelisation": 2}), json!({"kind": "residential", "floors": 1}));
    let flats = json!({"standard": "802.11be", "radio": radio, "primary_channel": 33, "building": building});
    let placed = json_of("inspect", &flats, &[])["scenario"]["bss"].take();
    let primaries = placed.as_array().unwrap().iter().map(|bss| bss["primary_channel"].as_u64().unwrap());
    assert_eq!(std::collections::BTreeSet::from_iter(primaries), [33, 97, 161].into());
    for (bss, words) in [
        ((29, Some(2)), "nearest channel with that width is 33"),
        ((193, Some(1)), "nearest channel with that width is 189"),
        ((127, None), "write 125 and set radio.channelisation to 2"),
    ] {
        let message = refusal(&["ctmc", "-"], neighbours(&[bss]).to_string());
        assert!(message.contains(words), "{message}");
    }
}
