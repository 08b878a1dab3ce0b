//! Figures from plain data, and the HTML page that holds them.
//!
//! A [`Figure`] of panels, or a [`FloorPlan`], draws itself on a [`Canvas`] as wide as one or both columns of an IEEE
//! paper. The canvas is then written as SVG or as PDF, so the two never differ in their layout.

mod canvas;
mod colour;
mod data;
mod floor_plan;
mod font;
mod frame;
mod legend;
mod look;
mod marks;
mod page;
mod panels;
mod pdf;
mod scale;
mod svg;
mod text;

pub use canvas::{Anchor, At, Canvas, PAGE_PX};
pub use colour::{Colour, INK, WHITE, colour_of, nth_colour};
pub use data::{Axis, Bar, BoxStats, Key, LOST, Panel, Plot, Point, Reading, Series};
pub use floor_plan::{Floor, FloorPlan, Paint, Spot, Tie};
pub use look::Look;
pub use page::{Cell, Page};
pub use panels::Figure;
pub use text::TEXT_PX;
