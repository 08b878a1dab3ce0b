//! What one contender's mechanism and policies are made from.

use std::sync::Arc;

use crate::control::{Access, Needs};
use crate::engine::frame::sightings::Watched;
use crate::scenario::Profile;
use crate::scenario::traffic::Category;
use crate::wifi::StreamName;
use crate::wifi::phy::Channels;

pub struct ControlPlan {
    /// The name, the settings and the rule of its node.
    pub node_name: Box<str>,
    pub profile: Arc<Profile>,
    pub access: Arc<Access>,
    pub needs: Needs,
    pub category: Category,
    pub stream: StreamName,
    pub watched: Box<[Watched]>,
    /// The channels that its radio listens on.
    pub channels: Channels,
}
