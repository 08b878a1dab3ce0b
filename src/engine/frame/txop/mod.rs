//! What happens between a grant and the next backoff.
//!
//! A [`Procedure`] is one TXOP. The loop calls it whenever one of its frames starts or ends, and it answers with its next
//! [`Step`]. It reaches the other [`Parts`] through their methods, and knows of no other TXOP.
//!
//! [`SingleUser`] is the procedure of 802.11's ordinary TXOP: one `exchange` with one receiver, or a burst of them. Its
//! `opening` turns a grant into the first exchange, a `shape` is what is chosen for one, and `width` has the rules for
//! secondary channels.

mod exchange;
mod opening;
mod shape;
mod single_user;
mod width;

pub use exchange::Exchange;
pub use opening::{Opening, collide_internally, open};
pub use single_user::SingleUser;

use super::parts::Parts;
use super::plan::GroupPlan;
use crate::base::units::Time;

#[derive(Clone, Copy)]
pub enum Step {
    /// Its next PPDUs start then.
    SendAt(Time),
    /// It has nothing on the air, and waits for an answer that will not come.
    AwaitUntil(Time),
    /// An exchange is over, and is to be settled once the frames of this instant have left the air.
    Settle,
    Done,
}

/// A new TXOP is first asked to [`send`](Self::send).
pub trait Procedure {
    /// Hands the medium its PPDUs, which start now, and returns when they end.
    fn send(&mut self, parts: &mut Parts, plan: &GroupPlan) -> Time;

    /// Its PPDUs, or its wait, end now. Those PPDUs are still on the air, as are all others that end now.
    fn go_on(&mut self, parts: &mut Parts, plan: &GroupPlan) -> Step;

    /// A radio that was to answer it has turned to a stronger frame, at the instant at which it was engaged.
    fn lose_receiver(&mut self, now: Time, plan: &GroupPlan) -> Step;

    fn settle(&mut self, parts: &mut Parts, plan: &GroupPlan) -> Step;

    /// By when all that it has begun is over, with whatever may start a SIFS after that.
    fn latest_end(&self, plan: &GroupPlan) -> Time;
}
