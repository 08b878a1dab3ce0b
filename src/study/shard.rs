//! A share of a study's drops.

use std::fmt;
use std::str::FromStr;

use crate::base::limits;

/// Every `count`-th drop of the study, starting at `index`. So each shard gets some of every point.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shard {
    pub index: u64,
    pub count: u64,
}

impl Shard {
    pub const WHOLE: Shard = Shard { index: 0, count: 1 };

    /// How many of a study's drops are this shard's.
    pub fn size(self, total_drops: u64) -> u64 {
        total_drops.saturating_sub(self.index).div_ceil(self.count)
    }

    /// The place, among all the study's drops, of this shard's `nth`.
    pub fn place_of(self, nth: u64) -> u64 {
        self.index + nth * self.count
    }

    pub fn file_name(self) -> String {
        format!("shard-{}-of-{}", self.index, self.count)
    }

    pub fn of_file_name(name: &str) -> Option<Shard> {
        name.strip_prefix("shard-")?.replace("-of-", "/").parse().ok()
    }
}

impl fmt::Display for Shard {
    fn fmt(&self, formatter: &mut fmt::Formatter) -> fmt::Result {
        write!(formatter, "{}/{}", self.index, self.count)
    }
}

impl FromStr for Shard {
    type Err = String;

    fn from_str(text: &str) -> Result<Shard, String> {
        let read = |(index, count): (&str, &str)| {
            Some(Shard { index: index.trim().parse().ok()?, count: count.trim().parse().ok()? })
        };
        let shard = text
            .split_once('/')
            .and_then(read)
            .filter(|shard| shard.index < shard.count && shard.count <= limits::SHARDS);
        shard.ok_or_else(|| {
            format!("expected I/N, such as 0/4, with I from 0 to N - 1 and N up to the limit of {}", limits::SHARDS)
        })
    }
}
