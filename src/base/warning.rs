//! Reasons not to take a result at face value. `docs/warnings.md` lists them for users.

use std::fmt;

macro_rules! codes {
    ($($variant:ident $name:literal, $summary:literal;)*) => {
        /// A kind of [`Warning`]. Its name never changes, where the wording of a message may.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
        #[non_exhaustive]
        pub enum WarningCode {
            $(#[doc = $summary] $variant,)*
        }

        impl WarningCode {
            /// Every code.
            pub const ALL: &'static [WarningCode] = &[$(WarningCode::$variant),*];
            pub(crate) const NAMES: &'static [&'static str] = &[$($name),*];

            /// The name in the outputs, and for `--silence`.
            pub fn name(self) -> &'static str {
                match self { $(WarningCode::$variant => $name,)* }
            }

            /// What is wrong and what to do, where there is no single case to give figures for.
            pub(crate) fn summary(self) -> &'static str {
                match self { $(WarningCode::$variant => $summary,)* }
            }
        }
    };
}

codes! {
    Imported "imported", "reading another simulator's file assumed or changed something";
    UnusedKey "unused-key", "a key has no effect";
    LostSign "lost-sign", "a value seems to have lost its minus sign";
    WrongUnit "wrong-unit", "a value seems to be in another unit than its key names";
    WindowMinusOne "window-minus-one", "a window is written as the standard's CW, which is one less";
    BeyondStandard "beyond-standard", "a packet or an A-MPDU is larger than the standard allows";
    HiddenLossTerms "hidden-loss-terms", "the paper's shadowing and obstacles are added to a loss model of your own";
    NotTgax "not-tgax", "`tgax-residential` is Komondor's approximation, and not TGax's model";
    TrafficReplaced "traffic-replaced", "a BSS's own traffic leaves out keys of the scenario's";
    SharedChannel "shared-channel", "BSSs share a channel, or do not, against what their frequencies or labels suggest";
    MixedTrace "mixed-trace", "a trace has the rows of several senders, and each flow sends them all";
    SplitPackets "split-packets", "a trace's rows are a little larger than a packet, and so are cut into two";
    OutOfRange "out-of-range", "a station is too far from its AP to decode any data";
    SamePlace "same-place", "two nodes are in the same place";
    OptimisticMcs "optimistic-mcs", "a link is decoded at an MCS that its SNR could not carry";
    FixedWindow "fixed-window", "most attempts collide because the window never doubles; set mac.cw_max to 1024";
    SrNeverFits "sr-never-fits", "next to no SR TXOP fits within the TXOP that it ignores, so SR acts as DCF; \
        set sr.limit_txop to false";
    LockIn "lock-in", "runs lock in to different states for long spells, and the mean may describe none of them";
    Drift "drift", "the throughput is still drifting; lengthen the warm-up and the duration";
    Overloaded "overloaded", "a queue is overloaded, so its delays depend on the duration and on queue_packets";
    NoSteadyDelay "no-steady-delay", "a queue is at the edge of its capacity, so its delay has no steady state \
        and grows with the duration";
    NothingDelivered "nothing-delivered", "packets waited and none was delivered, which the delays leave out";
    HiddenLosses "hidden-losses", "packets were lost and have no delay; with them, a quantile would be endless";
    FewPackets "few-packets", "too few packets lie above a quantile of the delay; lengthen the duration";
    PooledQuantile "pooled-quantile", "the mean of the runs' quantiles is not the quantile of all packets together";
    UnlikeBss "unlike-bss", "BSSs differ in traffic or mechanism, so a figure over all of them in summary.csv \
        describes none; results.csv and the report keep them apart";
    PrecisionUnmet "precision-unmet", "an interval is wider than the precision that was asked for";
    NotComputed "not-computed", "a fidelity or a drop could not be computed";
    FilteredTrace "filtered-trace", "a trace's gaps may count from frames that a filter hid; export \
        frame.time_delta_displayed";
    UnmeasuredTraffic "unmeasured-traffic", "some traffic stops before the measured time, or starts after it";
}

impl WarningCode {
    pub(crate) fn named(name: &str) -> Option<WarningCode> {
        WarningCode::ALL.iter().copied().find(|code| code.name() == name)
    }
}

impl fmt::Display for WarningCode {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(self.name())
    }
}

/// A set of codes. As text, it is their names with spaces between them.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Codes(u64);

const _: () = assert!(WarningCode::ALL.len() <= u64::BITS as usize);

impl Codes {
    pub fn contains(self, code: WarningCode) -> bool {
        self.0 >> code as u32 & 1 == 1
    }

    pub fn iter(self) -> impl Iterator<Item = WarningCode> {
        WarningCode::ALL.iter().copied().filter(move |&code| self.contains(code))
    }

    pub fn is_empty(self) -> bool {
        self.0 == 0
    }

    pub fn without(self, others: Codes) -> Codes {
        Codes(self.0 & !others.0)
    }

    /// Reads the names of some codes. It passes over an unknown one, which a later version may have written.
    pub fn parse(text: &str) -> Codes {
        text.split_whitespace().filter_map(WarningCode::named).collect()
    }

    /// For each BSS, the codes of the warnings that concern it.
    pub fn by_bss<'a>(warnings: &[Warning], names: impl Iterator<Item = &'a str>) -> Vec<Codes> {
        let mut of_bss = std::collections::HashMap::<&str, Codes>::new();
        for warning in warnings {
            warning.bss.iter().for_each(|name| of_bss.entry(name).or_default().extend([warning.code]));
        }
        let general = || warnings.iter().filter(|warning| warning.bss.is_empty()).map(|warning| warning.code);
        names.map(|name| of_bss.get(name).copied().unwrap_or_default().iter().chain(general()).collect()).collect()
    }
}

impl Extend<WarningCode> for Codes {
    fn extend<I: IntoIterator<Item = WarningCode>>(&mut self, codes: I) {
        codes.into_iter().for_each(|code| self.0 |= 1 << code as u32);
    }
}

impl FromIterator<WarningCode> for Codes {
    fn from_iter<I: IntoIterator<Item = WarningCode>>(codes: I) -> Codes {
        let mut set = Codes::default();
        set.extend(codes);
        set
    }
}

impl fmt::Display for Codes {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        formatter.pad(&Vec::from_iter(self.iter().map(WarningCode::name)).join(" "))
    }
}

/// A reason not to take a result at face value.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Warning {
    /// The kind of warning.
    pub code: WarningCode,
    /// The names of the BSSs that it concerns. Empty if it concerns the whole scenario.
    pub bss: Vec<String>,
    /// A sentence that gives the figures and the fix.
    pub message: String,
}

impl Warning {
    pub(crate) fn new(code: WarningCode, message: impl Into<String>) -> Warning {
        Warning { code, bss: Vec::new(), message: message.into() }
    }

    pub(crate) fn about<'a>(self, bss: impl IntoIterator<Item = &'a str>) -> Warning {
        Warning { bss: bss.into_iter().map(String::from).collect(), ..self }
    }

    /// A copy with the name of what was being worked on before its message.
    pub(crate) fn during(&self, subject: impl fmt::Display) -> Warning {
        Warning { message: format!("{subject}: {}", self.message), ..self.clone() }
    }
}
