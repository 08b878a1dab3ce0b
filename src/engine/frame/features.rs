//! What a group uses beyond saturated downlinks in the paper's world.
//!
//! Code for a feature runs only in the groups that have it. Each short cut lists the features that it supports, so a
//! new one turns every short cut off until it has been taught to them.

bitflags::bitflags! {
    #[derive(Clone, Copy, Debug, PartialEq, Eq)]
    pub struct Features: u32 {
        /// More than one access category.
        const CATEGORIES = 1 << 0;
        /// The nodes of some BSS overhear each other, as they do where several contend.
        const RIVALS = 1 << 1;
        /// An overheard frame keeps the medium busy, whatever the sum of all.
        const FRAME_SENSING = 1 << 2;
        /// It matters who has detected a preamble.
        const PREAMBLES = 1 << 3;
        /// A radio stays on the first preamble that it detects.
        const LOCK = 1 << 4;
        /// Some thresholds may move during a run.
        const TUNING = 1 << 5;
        /// Some contender has a policy besides its mechanism, or a mechanism that learns from outcomes.
        const POLICIES = 1 << 6;
        /// Some TXOP limit is above 0.
        const BURSTS = 1 << 7;
        /// Some queue can run empty, since it has a load or its flows start and stop.
        const QUEUES = 1 << 8;
        /// The packets of some flow differ in size.
        const SIZES = 1 << 9;
        /// Some result depends on the numbers of packets, through their own tries or a Block Ack window.
        const NUMBERING = 1 << 10;
        /// Some scheduler remembers how exchanges went.
        const SCHEDULING = 1 << 11;
        /// Some BSS has secondary channels.
        const BONDING = 1 << 12;
        /// Control frames have a rate, and so need that rate's SINR.
        const CONTROL_RATES = 1 << 13;
        /// Some contender looks at other BSSs' TXOPs when it starts its own.
        const WATCHING = 1 << 14;
        /// Some radio remembers the frames that it has ignored.
        const IGNORED_FRAMES = 1 << 15;
        /// Some choice goes by the power that a radio has had the time to notice.
        const NOTICED_POWER = 1 << 16;
    }
}

impl Features {
    /// Whether any of some features is in use.
    #[inline(always)]
    pub fn has(self, any: Features) -> bool {
        self.bits() & any.bits() != 0
    }

    #[inline(always)]
    pub fn are_among(self, supported: Features) -> bool {
        self.bits() & !supported.bits() == 0
    }
}
