//! Path loss, rates, frame durations, and the network of nodes and flows that they apply to.
//!
//! A [`Network`] numbers the nodes of a deployment, and `flows` lists its flows and contenders. A loss is the sum of
//! `path_loss`, `walls` and `shadowing`. [`Neighbours`] finds which BSSs are in reach of each other, with `panorama` to
//! speed that up among many walls. `rates` and `frames` say what a link can send, and how long that takes.

mod applications;
mod association;
mod flows;
mod frames;
mod neighbours;
mod network;
mod panorama;
mod path_loss;
mod rates;
mod shadowing;
mod walls;

pub use applications::Application;
pub use association::join_strongest;
pub use flows::{Contender, FlowSpec, SourceSpec, StreamName, fair_level};
pub use frames::{Frames, Sequence};
pub use neighbours::{Neighbours, Reach};
pub use network::{LossTerms, Network};
pub use path_loss::range_m;
pub use rates::{Ends, HEADER_SINR, Rate, Rates, control_sinr, least_signal};
