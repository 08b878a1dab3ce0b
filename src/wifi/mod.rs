//! The network that the chain and the engines run: its PHYs, its losses, its nodes and flows, and its sources of traffic.
//!
//! A [`Network`] numbers the nodes of a deployment, and `flows` lists its flows and contenders. `propagation` gives the
//! losses, from which [`Neighbours`] finds the BSSs that are in reach of each other. `phy` has the standard's figures,
//! `rates` and `frames` say what a link can send and how long that takes, and `applications` what there is to send.

mod applications;
mod association;
mod flows;
mod frames;
mod neighbours;
mod network;
pub mod phy;
mod propagation;
mod rates;

pub use applications::Application;
pub use association::join_strongest;
pub use flows::{Contender, FlowSpec, SourceSpec, StreamName, fair_level};
pub use frames::{Frames, Sequence};
pub use neighbours::{Neighbours, Reach};
pub use network::{LossTerms, Network};
pub use propagation::path_loss::range_m;
pub use rates::{Ends, HEADER_SINR, Rate, Rates, control_sinr, least_signal};
