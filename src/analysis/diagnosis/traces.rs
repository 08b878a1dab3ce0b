//! Traces that are sent otherwise than their owner is likely to expect.

use indexmap::IndexMap;

use crate::base::warning::{Warning, WarningCode};
use crate::scenario::input::excerpt;
use crate::wifi::Network;

/// A capture's lengths include the link's own headers, which are no longer than this.
const MOST_HEADER_BYTES: f64 = 100.0;

pub fn doubts(network: &Network) -> Vec<Warning> {
    let mut found = IndexMap::<(WarningCode, String), Vec<&str>>::new();
    for source in &network.flows.sources {
        let Some(file) = source.demand.load().and_then(|load| network.deployment.shared.trace_of(load)) else {
            continue;
        };
        let spec = &network.flows.specs[source.flows.start];
        let (name, largest, full) =
            (excerpt(&file.name), file.recording.largest_bytes, f64::from(spec.payload_bits) / 8.0);
        let mixed = file.recording.senders.as_ref().map(|[one, other]| {
            let fix = "filter the capture by its source before you export it";
            let message = format!("{name} has rows from both {one} and {other}, and each flow sends them all; {fix}");
            (WarningCode::MixedTrace, message)
        });
        let split = (largest > full && largest <= full + MOST_HEADER_BYTES).then(|| {
            let message = format!(
                "{name} has rows of up to {largest} bytes, and those over {full} are cut into two packets; if each \
                 row is one packet, set payload_bytes to {largest}"
            );
            (WarningCode::SplitPackets, message)
        });
        let filtered = file.recording.may_skip_frames.then(|| {
            let message = format!(
                "{name} takes its gaps from frame.time_delta, which counts from frames that a filter hid, so the load \
                 of a filtered capture is too high; export frame.time_delta_displayed, which does not"
            );
            (WarningCode::FilteredTrace, message)
        });
        for doubt in mixed.into_iter().chain(split).chain(filtered) {
            found.entry(doubt).or_default().push(network.name(spec.bss));
        }
    }
    let warning = |((code, message), mut bss): ((WarningCode, String), Vec<&str>)| {
        bss.dedup();
        Warning::new(code, message).about(bss)
    };
    found.into_iter().map(warning).collect()
}
