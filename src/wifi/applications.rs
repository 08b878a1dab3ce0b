//! What a video stream, a call, a game or a trace hands to the network, and when. `docs/traffic.md` gives the sources.

use std::sync::Arc;

use rand::RngExt;
use rand_distr::{Distribution, Open01, StandardNormal};

use crate::base::random::Stream;
use crate::scenario::traffic::{Arrivals, Direction, Load};
use crate::scenario::{Message, TraceFile};

// 3GPP TR 38.838, tables 5.1.1.1-1 and 5.1.1.2-1. Sizes are shares of the mean.
const VIDEO_SIZE: Truncated = Truncated { deviation: 0.105, bound: 0.5 };
const VIDEO_JITTER_NS: Truncated = Truncated { deviation: 2e6, bound: 4e6 };

// IEEE 802.11-14/0571. Each packet has 3 bytes of compressed headers.
const VOICE_TICK_NS: f64 = 20e6;
const TALKING_BYTES: f64 = 33.0 + 3.0;
const SILENT_BYTES: f64 = 7.0 + 3.0;
const TICKS_PER_SILENT_PACKET: u64 = 8;
/// The chance at each tick that a call turns from talk to silence or back, so that a state lasts 1.25 s on average.
const CHANCE_OF_CHANGE: f64 = 0.016;

// The status-sync model of IEEE 802.11-18/2009, downlink and then uplink.
const GAME_GAP_NS: [Gumbel; 2] = [Gumbel { location: 13e6, scale: 3.7e6 }, Gumbel { location: 15e6, scale: 5.7e6 }];
const GAME_BYTES: [Gumbel; 2] = [Gumbel { location: 50.0, scale: 11.0 }, Gumbel { location: 38.0, scale: 3.7 }];

/// The endless messages of one flow.
pub struct Application {
    model: Model,
    /// The flow has its own stream, so that every mechanism faces the same messages.
    stream: Stream,
    /// When the next message is due, before any jitter. For a trace, when its present round began.
    clock_ns: f64,
}

enum Model {
    Video { period_ns: f64, mean_bytes: f64 },
    Voip { is_talking: bool, tick: u64 },
    Gaming { gap_ns: Gumbel, bytes: Gumbel },
    Trace { file: Arc<TraceFile>, next_row: usize },
}

impl Application {
    /// Starts an application at a random point of its course. It is `None` for Poisson and periodic arrivals.
    pub fn new(
        load: &Load,
        trace: Option<&Arc<TraceFile>>,
        direction: Direction,
        mut stream: Stream,
    ) -> Option<Application> {
        let (bytes_per_ns, way) = (load.load_mbps.map(|mbps| mbps / 8e3), direction as usize);
        let phase: f64 = stream.random();
        let (model, clock_ns) = match load.arrivals {
            Arrivals::Poisson | Arrivals::Periodic => return None,
            Arrivals::Video { fps } => {
                (Model::Video { period_ns: 1e9 / fps, mean_bytes: bytes_per_ns? * 1e9 / fps }, phase * 1e9 / fps)
            }
            Arrivals::Voip => {
                let (is_talking, tick) = (stream.random(), stream.random_range(0..TICKS_PER_SILENT_PACKET));
                (Model::Voip { is_talking, tick }, phase * VOICE_TICK_NS)
            }
            Arrivals::Gaming => {
                (Model::Gaming { gap_ns: GAME_GAP_NS[way], bytes: GAME_BYTES[way] }, phase * GAME_GAP_NS[way].mean())
            }
            Arrivals::Trace { .. } => {
                let file = trace?.clone();
                let start_ns = phase * file.recording.period_ns;
                let next_row = file.recording.messages.partition_point(|row| row.at_ns < start_ns);
                (Model::Trace { file, next_row }, -start_ns)
            }
        };
        Some(Application { model, stream, clock_ns: if bytes_per_ns == Some(0.0) { f64::INFINITY } else { clock_ns } })
    }

    /// The next message. Jitter may give it a time before that of the last.
    pub fn next_message(&mut self) -> Message {
        let (at_ns, stream) = (self.clock_ns, &mut self.stream);
        match &mut self.model {
            Model::Video { period_ns, mean_bytes } => {
                self.clock_ns += *period_ns;
                Message {
                    at_ns: at_ns + VIDEO_JITTER_NS.draw(stream),
                    bytes: *mean_bytes * (1.0 + VIDEO_SIZE.draw(stream)),
                }
            }
            Model::Voip { is_talking, tick } => loop {
                let at_ns = self.clock_ns;
                (self.clock_ns, *tick) = (at_ns + VOICE_TICK_NS, (*tick + 1) % TICKS_PER_SILENT_PACKET);
                *is_talking ^= stream.random_bool(CHANCE_OF_CHANGE);
                if *is_talking || *tick == 0 {
                    return Message { at_ns, bytes: if *is_talking { TALKING_BYTES } else { SILENT_BYTES } };
                }
            },
            Model::Gaming { gap_ns, bytes } => {
                self.clock_ns += gap_ns.draw(stream).max(0.0);
                Message { at_ns, bytes: bytes.draw(stream) }
            }
            Model::Trace { file, next_row } => {
                if *next_row == file.recording.messages.len() {
                    (self.clock_ns, *next_row) = (at_ns + file.recording.period_ns, 0);
                }
                let row = file.recording.messages[*next_row];
                *next_row += 1;
                Message { at_ns: self.clock_ns + row.at_ns, ..row }
            }
        }
    }

    /// Whether its messages are frames, where a full packet has these bits.
    pub fn has_frames(&self, payload_bits: u32) -> bool {
        match &self.model {
            Model::Video { .. } => true,
            Model::Voip { .. } | Model::Gaming { .. } => false,
            Model::Trace { file, .. } => 8.0 * file.recording.largest_bytes > f64::from(payload_bits),
        }
    }

    /// The messages in a second, and their load, in the long run.
    pub fn mean_rate_and_mbps(&self) -> (f64, f64) {
        let (gap_ns, bytes) = match self.model {
            Model::Video { period_ns, mean_bytes } => (period_ns, mean_bytes),
            Model::Voip { .. } => {
                // Talk and silence last equally long, and silence has one packet where talk has this many.
                let talking = TICKS_PER_SILENT_PACKET as f64;
                let packets = talking + 1.0;
                (2.0 * talking * VOICE_TICK_NS / packets, (talking * TALKING_BYTES + SILENT_BYTES) / packets)
            }
            Model::Gaming { gap_ns, bytes } => (gap_ns.mean(), bytes.mean()),
            Model::Trace { ref file, .. } => {
                (file.recording.period_ns / file.recording.messages.len() as f64, file.recording.mean_bytes)
            }
        };
        (1e9 / gap_ns, 8e3 * bytes / gap_ns)
    }
}

/// A normal distribution about 0, drawn again when it is beyond its bound.
struct Truncated {
    deviation: f64,
    bound: f64,
}

impl Truncated {
    fn draw(&self, stream: &mut Stream) -> f64 {
        loop {
            let standard: f64 = StandardNormal.sample(stream);
            if (standard * self.deviation).abs() <= self.bound {
                return standard * self.deviation;
            }
        }
    }
}

/// The distribution of the largest extreme value.
#[derive(Clone, Copy)]
struct Gumbel {
    location: f64,
    scale: f64,
}

impl Gumbel {
    /// Draws through `libm`, whose logarithm is the same on every platform.
    fn draw(self, stream: &mut Stream) -> f64 {
        self.location - self.scale * libm::log(-libm::log(Open01.sample(stream)))
    }

    fn mean(self) -> f64 {
        self.location + self.scale * statrs::consts::EULER_MASCHERONI
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::base::random::Seed;

    const COUNT: usize = 200_000;

    fn messages(arrivals: Arrivals, load_mbps: Option<f64>, direction: Direction) -> Vec<Message> {
        let load = Load { load_mbps, arrivals, queue_packets: 1, deadline_ms: None };
        let mut application = Application::new(&load, None, direction, Seed::new(1).stream()).unwrap();
        let all = Vec::from_iter((0..COUNT).map(|_| application.next_message()));
        let ((rate, mbps), seconds) = (application.mean_rate_and_mbps(), all[COUNT - 1].at_ns / 1e9);
        assert_near(COUNT as f64 / seconds, rate, 0.03);
        assert_near(all.iter().map(|one| one.bytes).sum::<f64>() * 8e-6 / seconds, mbps, 0.03);
        all
    }

    #[track_caller]
    fn assert_near(found: f64, expected: f64, share: f64) {
        assert!((found / expected - 1.0).abs() < share, "{found} is not {expected}");
    }

    fn mean_and_deviation(values: impl Iterator<Item = f64> + Clone) -> (f64, f64) {
        let count = values.clone().count() as f64;
        let mean = values.clone().sum::<f64>() / count;
        (mean, (values.map(|value| (value - mean) * (value - mean)).sum::<f64>() / count).sqrt())
    }

    #[test]
    fn video_has_the_sizes_and_the_jitter_of_its_model() {
        let frames = messages(Arrivals::Video { fps: 50.0 }, Some(20.0), Direction::Downlink);
        let (mean, deviation) = mean_and_deviation(frames.iter().map(|frame| frame.bytes));
        assert_near(mean, 50_000.0, 0.001);
        assert_near(deviation, 5250.0, 0.01);
        let offsets_ms = frames.iter().zip(0..).map(|(frame, nth)| frame.at_ns / 1e6 - 20.0 * f64::from(nth));
        let (phase_ms, deviation_ms) = mean_and_deviation(offsets_ms.clone());
        // Cutting a normal distribution at two deviations leaves 0.8796 of one.
        assert_near(deviation_ms, 2.0 * 0.8796, 0.01);
        assert_near(offsets_ms.map(|ms| (ms - phase_ms).abs()).fold(0.0, f64::max), 4.0, 0.01);
    }

    #[test]
    fn a_call_talks_and_is_silent_in_turn() {
        let packets = messages(Arrivals::Voip, None, Direction::Uplink);
        let spells = Vec::from_iter(packets.chunk_by(|a, b| a.bytes == b.bytes));
        for (bytes, gap_ms) in [(36.0, 20.0), (10.0, 160.0)] {
            let pairs = spells.iter().filter(|spell| spell[0].bytes == bytes).flat_map(|spell| spell.windows(2));
            let gaps_ms = Vec::from_iter(pairs.map(|pair| ((pair[1].at_ns - pair[0].at_ns) / 1e6).round()));
            assert_near(gaps_ms.iter().filter(|&&ms| ms == gap_ms).count() as f64, gaps_ms.len() as f64, 0.002);
        }
        let talk = packets
            .chunk_by(|a, b| a.bytes == b.bytes && b.at_ns - a.at_ns < 21e6)
            .filter(|spell| spell[0].bytes == 36.0);
        assert_near(mean_and_deviation(talk.map(|spell| 0.02 * spell.len() as f64)).0, 1.25, 0.05);
    }

    #[test]
    fn a_game_has_the_gaps_and_sizes_of_its_direction() {
        for (direction, of_gaps, of_sizes) in
            [(Direction::Downlink, [13.0, 3.7], [50.0, 11.0]), (Direction::Uplink, [15.0, 5.7], [38.0, 3.7])]
        {
            let packets = messages(Arrivals::Gaming, None, direction);
            let gaps_ms = mean_and_deviation(packets.windows(2).map(|pair| (pair[1].at_ns - pair[0].at_ns) / 1e6));
            let sizes = mean_and_deviation(packets.iter().map(|packet| packet.bytes));
            for ((mean, deviation), [location, scale]) in [(gaps_ms, of_gaps), (sizes, of_sizes)] {
                assert_near(mean, location + 0.5772 * scale, 0.003);
                assert_near(deviation, 1.2825 * scale, 0.01);
            }
        }
    }
}
