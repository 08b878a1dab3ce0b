//! What can be told of the TXOPs under way from outside them, and who waits for their ends.

use std::ops::Range;

use super::ids::{ById, EdcafId, Id, Ids, RadioId, TxopId};
use crate::base::random::Seed;
use crate::base::units::{Milliwatts, NOTICE, Time};
use crate::wifi::phy::Channels;

/// A BSS whose TXOPs a contender looks at when it starts its own.
pub struct Watched {
    pub txops: Ids<TxopId>,
    pub first_radio: RadioId,
    /// The gains from each of its radios to the watching one.
    pub gains: Box<[f64]>,
}

/// Each pair has the holder first, and then its receiver.
#[derive(Clone, Copy)]
pub struct Sighting {
    pub first_frames: [Time; 2],
    pub ends: [RadioId; 2],
    pub powers: [Milliwatts; 2],
    pub announced_end: Time,
    pub channels: Channels,
    /// Breaks ties without regard to the order of the contenders.
    pub identity: Seed,
}

/// What a contender makes of the TXOPs that it is ignoring.
#[derive(Clone, Copy)]
pub struct Ignored {
    pub strongest: Milliwatts,
    pub earliest: TxopId,
}

/// How a contender watches. Where channels are bonded, a TXOP counts by the share of `channels` that it is on.
#[derive(Clone, Copy)]
pub struct Watch<'a> {
    pub watched: &'a [Watched],
    pub channels: Option<Channels>,
    pub now: Time,
}

/// It has room only in a group in which some contender watches.
pub struct Sightings {
    under_way: ById<TxopId, Option<Sighting>>,
    waiting: ById<TxopId, Vec<EdcafId>>,
}

impl Sightings {
    pub fn new(txops: usize) -> Sightings {
        Sightings { under_way: (0..txops).map(|_| None).collect(), waiting: (0..txops).map(|_| Vec::new()).collect() }
    }

    #[inline(always)]
    pub fn show(&mut self, txop: TxopId, sighting: Sighting) {
        self.under_way[txop] = Some(sighting);
    }

    #[inline(always)]
    pub fn end(&mut self, txop: TxopId) {
        self.under_way[txop] = None;
    }

    pub fn wait_for(&mut self, txop: TxopId, edcaf: EdcafId) {
        assert!(self.under_way[txop].is_some(), "a TXOP that is over would never release its waiter");
        self.waiting[txop].push(edcaf);
    }

    #[inline(always)]
    pub fn next_waiter(&mut self, txop: TxopId) -> Option<EdcafId> {
        self.waiting[txop].pop()
    }

    pub fn announced_end(&self, txop: TxopId) -> Time {
        self.under_way[txop].map_or(Time::ZERO, |sighting| sighting.announced_end)
    }

    /// Visits each watched TXOP, with the powers that arrive from its holder and from its receiver.
    #[inline(always)]
    fn visit(&self, watch: Watch, mut visit: impl FnMut(TxopId, &Sighting, [Milliwatts; 2])) {
        for Watched { txops, first_radio, gains } in watch.watched {
            for txop in txops.iter() {
                if let Some(sighting) = &self.under_way[txop] {
                    let share = watch.channels.map_or(1.0, |channels| channels.share_in(sighting.channels));
                    let gain = |end: usize| gains[sighting.ends[end].index() - first_radio.index()] * share;
                    visit(txop, sighting, [0, 1].map(|end| sighting.powers[end] * gain(end)));
                }
            }
        }
    }

    /// The TXOPs of which a contender has noticed a frame at an `ignorable` power.
    #[inline(always)]
    pub fn ignored(&self, watch: Watch, ignorable: &Range<Milliwatts>) -> Option<Ignored> {
        let seniority = |txop: &TxopId| {
            self.under_way[*txop].map(|sighting| (sighting.first_frames[0], sighting.announced_end, sighting.identity))
        };
        let mut found = None::<Ignored>;
        self.visit(watch, |txop, sighting, received| {
            for (first_frame, received) in sighting.first_frames.into_iter().zip(received) {
                if first_frame + NOTICE <= watch.now && ignorable.contains(&received) {
                    let all = found.get_or_insert(Ignored { strongest: received, earliest: txop });
                    all.strongest = all.strongest.max(received);
                    all.earliest = std::cmp::min_by_key(all.earliest, txop, seniority);
                }
            }
        });
        found
    }

    /// The power of the TXOPs that have been noticed, as if their holders, or their receivers, sent throughout.
    pub fn power(&self, watch: Watch, from_receivers: bool) -> Milliwatts {
        let mut sum = Milliwatts::ZERO;
        self.visit(watch, |_, sighting, received| {
            if sighting.first_frames[0] + NOTICE <= watch.now {
                sum += received[usize::from(from_receivers)];
            }
        });
        sum
    }
}
