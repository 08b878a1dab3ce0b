//! The behaviour of `sim`, as its users see it: one file for each.

mod reference_runs;
mod support;
