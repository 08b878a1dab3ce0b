//! What a timeline shows: its lanes, and the marks that the records of a run put in them.

use std::sync::Arc;

use super::mark::Mark;
use crate::base::limits;
use crate::base::units::Time;
use crate::engine::Fidelity;
use crate::engine::trace::{Event, Record};
use crate::present::output::trace::fields::Names;
use crate::present::output::trace::form::Setting;
use crate::present::output::trace::slices::{Activity, Slice, Slicer};
use crate::present::output::trace::window::Span;
use crate::scenario::settings::Mechanism;

/// With no END, a picture ends once a contender has delivered in this many TXOPs, or else after this long.
const READABLE_TXOPS: usize = 4;
const READABLE_LENGTH: Time = Time(50_000_000);

pub struct Lane {
    contender: usize,
    pub name: String,
    pub mechanism: Mechanism,
    pub primary_channel: Option<u32>,
    /// The TXOPs that ended in the window, and how many of them delivered nothing.
    pub txops: usize,
    pub failures: usize,
}

pub struct Timeline {
    pub is_page: bool,
    pub title: String,
    pub fidelity: Fidelity,
    pub names: Arc<Names>,
    slicer: Slicer,
    pub lanes: Vec<Lane>,
    pub marks: Vec<Mark>,
    pub span: Span,
    run_end: Time,
    picks_its_end: bool,
    is_cut: bool,
}

impl Timeline {
    pub fn new(setting: &Setting, is_page: bool) -> Timeline {
        let (all, mut span) = (&setting.names.network.flows.contenders, setting.span);
        if setting.window.is_none() {
            span.start = setting.measured.start;
        }
        let picks_its_end = setting.window.is_none_or(|window| window.end.is_none());
        if picks_its_end {
            span.end = span.end.min(span.start + READABLE_LENGTH);
        }
        let mut shown = Vec::from_iter(all.iter().enumerate());
        shown.sort_by_key(|(_, own)| (own.node, own.category));
        let lanes = shown.into_iter().take(limits::TIMELINE_LANES).map(|(id, own)| Lane {
            contender: id,
            name: setting.names.contender(id),
            mechanism: setting.names.network.node_settings(own.node).mechanism,
            primary_channel: setting.names.network.deployment.bss[own.bss].primary.map(|primary| primary.number),
            txops: 0,
            failures: 0,
        });
        Timeline {
            is_page,
            title: setting.title.into(),
            fidelity: setting.fidelity,
            names: setting.names.clone(),
            slicer: Slicer::new(&setting.names.network),
            lanes: lanes.collect(),
            marks: Vec::new(),
            span,
            run_end: setting.measured.end,
            picks_its_end,
            is_cut: false,
        }
    }

    pub fn has_frames(&self) -> bool {
        self.fidelity >= Fidelity::Frames
    }

    /// The lane for something at a node, if that is shown, and whether the lane is the node's own. What concerns
    /// a node that only answers goes in the first lane of its BSS.
    fn lane_of(&self, node: usize, contender: Option<usize>) -> Option<(usize, bool)> {
        let network = &self.names.network;
        let of_bss = network.flows.contenders_of(network.owner(node));
        let own = contender.or_else(|| of_bss.clone().find(|&id| network.flows.contenders[id].node == node));
        let is_it = |lane: &Lane| own.map_or(of_bss.contains(&lane.contender), |id| id == lane.contender);
        Some((self.lanes.iter().position(is_it)?, own.is_some()))
    }

    fn add(&mut self, slices: Vec<Slice>) {
        for slice in slices {
            if self.span.clip(slice.span).is_none() {
                continue;
            }
            let Some((index, is_own)) = self.lane_of(slice.node, slice.contender) else { continue };
            self.marks.push(Mark::of_slice(&slice, index, is_own, &self.names, self.has_frames()));
            if let Activity::Txop { delivered_bits: Some(bits) } = slice.activity
                && slice.span.end <= self.span.end
            {
                let lane = &mut self.lanes[index];
                lane.txops += 1;
                lane.failures += usize::from(bits == 0.0);
                if self.picks_its_end && lane.txops - lane.failures == READABLE_TXOPS {
                    self.span.end = slice.span.end;
                }
            }
        }
    }

    pub fn read(&mut self, record: Record) {
        let Some((lane, _)) = self.lane_of(record.node, record.contender) else { return };
        if self.span.contains(record.time) {
            if self.marks.len() >= limits::TIMELINE_MARKS && record.time > self.span.start {
                // Only what is now under way can still be added.
                (self.span.end, self.is_cut) = (record.time, true);
            } else if let Event::Loss { .. } = record.event {
                self.marks.push(Mark::of_loss(&record, lane, &self.names));
            }
        }
        let slices = self.slicer.read(record);
        self.add(slices);
    }

    /// Adds what is still under way at the end of the run, and puts the marks in the order of drawing.
    pub fn finish(&mut self) {
        let slices = self.slicer.finish(self.run_end);
        self.add(slices);
        self.marks.retain(|mark| mark.span.start < self.span.end);
        // Short marks go last, so that long ones neither cover them nor take their hover.
        self.marks.sort_by_key(|mark| std::cmp::Reverse(mark.span.length()));
    }

    /// A sentence for each limit that has cut the picture short.
    pub fn left_out(&self) -> Vec<String> {
        let (lanes, all, marks) = (self.lanes.len(), self.names.network.flows.contenders.len(), limits::TIMELINE_MARKS);
        let end_s = self.span.end.seconds();
        let subset =
            format!("the timeline shows the first {lanes} of {all} senders, its limit; a .perfetto.json has all");
        let cut = format!("the timeline stops at {end_s} s, at its limit of {marks} marks; narrow --trace-window");
        [(lanes < all).then_some(subset), self.is_cut.then_some(cut)].into_iter().flatten().collect()
    }
}
