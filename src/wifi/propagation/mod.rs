//! The loss between two places, which is the sum of `path_loss`, `walls` and `shadowing`. Among many walls, `panorama`
//! finds quickly which places can reach each other at all.

pub mod panorama;
pub mod path_loss;
pub mod shadowing;
pub mod walls;
