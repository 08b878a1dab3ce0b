//! The drops that a finished folder already had when their number was raised.

use std::fs::File;
use std::path::PathBuf;

use csv::StringRecord;

use super::cells::{damaged, widened};
use super::file_names::RESULTS_FILE;
use super::folder::Folder;
use crate::base::error::Result;

/// Copies the rows of the earlier drops out of `results.csv` or `flows.csv`, point by point.
pub struct EarlierDrops<'a> {
    folder: &'a Folder,
    path: PathBuf,
    records: std::iter::Peekable<csv::StringRecordsIntoIter<File>>,
    width: usize,
}

impl<'a> EarlierDrops<'a> {
    pub fn open(folder: &'a Folder, file: &str, columns: &[String]) -> Result<EarlierDrops<'a>> {
        let path = folder.path.join(file);
        let mut reader = csv::Reader::from_path(&path).map_err(|cause| damaged(&path, cause))?;
        let header = reader.headers().map_err(|cause| damaged(&path, cause))?;
        if !header.iter().eq(columns.iter().take(header.len())) {
            return Err(damaged(&path, "it has other columns"));
        }
        Ok(EarlierDrops { folder, path, records: reader.into_records().peekable(), width: columns.len() })
    }

    /// Copies the earlier drops of one point. Points must be asked for in their order. Later drops, which a merge that
    /// was cut short may have put into the file, are passed over.
    pub fn copy(&mut self, point: usize, mut put: impl FnMut(&[u8]) -> Result<()>) -> Result<()> {
        let (cells, mut last_drop) = (self.folder.study.sweep.cells(point), None);
        let is_own = |record: &StringRecord| record.iter().take(cells.len()).eq(&cells);
        while let Some(record) = self.records.next_if(|next| next.as_ref().map_or(true, is_own)) {
            let record = record.map_err(|cause| damaged(&self.path, cause))?;
            let drop = record.get(cells.len()).and_then(|drop| drop.parse::<u64>().ok());
            if drop.is_some_and(|drop| drop < self.folder.earlier_drops) {
                last_drop = drop;
                put(&widened([&record], self.width))?;
            }
        }
        // Only in `results.csv` does every drop have rows.
        match last_drop == Some(self.folder.earlier_drops - 1) || !self.path.ends_with(RESULTS_FILE) {
            true => Ok(()),
            false => Err(damaged(&self.path, format!("it lacks drops of point {point}"))),
        }
    }
}
