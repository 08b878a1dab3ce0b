//! A trace as a table, with a column for every field that any event has.

use std::io::{self, Write};
use std::sync::Arc;

use super::fields::{Field, Names};
use super::form::{Form, Setting};
use super::window::Span;
use crate::engine::trace::Record;
use crate::present::output::escape::csv_text;

const HEADER: &str = "t_us,event,bss,kind,station,duration_us,tx_power_dbm,sinr_db,decoded,mcs,mpdus,mpdus_decoded,\
                      slots,cw,first_boundary_us,node,until_us,obss_pd_dbm,delivered_bits,packets,cause,\
                      interference_dbm,history,direction,category,intra_bss,bandwidth_mhz,lowest_channel,\
                      highest_channel,sequence_numbers,lost_mpdus";

pub struct CsvRows {
    names: Arc<Names>,
    span: Span,
}

impl CsvRows {
    pub fn new(setting: &Setting) -> CsvRows {
        CsvRows { names: setting.names.clone(), span: setting.span_of_records() }
    }
}

impl Form for CsvRows {
    fn begin(&mut self, out: &mut dyn Write) -> io::Result<()> {
        writeln!(out, "{HEADER}")
    }

    fn record(&mut self, out: &mut dyn Write, record: Record) -> io::Result<()> {
        if !self.span.contains(record.time) {
            return Ok(());
        }
        let fields = self.names.fields(&record);
        let cells = HEADER.split(',').map(|column| match fields.iter().find(|(name, _)| *name == column) {
            None | Some((_, Field::Null)) => String::new(),
            Some((_, Field::Text(text))) => csv_text(text),
            Some((_, field)) => serde_json::json!(field).to_string(),
        });
        // Each row goes through memory, since a CSV writer straight to the file would flush it after every row.
        let mut row = csv::WriterBuilder::new().buffer_capacity(256).from_writer(Vec::new());
        row.write_record(cells)?;
        out.write_all(&row.into_inner().map_err(|failure| failure.into_error())?)
    }
}
