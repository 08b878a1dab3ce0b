//! The behaviour of `sim`, as its users see it: one file for each.

mod support;
