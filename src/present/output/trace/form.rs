//! What each form of a trace must do, and what it is told of the run.

use std::io::{self, Write};
use std::sync::Arc;

use super::fields::Names;
use super::window::{Span, TraceWindow};
use crate::base::error::Result;
use crate::base::units::Time;
use crate::engine::trace::Record;
use crate::engine::{Fidelity, MeasuredTime, RunOptions};
use crate::scenario::Deployment;
use crate::wifi::Network;

/// One way to write a trace. It is given every record, since those outside its window say what is under way within.
pub trait Form: Send {
    fn begin(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    fn record(&mut self, out: &mut dyn Write, record: Record) -> io::Result<()>;

    /// Writes whatever follows the last record.
    fn end(&mut self, _: &mut dyn Write) -> io::Result<()> {
        Ok(())
    }

    /// What had to be left out.
    fn notes(&self) -> Vec<String> {
        Vec::new()
    }
}

/// The run that is traced, and the part of it that is wanted.
pub struct Setting<'a> {
    pub(super) title: &'a str,
    pub(super) names: Arc<Names>,
    pub(super) fidelity: Fidelity,
    pub(super) measured: Span,
    pub(super) window: Option<TraceWindow>,
    pub(super) span: Span,
}

impl<'a> Setting<'a> {
    pub fn new(
        title: &'a str,
        deployment: &Deployment,
        options: &RunOptions,
        window: Option<TraceWindow>,
    ) -> Result<Setting<'a>> {
        let MeasuredTime { start, end } = MeasuredTime::new(options);
        let measured = Span { start, end };
        let span = Span::within(window, measured.end)?;
        let names = Arc::new(Names::of(Network::new(deployment.clone())));
        Ok(Setting { title, names, fidelity: options.fidelity, measured, window, span })
    }

    /// Without an END, records go on past the run's end, to the outcome of the TXOPs that straddle it.
    pub(super) fn span_of_records(&self) -> Span {
        if self.window.is_some_and(|window| window.end.is_some()) {
            self.span
        } else {
            Span { end: Time::NEVER, ..self.span }
        }
    }
}
