//! Joins the shards of a study into `results.csv`, and publishes what follows from that.

use std::fs::{self, File};
use std::io::{self, BufWriter, Write};
use std::path::PathBuf;

use super::earlier::EarlierDrops;
use super::file_names::{FLOWS_FILE, RESULTS_FILE, STUDY_FILE, SUMMARY_FILE};
use super::folder::Folder;
use super::journal::Cursor;
use super::shard::Shard;
use super::summary::{self, DERIVED_FILES};
use super::{cells, compute, flow_rows, rows};
use crate::base::error::{Error, Result, refuse};
use crate::base::warning::Warning;

/// About how much of the shards is in memory at once.
const BYTES_AT_ONCE: u64 = 16 << 20;

/// Finishes a study whose shards are all done, removes them, and returns its warnings. It can be stopped
/// and run again at any point. In a finished folder it only adds the files that an earlier version did not write.
pub fn merge(folder: &Folder) -> Result<Vec<Warning>> {
    let has = |name: &str| folder.path.join(name).exists();
    let has_all = DERIVED_FILES.into_iter().all(has) && !folder.partial_path().exists();
    // A finished folder that cannot be written to still opens.
    if folder.is_finished() && (has_all || folder.partial().is_err()) {
        return summary::write(folder, [&mut io::sink(), &mut io::sink(), &mut io::sink()]);
    }
    folder.check_version()?;
    let shards = folder.lacks_drops().then(|| check_complete(folder)).transpose()?;
    let lock = super::lock::lock(&folder.partial()?.join("merge.lock"), "the merge")?;
    if let Some((count, bytes)) = shards {
        // The results go last, since a folder that has them counts as having all its drops.
        let of_flows = folder.study.run.per_flow.then(|| (FLOWS_FILE, flow_rows::column_names(&folder.study), 1));
        let mut files = Vec::new();
        for (name, columns, part) in of_flows.into_iter().chain([(RESULTS_FILE, rows::column_names(&folder.study), 0)])
        {
            let mut file = Staged::create(folder, name)?;
            interleave(folder, (count, bytes), Part { name, columns, index: part }, &mut file.out)?;
            files.push(file);
        }
        if folder.earlier_drops > 0 {
            // The folder counts as unfinished from here until its summary covers the new drops.
            _ = fs::remove_file(folder.path.join(SUMMARY_FILE));
        }
        files.into_iter().try_for_each(Staged::publish)?;
        if folder.earlier_drops > 0 {
            let study = folder.path.join(STUDY_FILE);
            fs::rename(folder.partial_path().join(STUDY_FILE), &study)
                .map_err(|cause| Error::writing(&study, cause))?;
        }
    }
    let are_stale = !has(SUMMARY_FILE);
    let [totals, warnings, summary] = DERIVED_FILES.map(|name| Staged::create(folder, name));
    let mut derived = [totals?, warnings?, summary?];
    let warnings = summary::write(folder, derived.each_mut().map(|file| &mut file.out as &mut dyn Write))?;
    derived.into_iter().filter(|file| are_stale || !file.destination.exists()).try_for_each(Staged::publish)?;
    drop(lock);
    let partial = folder.partial_path();
    fs::remove_dir_all(&partial).map_err(|cause| Error::writing(&partial, cause))?;
    Ok(warnings)
}

/// A shard, the drops that it has done, and all that it has to do.
type Standing = (Shard, u64, u64);

/// The shards that lack drops, and the bytes in all shards.
pub fn unfinished_shards(folder: &Folder, count: u64) -> Result<(Vec<Standing>, u64)> {
    let (mut unfinished, mut bytes) = (Vec::new(), 0);
    for shard in (0..count).map(|index| Shard { index, count }) {
        let (path, size) = (folder.partial_path().join(shard.file_name()), shard.size(folder.drops_to_compute()));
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

/// One of the files that the drops' records hold the lines of.
struct Part {
    name: &'static str,
    columns: Vec<String>,
    /// The file's place among the parts of a record.
    index: usize,
}

/// Writes the drops in the study's order, which takes one from each of `count` shards in turn.
fn interleave(folder: &Folder, (count, bytes): (u64, u64), part: Part, out: &mut dyn Write) -> Result<()> {
    let (study, total) = (&folder.study, folder.drops_to_compute());
    let mut put =
        |bytes: &[u8]| out.write_all(bytes).map_err(|cause| Error::writing(&folder.path.join(part.name), cause));
    put(&cells::lines([part.columns.clone()]))?;
    let mut earlier =
        (folder.earlier_drops > 0).then(|| EarlierDrops::open(folder, part.name, &part.columns)).transpose()?;
    let mut places = (0..total).map(|place| folder.drop_at(place));
    let mut put_drop = |rows: &Vec<u8>| {
        if let (Some((point, drop)), Some(earlier)) = (places.next(), &mut earlier)
            && drop == folder.earlier_drops
        {
            earlier.copy(point, &mut put)?;
        }
        put(&cells::filled_up(rows, part.columns.len()))
    };
    let cursor = |index| Cursor::new(&folder.partial_path().join(Shard { index, count }.file_name()), study);
    let mut cursors = (0..count.min(total)).map(cursor).collect::<Result<Vec<_>>>()?;
    let turns = total.div_ceil(count);
    let turns_at_once = (turns / bytes.div_ceil(BYTES_AT_ONCE)).max(1);
    for first_turn in (0..turns).step_by(turns_at_once as usize) {
        let mut by_shard = vec![Vec::new(); cursors.len()];
        for ((cursor, drops), index) in cursors.iter_mut().zip(&mut by_shard).zip(0..) {
            let left = Shard { index, count }.size(total).saturating_sub(first_turn);
            cursor.read(turns_at_once.min(left), |record| drops.push(compute::split(record)[part.index].to_vec()))?;
        }
        for turn in 0..by_shard[0].len() {
            by_shard.iter().filter_map(|drops| drops.get(turn)).try_for_each(&mut put_drop)?;
        }
    }
    Ok(())
}

/// A file that is written among the partial work, and moved into the folder once it is safely on disk. What
/// a crash leaves of it is thus replaced by the next try, and is never seen beside the results.
struct Staged {
    out: BufWriter<File>,
    path: PathBuf,
    destination: PathBuf,
}

impl Staged {
    fn create(folder: &Folder, name: &str) -> Result<Staged> {
        let (path, destination) = (folder.partial_path().join(name), folder.path.join(name));
        let file = File::create(&path).map_err(|cause| Error::writing(&destination, cause))?;
        Ok(Staged { out: BufWriter::new(file), path, destination })
    }

    fn publish(mut self) -> Result<()> {
        let written = self.out.flush().and_then(|()| self.out.get_ref().sync_all());
        let moved = written.and_then(|()| fs::rename(&self.path, &self.destination));
        moved.map_err(|cause| Error::writing(&self.destination, format!("{cause}; the same command resumes from here")))
    }
}

impl Drop for Staged {
    /// The disk may be full, so the room of a file that was not published is given back.
    fn drop(&mut self) {
        _ = fs::remove_file(&self.path);
    }
}
