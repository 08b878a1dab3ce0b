//! An exchange that nothing can disturb stays on the air as one frame, from its RTS to its Block Ack.
//!
//! When no other event is due before it ends, and all who hear any of it take their NAV from its RTS,
//! the later frames can change nothing. A traced run plays them all, and must give the same results.

use super::Engine;
use super::cell::Stage;
use super::lanes::{Lanes, locate};
use super::listeners::Listeners;
use super::plan::CellPlan;
use super::rows::Rows;
use crate::engine::trace::Observer;

/// Whether an exchange with a station at full power succeeds in silence, with all its hearers under NAV.
pub fn is_self_contained(cell: &CellPlan, station: usize, rows: &Rows, listeners: &[Listeners]) -> bool {
    let (rules, link) = (&cell.rules, &cell.stations[station]);
    let (signal, rate) = (link.incoming.signal, rules.rates.of(link.mcs));
    let succeeds = [rules.rates.control_sinr, rate.needed_sinr].iter().all(|sinr| rules.noise <= signal * (1.0 / sinr));
    let hearers = |sender: usize| rows.spans(sender).iter().map(|span| (span.block as usize, span.heard_at_most));
    let all_decode = hearers(cell.ap)
        .all(|(block, heard)| heard == heard & listeners[block].overhearing & listeners[block].decode_in_silence);
    let hear_ap = |block| hearers(cell.ap).filter(|span| span.0 == block).fold(Lanes::NONE, |all, span| all | span.1);
    let none_hidden = hearers(cell.ap + 1 + station).all(|(block, heard)| !(heard - hear_ap(block)).any());
    cell.settings.mac.rts_cts && succeeds && all_decode && none_hidden
}

impl<O: Observer> Engine<'_, O> {
    /// Stretches an RTS that has just started, alone on the air, over its whole exchange if that is safe.
    /// Its end must not be on the agenda yet.
    #[inline(always)]
    pub(super) fn stretch_if_undisturbed(&mut self, bss: usize) {
        let cell = &self.cells[bss];
        let (txop, (block, lane)) = (&cell.txop, locate(cell.frame.receiver));
        let answers = cell.plan.stations[txop.station].self_contained && self.blocks[block].nav.end(lane) <= self.now;
        let quiet = self.thawing_blocks.is_empty() && self.next_moment().time() > txop.announced_end;
        if !O::LISTENS && answers && quiet && txop.share == 1.0 {
            let cell = &mut self.cells[bss];
            (cell.stage, cell.frame_end) = (Stage::Undisturbed, cell.txop.announced_end);
        }
    }

    /// Gives a stretched exchange the outcome that its frames would have had.
    #[inline(always)]
    pub(super) fn end_undisturbed(&mut self, bss: usize) {
        let (txop, rts) = (&mut self.cells[bss].txop, self.plan.timing.rts);
        (txop.got_cts, txop.mpdus_decoded, txop.acknowledged) = (true, txop.mpdus, true);
        txop.sent = rts + txop.data;
        txop.disturbance_dbm_ns = txop.incoming.noise_dbm * rts.ns() + txop.incoming.noise_dbm * txop.data.ns();
        // Its NAV would end now, so none needs to be set.
        self.cells[bss].frame.announces = None;
        self.cells[bss].reception.lost_mpdus.clear();
        self.leave_exchange(bss);
        self.changing_frames.push(bss);
    }
}
