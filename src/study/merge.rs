//! Joins the shards of a study into `results.csv` and `summary.csv`.

use std::fs::{self, File};
use std::io::{BufWriter, Write};

use super::folder::{Folder, RESULTS_FILE, SUMMARY_FILE};
use super::journal::{self, Cursor};
use super::rows;
use super::shard::Shard;
use super::summary::{self, Failures};
use crate::error::{Error, Result, refuse};

/// About how much of the shards is in memory at once.
const BYTES_AT_ONCE: u64 = 16 << 20;

/// Finishes a study whose shards are all done, and then removes them. It can be stopped and run again
/// at any point, and changes nothing in a finished folder.
pub fn merge(folder: &Folder) -> Result<Failures> {
    let (results, summary) = (folder.path.join(RESULTS_FILE), folder.path.join(SUMMARY_FILE));
    let summarise = |out: &mut dyn Write| summary::write(&folder.study, &results, out, &summary);
    if folder.is_finished() && !folder.partial_path().exists() {
        return summarise(&mut std::io::sink());
    }
    folder.check_version()?;
    let count = if results.exists() { None } else { Some(check_complete(folder)?) };
    let lock = journal::lock(&folder.partial()?.join("merge.lock"), "the merge")?;
    if let Some((count, bytes)) = count {
        publish(folder, RESULTS_FILE, |out| interleave(folder, count, bytes, out))?;
    }
    let failures = publish(folder, SUMMARY_FILE, summarise)?;
    drop(lock);
    let partial = folder.partial_path();
    fs::remove_dir_all(&partial).map_err(|cause| Error::writing(&partial, cause))?;
    Ok(failures)
}

/// A shard, the drops that it has done, and all that it has to do.
type Standing = (Shard, u64, u64);

/// The shards that lack drops, and the bytes in all shards.
pub fn unfinished_shards(folder: &Folder, count: u64) -> Result<(Vec<Standing>, u64)> {
    let (mut unfinished, mut bytes) = (Vec::new(), 0);
    for shard in (0..count).map(|index| Shard { index, count }) {
        let (path, size) = (folder.partial_path().join(shard.file_name()), shard.size(folder.study.total_drops()));
        let done = match path.exists() {
            true => Cursor::new(&path, &folder.study)?.read(size, |rows| bytes += rows.len() as u64)?,
            false => 0,
        };
        unfinished.extend((done < size).then_some((shard, done, size)));
    }
    Ok((unfinished, bytes))
}

/// The number of shards and their bytes, if none lacks a drop.
fn check_complete(folder: &Folder) -> Result<(u64, u64)> {
    const MOST_NAMED: usize = 100;
    let shown = folder.path.display();
    let Some(count) = folder.shard_count()? else {
        refuse!("{shown}: all shards are missing, since none has been begun; run them with `sim batch --shard I/N`");
    };
    let (unfinished, bytes) = unfinished_shards(folder, count)?;
    if unfinished.is_empty() {
        return Ok((count, bytes));
    }
    let describe = |&(shard, done, size): &Standing| match done {
        0 => shard.to_string(),
        _ => format!("{shard} ({done} of {size} drops done)"),
    };
    let mut names: Vec<String> = unfinished.iter().take(MOST_NAMED).map(describe).collect();
    names.extend((unfinished.len() > MOST_NAMED).then(|| format!("and {} more", unfinished.len() - MOST_NAMED)));
    refuse!(
        "{shown}: shards are missing or unfinished: {}; run each with `sim batch STUDY --out DIR --shard I/N`, then merge again",
        names.join(", ")
    );
}

/// Writes the drops in the study's order, which takes one from each shard in turn.
fn interleave(folder: &Folder, count: u64, bytes: u64, out: &mut dyn Write) -> Result<()> {
    let (study, total) = (&folder.study, folder.study.total_drops());
    let mut put =
        |bytes: &[u8]| out.write_all(bytes).map_err(|cause| Error::writing(&folder.path.join(RESULTS_FILE), cause));
    put(&rows::header(study))?;
    let cursor = |index| Cursor::new(&folder.partial_path().join(Shard { index, count }.file_name()), study);
    let mut cursors = (0..count.min(total)).map(cursor).collect::<Result<Vec<_>>>()?;
    let turns = total.div_ceil(count);
    let turns_at_once = (turns / bytes.div_ceil(BYTES_AT_ONCE)).max(1);
    for first_turn in (0..turns).step_by(turns_at_once as usize) {
        let mut by_shard = vec![Vec::new(); cursors.len()];
        for ((cursor, drops), index) in cursors.iter_mut().zip(&mut by_shard).zip(0..) {
            let left = Shard { index, count }.size(total).saturating_sub(first_turn);
            cursor.read(turns_at_once.min(left), |rows| drops.push(rows.to_vec()))?;
        }
        for turn in 0..by_shard[0].len() {
            by_shard.iter().filter_map(|drops| drops.get(turn)).try_for_each(|rows| put(rows))?;
        }
    }
    Ok(())
}

/// Writes a file among the partial work, and moves it into the folder once it is safely on disk. What
/// a crash leaves of it is thus replaced by the next try, and is never seen beside the results.
fn publish<T>(folder: &Folder, name: &str, write: impl FnOnce(&mut dyn Write) -> Result<T>) -> Result<T> {
    let (staged, destination) = (folder.partial_path().join(name), folder.path.join(name));
    let failed = |cause| Error::writing(&destination, format!("{cause}; the same command resumes from here"));
    let mut out = BufWriter::new(File::create(&staged).map_err(failed)?);
    let outcome = write(&mut out).and_then(|value| {
        out.flush()
            .and_then(|()| out.get_ref().sync_all())
            .and_then(|()| fs::rename(&staged, &destination))
            .map_err(failed)?;
        Ok(value)
    });
    if outcome.is_err() {
        // The disk may be full, so the room is given back.
        let _ = fs::remove_file(&staged);
    }
    outcome
}
