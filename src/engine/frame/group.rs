//! The event loop of one group. It knows the order of things, and leaves every rule to the [`Parts`] and the procedures.
//!
//! At one instant, frames end, then exchanges are settled, then packets arrive, then frames start. Within each step
//! all decisions are made before any takes effect, so the order of the contenders does not matter.

use super::channel_access::Grant;
use super::features::Features;
use super::ids::{ById, EdcafId, FlowId, Id, RadioId, TxopId};
use super::medium::Lanes;
use super::parts::Parts;
use super::plan::GroupPlan;
use super::short_cuts::{Clique, Lookahead, Played};
use super::tallies::Tallies;
use super::txop::{self, Opening, Procedure, SingleUser, Step};
use crate::base::random::Seed;
use crate::base::units::Time;
use crate::engine::agenda::{Agenda, EventTime, Phase};

pub struct Group {
    parts: Parts,
    /// Each is under way, or else the last of its radio.
    txops: ById<TxopId, SingleUser>,
    /// By TXOP: its next step.
    steps: Agenda,
    /// By contender: the arrival that ends its idleness.
    arrivals: Agenda,
    /// The TXOPs that begin at this instant, and those that have an exchange to settle.
    beginning: Vec<TxopId>,
    settling: Vec<TxopId>,
    clique: Clique,
    lookahead: Lookahead,
}

impl Group {
    /// A group in which nobody has drawn a counter yet.
    pub fn new(plan: &GroupPlan, seed: Seed, is_traced: bool) -> Group {
        Group {
            parts: Parts::new(plan, seed, is_traced),
            txops: plan.first_edcafs.iter().map(|&edcaf| SingleUser::none_yet(plan, edcaf)).collect(),
            steps: Agenda::new(plan.first_edcafs.len()),
            arrivals: Agenda::new(if plan.features.has(Features::QUEUES) { plan.contenders.len() } else { 1 }),
            beginning: Vec::new(),
            settling: Vec::new(),
            clique: Clique::new(plan),
            lookahead: Lookahead::new(plan),
        }
    }

    pub fn parts(&self) -> &Parts {
        &self.parts
    }

    /// The parts, for a caller that acts between two instants.
    pub fn parts_mut(&mut self) -> &mut Parts {
        &mut self.parts
    }

    pub fn into_tallies(self) -> Tallies {
        self.parts.tallies
    }

    /// Lets every contender that may ever have data draw its first counter.
    pub fn begin(&mut self, plan: &GroupPlan) {
        plan.contenders.ids().for_each(|edcaf| self.parts.control(plan).start(edcaf));
        for (edcaf, own) in plan.contenders.with_ids() {
            if plan.traffic.queues[own.queue].ever_has_data() {
                self.parts.tallies.begin_waiting(edcaf, self.parts.now);
                self.contend(plan, edcaf);
            }
        }
        self.sense_ends(plan, None);
    }

    /// Goes on under a revised plan. The exchanges under way keep their powers.
    pub fn revise(&mut self, earlier: &GroupPlan, plan: &GroupPlan) {
        self.parts.medium.revise(&earlier.medium, &plan.medium);
        self.txops.iter_mut().for_each(|txop| txop.exchange_mut().revise(plan));
        self.parts.control(plan).revise(earlier);
    }

    /// By when every exchange that has started will be over, with whatever may start a SIFS after it.
    pub fn end_of_txops(&self, plan: &GroupPlan) -> Time {
        self.txops.iter().map(|txop| txop.latest_end(plan)).fold(self.parts.now, Time::max)
    }

    #[inline(always)]
    pub fn next_event(&self) -> EventTime {
        self.next_but_expiry().min(self.parts.access.next_expiry())
    }

    #[inline(always)]
    fn next_but_expiry(&self) -> EventTime {
        self.steps.next().min(self.arrivals.next())
    }

    /// Handles every event before `stop`. All that it calls is inlined into it, so that it can be compiled
    /// [several times](super::short_cuts::advance). That rules out `Option`'s combinators around large closures.
    #[inline(always)]
    pub fn handle_events_before(&mut self, plan: &GroupPlan, stop: Time) {
        loop {
            let mut played = self.clique.end_collision(&mut self.parts, plan, &mut self.steps, &mut self.settling);
            if played.is_none() {
                if self.parts.access.must_resume_before(&plan.access, || self.next_event()) {
                    self.parts.access.finish_resuming(&plan.access, &mut self.parts.trace);
                }
                let next = self.next_event();
                if next.time() >= stop || (plan.features.has(Features::POLICIES) && self.parts.control.has_failed()) {
                    break;
                }
                self.parts.now = next.time();
                if self.parts.trace.is_on() {
                    self.parts.access.report_nav_resets(next.time(), &mut self.parts.trace);
                }
                match next.phase() {
                    Phase::End => self.end_frames(plan, next),
                    Phase::Between => {
                        self.wake_contenders(plan, next);
                        continue;
                    }
                    Phase::Start => {
                        self.give_grants(plan, next);
                        played = self.play_in_clique(plan, stop);
                        if played.is_none() {
                            self.start_frames(plan, next);
                            continue;
                        }
                    }
                }
            }
            self.settle_exchanges(plan);
            self.sense_ends(plan, played);
        }
        self.parts.now = stop;
    }

    #[inline(always)]
    fn play_in_clique(&mut self, plan: &GroupPlan, stop: Time) -> Option<Played> {
        plan.clique.as_ref()?;
        let first = *self.beginning.first()?;
        let overlapped = self.clique.timeout_within(plan, || self.txops[first].exchange());
        let undisturbed_until = overlapped.map_or(self.next_but_expiry().time(), |[_, quiet_until]| quiet_until);
        let lists = [&mut self.beginning, &mut self.settling];
        let played = self.clique.play(&mut self.parts, plan, &mut self.txops, lists, undisturbed_until.min(stop));
        match (played, overlapped) {
            (Some(_), Some([timeout, _])) => self.time_out_overtaken(plan, timeout),
            _ => self.clique.forget_overtaken(),
        }
        played
    }

    /// Ends the TXOPs whose timeout has passed during the frames that a short cut has played.
    #[inline(never)]
    fn time_out_overtaken(&mut self, plan: &GroupPlan, timeout: Time) {
        let end_of_frames = std::mem::replace(&mut self.parts.now, timeout);
        while let Some(txop) = self.clique.take_overtaken() {
            self.steps.cancel(txop.index());
            let step = self.txops[txop].settle(&mut self.parts, plan);
            assert!(matches!(step, Step::Done), "a failure ends a TXOP");
            self.end_txop(plan, txop);
        }
        self.parts.access.release_leaving(0);
        self.parts.now = end_of_frames;
    }

    #[inline(always)]
    fn end_frames(&mut self, plan: &GroupPlan, time: EventTime) {
        while let Some(txop) = self.steps.due(time).map(TxopId::new) {
            let step = self.txops[txop].go_on(&mut self.parts, plan);
            self.take(plan, txop, step);
            while plan.features.has(Features::RIVALS)
                && let Some(overturned) = self.parts.access.next_overturned()
            {
                let step = self.txops[overturned].lose_receiver(time.time(), plan);
                self.take(plan, overturned, step);
            }
        }
        self.tell_interrupted(plan);
        self.look_ahead(plan);
        while let Some(sender) = self.next_changing_ppdu(plan) {
            self.take_off_air(plan, sender);
        }
    }

    /// Puts a TXOP's next step on the agenda.
    #[inline(always)]
    fn take(&mut self, plan: &GroupPlan, txop: TxopId, step: Step) {
        match step {
            Step::SendAt(time) => self.steps.schedule(txop.index(), time, Phase::Start),
            Step::AwaitUntil(time) => self.steps.schedule(txop.index(), time, Phase::End),
            Step::Settle => {
                self.steps.cancel(txop.index());
                self.settling.push(txop);
            }
            Step::Done => unreachable!("a TXOP ends only when it is settled"),
        }
        self.lookahead.expect(plan, txop, || self.txops[txop].next_sender(plan));
    }

    #[inline(always)]
    fn take_off_air(&mut self, plan: &GroupPlan, sender: RadioId) {
        let Parts { now, medium, access, control, trace, .. } = &mut self.parts;
        medium.take_off_air(
            &plan.medium,
            sender,
            *now,
            #[inline(always)]
            |reservation, decoders| {
                access.overhear(&plan.access, reservation, decoders, *now, trace);
                if plan.features.has(Features::POLICIES) {
                    control.note_decoders(decoders);
                }
            },
        );
        if plan.features.has(Features::POLICIES) {
            self.parts.control(plan).tell_overheard(sender);
        }
    }

    #[inline(always)]
    fn settle_exchanges(&mut self, plan: &GroupPlan) {
        while let Some(txop) = self.settling.pop() {
            match self.txops[txop].settle(&mut self.parts, plan) {
                Step::Done => self.end_txop(plan, txop),
                step => self.take(plan, txop, step),
            }
        }
    }

    #[inline(always)]
    fn end_txop(&mut self, plan: &GroupPlan, txop: TxopId) {
        let edcaf = self.txops[txop].edcaf();
        let radio = plan.access.edcafs[edcaf].radio;
        let parts = &mut self.parts;
        self.lookahead.expect(plan, txop, || radio);
        if plan.features.has(Features::WATCHING) {
            parts.sightings.end(txop);
            while let Some(waiter) = parts.sightings.next_waiter(txop) {
                parts.access.unblock(&plan.access, waiter, &mut parts.medium);
            }
        }
        parts.medium.forget_ignored(&plan.medium, radio);
        if parts.medium.has_something_to_record(&plan.medium, radio) {
            let (block, lane) = radio.locate();
            parts.control(plan).tell_sensed(block, Lanes::only(lane));
        }
        parts.access.leave(radio);
        self.contend(plan, edcaf);
    }

    /// Begins a backoff, at the start of the run or at the end of a TXOP.
    #[inline(always)]
    fn contend(&mut self, plan: &GroupPlan, edcaf: EdcafId) {
        let counter = self.parts.draw_counter(plan, edcaf);
        let has_data = !plan.can_run_empty(edcaf) || {
            // Whether it has nothing to send is known only once all that has arrived is taken in.
            let Parts { now, traffic, trace, .. } = &mut self.parts;
            traffic.admit(&plan.traffic, plan.contenders[edcaf].queue, *now, trace);
            !self.await_arrival(plan, edcaf)
        };
        let Parts { access, medium, trace, .. } = &mut self.parts;
        access.back_off(&plan.access, counter, has_data, medium, trace);
    }

    /// If a contender has nothing to send, schedules its next arrival and says so.
    #[inline(always)]
    fn await_arrival(&mut self, plan: &GroupPlan, edcaf: EdcafId) -> bool {
        let arrival = self.parts.traffic.idle_until(&plan.traffic, plan.contenders[edcaf].queue);
        if let Some(arrival) = arrival {
            self.arrivals.schedule(edcaf.index(), arrival, Phase::Between);
            self.parts.tallies.stop_waiting(edcaf, self.parts.now);
        }
        arrival.is_some()
    }

    fn wake_contenders(&mut self, plan: &GroupPlan, time: EventTime) {
        let now = time.time();
        while let Some(edcaf) = self.arrivals.due(time).map(EdcafId::new) {
            self.arrivals.cancel(edcaf.index());
            let needs_counter = self.parts.access.wakes_to_backoff(&plan.access, edcaf, now);
            let counter = needs_counter.then(|| self.parts.draw_counter(plan, edcaf));
            self.parts.access.wake(&plan.access, edcaf, counter, now);
            self.parts.tallies.begin_waiting(edcaf, now);
        }
    }

    /// Lets each block look at the medium again after frames have ended, or after a short cut has `played` them.
    #[inline(always)]
    fn sense_ends(&mut self, plan: &GroupPlan, played: Option<Played>) {
        let Parts { now, medium, access, trace, .. } = &mut self.parts;
        let mut next = match played {
            Some(played) => Some(played.in_place_of(medium)),
            None => medium.settle(&plan.medium, *now),
        };
        while let Some(changes) = next {
            access.sense_ends(&plan.access, (medium, &plan.medium), changes, *now, trace);
            next = medium.settle(&plan.medium, *now);
        }
    }

    /// Lets the counters that expire now start their TXOPs, the highest category of each radio first.
    #[inline(always)]
    fn give_grants(&mut self, plan: &GroupPlan, time: EventTime) {
        let now = time.time();
        while let Some(block) = self.parts.access.next_expired_block(time) {
            let held_before = self.parts.access.holding(block);
            for category in 0..plan.access.categories() {
                for lane in self.parts.access.take_expired(&plan.access, (block, category), now, &mut self.parts.medium)
                {
                    match self.parts.access.grant(&plan.access, (block, category), lane, now) {
                        Grant::Txop(edcaf) => self.use_grant(plan, edcaf),
                        Grant::InternalCollision(edcaf) => self.lose_grant(plan, edcaf),
                    }
                }
            }
            self.parts.access.end_grants(&plan.access, block, held_before, now, &mut self.parts.trace);
            self.tell_interrupted(plan);
        }
    }

    #[cold]
    fn lose_grant(&mut self, plan: &GroupPlan, edcaf: EdcafId) {
        txop::collide_internally(&mut self.parts, plan, edcaf);
        self.contend(plan, edcaf);
    }

    #[inline(always)]
    fn use_grant(&mut self, plan: &GroupPlan, edcaf: EdcafId) {
        let id = plan.contenders[edcaf].txop;
        if plan.contenders[edcaf].repeats_itself && !self.parts.trace.is_on() {
            self.txops[id].repeat(&mut self.parts, plan);
        } else {
            let Some(flow) = self.find_data(plan, edcaf) else { return };
            match txop::open(&mut self.txops[id], &mut self.parts, plan, edcaf, flow) {
                Opening::Begun => {}
                refused => return self.let_grant_go(plan, edcaf, refused),
            }
        }
        self.parts.access.hold(plan.access.edcafs[edcaf].radio);
        self.beginning.push(id);
    }

    /// The flow that a grant is for. If there is none, the contender has gone back to waiting.
    #[inline(always)]
    fn find_data(&mut self, plan: &GroupPlan, edcaf: EdcafId) -> Option<FlowId> {
        if let Some(flow) = plan.contenders[edcaf].sole_backlog {
            return Some(flow);
        }
        if plan.can_run_empty(edcaf) {
            self.parts.refresh_queue(plan, edcaf);
            if self.await_arrival(plan, edcaf) {
                self.parts.access.rest(&plan.access, edcaf, self.parts.now);
                return None;
            }
        }
        loop {
            if let Some(flow) = self.parts.pick_flow(plan, edcaf) {
                return Some(flow);
            }
            let Parts { now, access, trace, .. } = &mut self.parts;
            let counter = access.draw(edcaf, None, *now, trace);
            if !access.expires_again(&plan.access, counter, trace) {
                return None;
            }
        }
    }

    #[inline(never)]
    fn let_grant_go(&mut self, plan: &GroupPlan, edcaf: EdcafId, reason: Opening) {
        let counter = self.parts.draw_counter(plan, edcaf);
        let Parts { access, sightings, trace, .. } = &mut self.parts;
        if let Opening::NoRoomBeside(other) = reason {
            access.block(&plan.access, counter, trace);
            sightings.wait_for(other, edcaf);
        } else {
            access.decline(&plan.access, counter, trace);
        }
    }

    #[inline(always)]
    fn start_frames(&mut self, plan: &GroupPlan, time: EventTime) {
        let mut begun = 0;
        while let Some(txop) = self.beginning.get(begun).copied().or(self.steps.due(time).map(TxopId::new)) {
            begun += 1;
            let end = self.txops[txop].send(&mut self.parts, plan);
            self.steps.schedule(txop.index(), end, Phase::End);
        }
        self.beginning.clear();
        self.look_ahead(plan);
        while let Some(sender) = self.next_changing_ppdu(plan) {
            self.parts.medium.put_on_air(&plan.medium, sender);
        }
        while let Some(changes) = self.parts.medium.settle_starts(&plan.medium, time.time()) {
            if changes.recorded.any() {
                let Parts { access, medium, .. } = &self.parts;
                let listening = changes.recorded - access.holding(changes.block) - medium.sending(changes.block);
                self.parts.control(plan).tell_sensed(changes.block, listening);
            }
            let Parts { now, access, medium, trace, .. } = &mut self.parts;
            access.sense_starts(&plan.access, (medium, &plan.medium), changes, *now, trace);
            self.tell_interrupted(plan);
        }
    }

    #[inline(always)]
    fn tell_interrupted(&mut self, plan: &GroupPlan) {
        while plan.features.has(Features::POLICIES)
            && let Some(edcaf) = self.parts.access.next_interrupted()
        {
            self.parts.control(plan).tell_interrupted(edcaf);
        }
    }

    #[inline(always)]
    fn look_ahead(&mut self, plan: &GroupPlan) {
        if Lookahead::serves(plan) {
            self.lookahead.list_upcoming(plan, &self.parts, &self.steps, self.next_event());
        }
    }

    /// The sender of the next of the PPDUs that start or end at this instant.
    #[inline(always)]
    fn next_changing_ppdu(&mut self, plan: &GroupPlan) -> Option<RadioId> {
        self.lookahead.fetch_some(plan, &self.parts, &self.txops);
        self.parts.medium.next_changing()
    }
}
