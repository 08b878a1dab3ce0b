//! How long the next look should be, from the spread that the last one showed.
//!
//! Nothing here bears on the error rate, since each look is judged on its own fresh replications.

use super::look::{Look, MOST_LOOKS};
use crate::analysis::stats::{Evidence, REPLICATIONS_TO_DISAGREE, Tails, student_quantile};
use crate::base::limits;
use crate::engine::RunOptions;

/// Standard errors to spare: a test sized with them passes about 9 times in 10.
const SPARE_ERRORS: f64 = 1.8;
/// The standard errors to spare in a look that is cheap, or has no other to fall back on.
const AMPLE_ERRORS: f64 = 3.5;
/// A look is at least this many times as long as the one that failed to decide.
const LEAST_GROWTH: f64 = 2.0;
/// A look that would take more of the budget than this takes it all, as the rest could not pay for a longer one.
const MOST_OF_BUDGET: f64 = 0.4;
const WARMUP_SHARE: f64 = 0.05;
/// The growth where too little was measured to show a spread.
const BLIND_GROWTH: f64 = 100.0;
/// A few replications misjudge the spread, so the look that they size is held to this many attempts.
const SCOUTING_ATTEMPTS: f64 = 1.5e6;

/// The size of the next look, or `None` if no look is left that has a fair chance to decide.
pub fn next_look(last: &Look, first: &RunOptions, attempts_left: f64) -> Option<RunOptions> {
    if last.number == MOST_LOOKS {
        return None;
    }
    let replications = first.replications.max(REPLICATIONS_TO_DISAGREE);
    // The added attempts keep a look that saw next to none from promising that time is free.
    let attempts_per_s = (last.results.attempts + 3) as f64 / last.measured_s();
    let least_warmup_s = first.warmup_s.unwrap_or(0.0);
    let duration_for = |attempts: f64| {
        let whole_s = attempts / attempts_per_s / replications as f64;
        (whole_s / (1.0 + WARMUP_SHARE)).min(whole_s - least_warmup_s)
    };
    let longest_s = limits::DURATION_S.min(limits::BSS_SECONDS / last.results.bss.len() as f64 / 2.0);
    let affordable_s = duration_for(attempts_left).min(longest_s);
    let duration_to_decide = |spare_errors| {
        let outlook = Outlook { tails: last.tails_at(last.number + 1), replications, spare_errors };
        outlook.growth_to_decide(last) * last.measured_s() / replications as f64
    };

    let duration_s = if last.options.replications < replications {
        let scouting_s = duration_to_decide(AMPLE_ERRORS).min(duration_for(SCOUTING_ATTEMPTS));
        scouting_s.max(last.options.duration_s).min(affordable_s)
    } else if duration_to_decide(0.0) > affordable_s {
        return None;
    } else {
        let is_final = last.number + 1 == MOST_LOOKS;
        let spare_errors = if is_final { AMPLE_ERRORS } else { SPARE_ERRORS };
        let wanted_s = duration_to_decide(spare_errors).max(LEAST_GROWTH * last.options.duration_s);
        if is_final || wanted_s < MOST_OF_BUDGET * affordable_s { wanted_s.min(affordable_s) } else { affordable_s }
    };
    let duration_s = two_digits(duration_s);
    let warmup_s = Some(least_warmup_s.max(duration_s * WARMUP_SHARE));
    let next = RunOptions { duration_s, warmup_s, replications, ..first.clone() };
    let sees_more = duration_s * replications as f64 > last.measured_s();
    (sees_more && next.check(last.results.bss.len()).is_ok()).then_some(next)
}

/// Rounds down to a duration that reads well.
fn two_digits(seconds: f64) -> f64 {
    let exponent = libm::log10(seconds).floor() as i32 - 1;
    let scale = 10f64.powi(exponent.saturating_abs());
    if exponent < 0 { (seconds * scale).floor() / scale } else { (seconds / scale).floor() * scale }
}

/// The tests that the next look will face. A growth is its measured time over that of the last.
struct Outlook {
    tails: Tails,
    replications: usize,
    spare_errors: f64,
}

impl Outlook {
    fn growth_to_decide(&self, last: &Look) -> f64 {
        let all_agree = last.evidence().map(|evidence| self.growth_to_agree(evidence)).fold(0.0, f64::max);
        last.evidence().filter_map(|evidence| self.growth_to_disagree(evidence)).fold(all_agree, f64::min)
    }

    /// The part of the difference that noise does not explain.
    fn evident_distance(&self, evidence: &Evidence) -> Option<f64> {
        Some((evidence.difference()?.abs() - evidence.uncertainty(self.tails.disagree)?).max(0.0))
    }

    fn growth_to_agree(&self, evidence: &Evidence) -> f64 {
        match self.evident_distance(evidence).map(|distance| (distance - evidence.start_bias).max(0.0)) {
            Some(distance) => self.growth_to_fit(evidence, evidence.margin - distance, self.tails.agree, 0.0),
            None if evidence.exact.is_none() => 0.0,
            None => BLIND_GROWTH,
        }
    }

    fn growth_to_disagree(&self, evidence: &Evidence) -> Option<f64> {
        self.evident_distance(evidence).filter(|&distance| distance > 0.0)?;
        let (room, bias_errors) = (evidence.difference()?.abs() - evidence.margin, (self.replications as f64).sqrt());
        let for_noise = self.growth_to_fit(evidence, room, self.tails.disagree, bias_errors);
        // Noise falls with the root of the growth, and the start's bias with the growth. Both must fit in the room.
        let for_start = if room > 0.0 { evidence.start_bias / room } else { 0.0 };
        Some(((for_noise.sqrt() + (for_noise + 4.0 * for_start).sqrt()) / 2.0).powi(2))
    }

    /// The growth at which a test's uncertainty, and some more standard errors, fit in `room`.
    fn growth_to_fit(&self, evidence: &Evidence, room: f64, tail: f64, more_errors: f64) -> f64 {
        let Some(error) = evidence.measured.standard_error().filter(|_| room > 0.0) else { return f64::INFINITY };
        let errors = student_quantile(self.replications - 1, tail) + more_errors + self.spare_errors;
        (errors * error / room).powi(2).max((1.0 + self.spare_errors) * evidence.unseen(tail) / room)
    }
}
