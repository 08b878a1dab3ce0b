//! A backoff: the window that the retries have led to, and how its counter runs down.

use std::ops::Range;

use super::Run;
use super::audit::Audit;
use super::quantities::Ns;
use super::trace::Draw;

/// One counter, on a medium that is idle at known times.
pub struct Counter<'a> {
    pub draw: &'a Draw,
    pub idle: &'a [Range<Ns>],
    /// The contender was itself occupied until then.
    pub free_from: Ns,
    pub aifs: Ns,
    pub slot: Ns,
    pub is_dcf: bool,
}

impl Counter<'_> {
    /// The slot boundaries of each idle time since the draw.
    fn boundaries(&self, until: Ns) -> impl Iterator<Item = impl Iterator<Item = Ns>> {
        self.idle.iter().filter(|gap| gap.end > self.draw.at).map(move |gap| {
            let all = gap.start.max(self.free_from) + self.aifs..gap.end.min(until);
            all.step_by(self.slot as usize).skip_while(|&at| at < self.draw.at)
        })
    }

    /// EDCA takes a slot off at each boundary, and DCF for each whole slot between two.
    fn slots_lost(&self, boundaries: impl Iterator<Item = Ns>) -> i64 {
        boundaries.skip(self.is_dcf.into()).count() as i64
    }

    pub fn has_run_out(&self, at: Ns) -> bool {
        self.boundaries(at).map(|gap| self.slots_lost(gap)).sum::<i64>() >= self.draw.slots
    }

    /// The first boundary in a span that finds it at 0, or else the end of the span.
    pub fn expiry(&self, span: Range<Ns>) -> Ns {
        let mut slots = self.draw.slots;
        for gap in self.boundaries(span.end) {
            let mut passed = Vec::new();
            for at in gap {
                if passed.len() as i64 >= slots && at >= span.start {
                    return at;
                }
                passed.push(at);
            }
            slots -= self.slots_lost(passed.into_iter());
        }
        span.end
    }
}

/// A contender's failures since its window was last reset.
pub struct Retries<'a> {
    run: &'a Run<'a>,
    contender: usize,
    count: i64,
    /// The flow that a saturated sender has to stay with.
    failed_flow: Option<usize>,
}

impl<'a> Retries<'a> {
    pub fn new(run: &'a Run<'a>, contender: usize) -> Retries<'a> {
        Retries { run, contender, count: 0, failed_flow: None }
    }

    /// Takes in an attempt that ends, and checks whether its packets are dropped. An internal collision names no flow.
    pub fn count(&mut self, at: Ns, flow: Option<usize>, has_succeeded: bool, audit: &mut Audit) {
        let (setting, own) = (self.run.setting, &self.run.setting.contenders[self.contender]);
        let (name, mac) = (&*setting.nodes[own.node].name, &setting.nodes[own.node].keys["mac"]);
        let is_at_limit = !has_succeeded && mac["retry_limit"] == self.count;
        self.count = if has_succeeded || is_at_limit { 0 } else { self.count + 1 };
        let counts_own_tries = mac["retry_count"] == "packet";
        if let Some((flow, failed_flow)) = flow.zip(self.failed_flow) {
            audit.equal("a saturated sender retransmits", (name, at), flow, failed_flow);
        }
        let is_saturated = own.flows.iter().all(|&flow| setting.flows[flow].traffic["alpha"] == 1);
        let stays = counts_own_tries && mac["scheduler"] == "auto" && is_saturated && own.flows.len() > 1;
        self.failed_flow = flow.filter(|_| stays && !has_succeeded && !is_at_limit);
        if own.flows.iter().all(|&flow| setting.flows[flow].has_queue()) {
            let dropped = self.run.trace.doings[self.contender].losses("retry-limit").any(|loss| loss == at);
            let has_agreement = mac["block_ack_agreement"] == true;
            if has_agreement || !counts_own_tries {
                audit.equal("packets at the retry limit", (name, at), dropped, is_at_limit && !has_agreement);
            }
            audit.count("an agreement spares packets", is_at_limit && has_agreement);
            audit.count("the retry limit drops packets", dropped);
        }
    }

    pub fn check_window(&self, draw: &Draw, audit: &mut Audit) {
        let (setting, own) = (self.run.setting, &self.run.setting.contenders[self.contender]);
        let place = (&*setting.nodes[own.node].name, draw.at);
        audit.equal("contention window", place, draw.cw, own.cw_max.min(own.cw_min << self.count.min(20)));
        audit.count("a window has doubled", draw.cw > own.cw_min);
        if own.flows.iter().any(|&flow| setting.flows[flow].traffic["alpha"].as_f64().is_none_or(|alpha| alpha == 1.0))
        {
            audit.hold("counter within its window", place, (0..draw.cw).contains(&draw.slots), || {
                draw.slots.to_string()
            });
        } else {
            audit.count("a counter is a sum of draws", draw.slots >= draw.cw);
        }
    }
}
