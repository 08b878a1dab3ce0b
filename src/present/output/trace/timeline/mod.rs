//! A trace as a picture, with a lane for each contender. It holds a bounded number of marks until the run ends.

mod content;
mod draw;
mod mark;
mod page;

use std::io::{self, Write};

use super::form::Form;
use crate::engine::trace::Record;
pub use content::Timeline;

impl Form for Timeline {
    fn record(&mut self, _: &mut dyn Write, record: Record) -> io::Result<()> {
        self.read(record);
        Ok(())
    }

    fn end(&mut self, out: &mut dyn Write) -> io::Result<()> {
        self.finish();
        let picture = draw::Picture::of(self);
        if self.is_page { page::write(out, self, &picture) } else { picture.write(out) }
    }

    fn notes(&self) -> Vec<String> {
        self.left_out()
    }
}
