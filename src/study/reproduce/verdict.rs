//! A value of ours with its interval, and the one rule that sets it against a printed value.

/// Fewer drops say too little about their own spread, so they give no interval.
pub const LEAST_DROPS: u64 = 10;

const TOLERANCE_POINTS: f64 = 10.0;

pub fn rule() -> String {
    format!(
        "A percentage holds if it is within {TOLERANCE_POINTS} points of the printed one. Any other value must equal it. \
         A claim is undecided if its 95% interval has values that hold and values that fail, or if there are under \
         {LEAST_DROPS} drops, which give no interval."
    )
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Interval {
    /// There are no ends if next to no resample gives a value.
    pub ends: Option<[f64; 2]>,
    /// Whether other drops might well give no value, as when no C is clearly the best.
    pub may_be_none: bool,
}

#[derive(Clone, Copy)]
pub struct Measured {
    /// The claim's definition may give no value.
    pub value: Option<f64>,
    /// Too few drops give no interval.
    pub interval: Option<Interval>,
}

impl Measured {
    pub fn ends(self) -> Option<[f64; 2]> {
        self.interval?.ends
    }
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Verdict {
    Holds,
    Fails,
    Undecided,
}

impl Verdict {
    pub fn name(self) -> &'static str {
        match self {
            Verdict::Holds => "holds",
            Verdict::Fails => "fails",
            Verdict::Undecided => "undecided",
        }
    }
}

/// The values that count as a printed one.
#[derive(Clone, Copy)]
pub struct Target {
    printed: f64,
    tolerance: f64,
}

impl Target {
    pub fn percentage(printed: f64) -> Target {
        Target { printed, tolerance: TOLERANCE_POINTS }
    }

    pub fn exactly(printed: f64) -> Target {
        Target { printed, tolerance: 0.0 }
    }

    pub fn is_met_by(self, value: Option<f64>) -> bool {
        value.is_some_and(|value| (value - self.printed).abs() <= self.tolerance)
    }

    pub fn verdict(self, ours: Measured) -> Verdict {
        let Some(Interval { ends, may_be_none }) = ours.interval else { return Verdict::Undecided };
        let Some([low, high]) = ends else { return Verdict::Fails };
        if !self.is_met_by(Some(self.printed.clamp(low, high))) {
            Verdict::Fails
        } else if self.is_met_by(Some(low)) && self.is_met_by(Some(high)) && !may_be_none {
            Verdict::Holds
        } else {
            Verdict::Undecided
        }
    }
}

#[cfg(test)]
mod tests {
    use super::Verdict::{Fails, Holds, Undecided};
    use super::*;

    #[test]
    fn a_verdict_needs_the_whole_interval_on_one_side() {
        let (gain, best_c) = (Target::percentage(76.0), Target::exactly(-65.0));
        for (target, ends, may_be_none, expected) in [
            (gain, Some([66.0, 86.0]), false, Holds),
            (gain, Some([65.0, 80.0]), false, Undecided),
            (gain, Some([86.0, 90.0]), false, Undecided),
            (gain, Some([0.0, 99.0]), false, Undecided),
            (gain, Some([0.0, 65.0]), false, Fails),
            (gain, Some([87.0, 99.0]), true, Fails),
            (best_c, Some([-65.0, -65.0]), false, Holds),
            (best_c, Some([-65.0, -65.0]), true, Undecided),
            (best_c, Some([-70.0, -65.0]), false, Undecided),
            (best_c, None, true, Fails),
        ] {
            let ours = Measured { value: ends.map(|[low, _]| low), interval: Some(Interval { ends, may_be_none }) };
            assert_eq!(target.verdict(ours), expected, "{ends:?}, {may_be_none}");
        }
        assert_eq!(gain.verdict(Measured { value: Some(76.0), interval: None }), Undecided);
    }
}
