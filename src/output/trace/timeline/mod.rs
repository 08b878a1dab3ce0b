//! A trace as a picture, with a lane for each BSS. It holds a bounded number of marks until the run ends.

mod draw;
mod mark;
mod page;

use std::io::{self, Write};

use super::fields::Names;
use super::slices::{Activity, Slice, Slicer};
use super::{Form, Setting, Span};
use crate::engine::Fidelity;
use crate::engine::trace::{Event, Record};
use crate::limits;
use crate::scenario::settings::Mechanism;
use crate::units::Time;
use mark::Mark;

/// With no END, a picture ends once a BSS has delivered in this many TXOPs, or else after this long.
const READABLE_TXOPS: usize = 4;
const READABLE_LENGTH: Time = Time(50_000_000);

struct Lane {
    name: String,
    mechanism: Mechanism,
    /// The TXOPs that ended in the window, and how many of them delivered nothing.
    txops: usize,
    failures: usize,
}

pub struct Timeline {
    is_page: bool,
    title: String,
    fidelity: Fidelity,
    bss_count: usize,
    names: Names,
    slicer: Slicer,
    lanes: Vec<Lane>,
    marks: Vec<Mark>,
    span: Span,
    run_end: Time,
    picks_its_end: bool,
    is_cut: bool,
}

impl Timeline {
    pub fn new(setting: &Setting, is_page: bool) -> Timeline {
        let (all, mut span) = (&setting.deployment.bss, setting.span);
        if setting.window.is_none() {
            span.start = setting.measured.start;
        }
        let picks_its_end = setting.window.is_none_or(|window| window.end.is_none());
        if picks_its_end {
            span.end = span.end.min(span.start + READABLE_LENGTH);
        }
        let lanes = all.iter().take(limits::TIMELINE_LANES);
        let lanes = lanes.map(|bss| Lane {
            name: bss.name.clone(),
            mechanism: bss.settings().mechanism,
            txops: 0,
            failures: 0,
        });
        Timeline {
            is_page,
            title: setting.title.into(),
            fidelity: setting.fidelity,
            bss_count: all.len(),
            names: Names::of(setting.deployment),
            slicer: Slicer::new(setting, limits::TIMELINE_LANES),
            lanes: lanes.collect(),
            marks: Vec::new(),
            span,
            run_end: setting.measured.end,
            picks_its_end,
            is_cut: false,
        }
    }

    fn has_frames(&self) -> bool {
        self.fidelity >= Fidelity::Frames
    }

    fn add(&mut self, slices: Vec<Slice>) {
        for slice in slices {
            if self.span.clip(slice.span).is_none() {
                continue;
            }
            self.marks.push(Mark::of_slice(&slice, &self.names, self.has_frames()));
            if let Activity::Txop { delivered_bits: Some(bits) } = slice.activity
                && slice.span.end <= self.span.end
            {
                let lane = &mut self.lanes[slice.bss];
                lane.txops += 1;
                lane.failures += usize::from(bits == 0.0);
                if self.picks_its_end && lane.txops - lane.failures == READABLE_TXOPS {
                    self.span.end = slice.span.end;
                }
            }
        }
    }
}

impl Form for Timeline {
    fn record(&mut self, _: &mut dyn Write, record: Record) -> io::Result<()> {
        if record.bss >= self.lanes.len() {
            return Ok(());
        }
        if self.span.contains(record.time) {
            if self.marks.len() >= limits::TIMELINE_MARKS && record.time > self.span.start {
                // Only what is now under way can still be added.
                (self.span.end, self.is_cut) = (record.time, true);
            } else if let Event::Loss { .. } = record.event {
                self.marks.push(Mark::of_loss(&record, &self.names));
            }
        }
        let slices = self.slicer.read(record);
        self.add(slices);
        Ok(())
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let slices = self.slicer.finish(self.run_end);
        self.add(slices);
        self.marks.retain(|mark| mark.span.start < self.span.end);
        // Short marks go last, so that long ones neither cover them nor take their hover.
        self.marks.sort_by_key(|mark| std::cmp::Reverse(mark.span.length()));
        let picture = draw::Picture::of(self);
        if self.is_page { page::write(out, self, &picture) } else { picture.write(out) }
    }

    fn notes(&self) -> Vec<String> {
        let (lanes, all, marks) = (self.lanes.len(), self.bss_count, limits::TIMELINE_MARKS);
        let end_s = self.span.end.seconds();
        let subset = format!("the timeline shows the first {lanes} of {all} BSSs, its limit; a .perfetto.json has all");
        let cut = format!("the timeline stops at {end_s} s, at its limit of {marks} marks; narrow --trace-window");
        [(lanes < all).then_some(subset), self.is_cut.then_some(cut)].into_iter().flatten().collect()
    }
}
