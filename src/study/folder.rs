//! A result folder, and whose work it holds.

use std::fs;
use std::path::{Path, PathBuf};

use super::definition::{Changes, LABELS, Study};
use super::file_names::{
    FLOWS_FILE, PARTIAL_FOLDER, RESULTS_FILE, STUDY_FILE, SUMMARY_FILE, TOTALS_FILE, WARNINGS_FILE,
};
use super::flow_rows::{self, FlowRow};
use super::journal::{self, VERSION};
use super::rows::{self, DropRows};
use super::shard::Shard;
use super::{keys, traces};
use crate::base::error::{Error, Result, refuse};
use crate::present::output::file::OutputFile;
use crate::present::output::json;
use crate::scenario::input::{Document, retain, text};

pub struct Folder {
    pub path: PathBuf,
    pub study: Study,
    /// While the number of drops is being raised: those at each point that `results.csv` has already.
    pub earlier_drops: u64,
}

impl Folder {
    /// Opens the folder of a study that has been begun.
    pub fn open(path: &Path) -> Result<Folder> {
        let file = path.join(STUDY_FILE);
        if !file.is_file() {
            refuse!(
                "{} holds no study: it has no {STUDY_FILE}; give the --out folder of a `sim batch`",
                path.display()
            );
        }
        Ok(Folder { path: path.into(), study: read_study(&file)?, earlier_drops: 0 })
    }

    /// Like [`open`](Self::open), but with the raised study if more drops have been begun. That is kept among
    /// the partial work, so the finished one stays whole until they are merged.
    pub fn open_latest(path: &Path) -> Result<Folder> {
        let held = Folder::open(path)?;
        let raised = held.partial_path().join(STUDY_FILE);
        match raised.is_file().then(|| read_study(&raised)).transpose()? {
            Some(study) if study.drops > held.study.drops => {
                Ok(Folder { study, earlier_drops: held.study.drops, ..held })
            }
            _ => Ok(held),
        }
    }

    /// Makes the folder for a study, or finds it made. One that holds other work is refused untouched.
    pub fn claim(path: &Path, study: &Study) -> Result<Folder> {
        let (new, shown) = (Folder { path: path.into(), study: study.clone(), earlier_drops: 0 }, path.display());
        if path.exists() && !path.is_dir() {
            refuse!("{shown} is a file, not a folder; give another --out");
        }
        if !path.join(STUDY_FILE).exists() {
            let mut outputs = [RESULTS_FILE, SUMMARY_FILE, TOTALS_FILE, WARNINGS_FILE]
                .into_iter()
                .chain(study.run.per_flow.then_some(FLOWS_FILE));
            if let Some(name) = outputs.find(|name| path.join(name).exists()) {
                refuse!("{shown} already holds a {name} that is not this study's; give another --out");
            }
            new.write_study(path)?;
        }
        let open = || {
            Folder::open_latest(path)
                .map_err(|error| error.during(format!("{shown} holds other work; give another --out")))
        };
        let mut held = open()?;
        if held.study.identity() != study.identity_with(held.study.drops) {
            traces::check_unchanged(&study.sweep.base.traces, &held.study.resolved["traces"], path)?;
            // The keys are compared as text, since the order of a sweep's keys matters.
            let differs = |key: &&str| {
                let [theirs, ours] = [&held.study, study].map(|study| study.resolved[*key].to_string());
                !LABELS.contains(key) && *key != "drops" && theirs != ours
            };
            let key = keys::KEYS.iter().map(|key| key.name).find(differs).unwrap_or("scenario");
            refuse!("{shown} holds another study, which differs in `{key}`; give another --out");
        }
        if study.drops > held.study.drops && held.is_finished() {
            held.read_drops(|_| Ok(()))?;
            new.write_study(&new.partial()?)?;
            held = open()?;
        }
        held.check_drops(study.drops)?;
        held.check_version()?;
        held.take_report_of(study)?;
        Ok(Folder { earlier_drops: held.earlier_drops, ..new })
    }

    /// `sim report` reads the stored study, so a changed `report` has to reach it. The results stay as they are.
    fn take_report_of(&self, study: &Study) -> Result<()> {
        let report = &study.resolved["report"];
        if self.study.resolved["report"] == *report {
            return Ok(());
        }
        for file in
            [&self.path, &self.partial_path()].map(|home| home.join(STUDY_FILE)).iter().filter(|file| file.is_file())
        {
            let mut stored = Document::parse(&text::read(file)?, &text::label(file))?.value;
            stored["report"] = report.clone();
            retain(&mut stored, |key| key != "report" || !report.is_null());
            OutputFile::create(file, &[])?.fill(|out| json::write(out, &stored))?;
        }
        Ok(())
    }

    fn check_drops(&self, wanted: u64) -> Result<()> {
        let (shown, drops, earlier) = (self.path.display(), self.study.drops, self.earlier_drops);
        match () {
            _ if wanted == drops => Ok(()),
            _ if earlier > 0 => refuse!(
                "{shown} is being raised from {earlier} to {drops} drops; go on with --drops {drops}, or remove {} to \
                 give the new ones up",
                self.partial_path().display()
            ),
            _ if wanted < drops => refuse!(
                "{shown} holds this study with more drops, so it differs in `drops`; ask for {drops} or more, or give another --out"
            ),
            _ => refuse!(
                "{shown} is unfinished, and differs in `drops`; finish it with --drops {drops}, and then raise them"
            ),
        }
    }

    /// Refuses to go on with what an unknown version began, whose rows might have other columns.
    pub(super) fn check_version(&self) -> Result<()> {
        match self.study.resolved["sim_version"].as_str() {
            Some(theirs) if !journal::is_known(theirs) && !self.is_finished() => refuse!(
                "{} holds the partial work of sim version {}, and this is {VERSION}; finish it with that, or give another --out",
                self.path.display(),
                crate::scenario::input::excerpt(theirs)
            ),
            _ => Ok(()),
        }
    }

    /// Shards may all start at once, so the file appears whole and only the first one's stays.
    fn write_study(&self, home: &Path) -> Result<()> {
        let (partial, destination) = (self.partial()?, home.join(STUDY_FILE));
        traces::keep(&self.study.sweep.base.traces, &self.path)?;
        let failed = |cause| Error::writing(&destination, cause);
        let staged = tempfile::Builder::new().prefix("study-").make_in(partial, |path| fs::File::create_new(path));
        let staged = staged.map_err(failed)?.into_temp_path();
        let mut resolved = self.study.resolved.clone();
        resolved["sim_version"] = VERSION.into();
        OutputFile::create(&staged, &[])?.fill(|out| json::write(out, &resolved))?;
        match staged.persist_noclobber(&destination) {
            // Some file systems refuse the hard link that this takes. A plain rename races only with shards,
            // which write the same bytes.
            Err(refusal) if !destination.exists() => fs::rename(&refusal.path, &destination).map_err(failed),
            _ => Ok(()),
        }
    }

    /// Where in the folder the study stands, for jobs to read.
    pub fn study_path(&self) -> PathBuf {
        Path::new(if self.earlier_drops > 0 { PARTIAL_FOLDER } else { "" }).join(STUDY_FILE)
    }

    pub fn is_finished(&self) -> bool {
        !self.lacks_drops() && self.path.join(SUMMARY_FILE).is_file()
    }

    /// Whether there are drops to compute or to merge.
    pub fn lacks_drops(&self) -> bool {
        self.earlier_drops > 0 || !self.path.join(RESULTS_FILE).is_file()
    }

    /// The drops that this run of the study must compute, over all points.
    pub(super) fn drops_to_compute(&self) -> u64 {
        self.study.sweep.point_count() as u64 * (self.study.drops - self.earlier_drops)
    }

    /// The point and the drop at a place among those to compute.
    pub(super) fn drop_at(&self, place: u64) -> (usize, u64) {
        let at_each_point = self.study.drops - self.earlier_drops;
        ((place / at_each_point) as usize, self.earlier_drops + place % at_each_point)
    }

    /// Streams the drops of a finished study: point by point, and within a point drop by drop.
    pub fn read_drops(&self, visit: impl FnMut(&DropRows) -> Result<()>) -> Result<()> {
        let results = self.path.join(RESULTS_FILE);
        if !results.exists() {
            refuse!(
                "{} is not finished: it has no {RESULTS_FILE}; complete it with `sim batch` or `sim merge`",
                self.path.display()
            );
        }
        rows::read(&results, &self.study, visit)
    }

    /// Streams the flows of a finished study, if it kept them.
    pub fn read_flows(&self, visit: impl FnMut(FlowRow)) -> Result<()> {
        if self.study.run.per_flow { flow_rows::read(&self.path.join(FLOWS_FILE), &self.study, visit) } else { Ok(()) }
    }

    /// Where unmerged work is kept.
    pub(super) fn partial_path(&self) -> PathBuf {
        self.path.join(PARTIAL_FOLDER)
    }

    pub(super) fn partial(&self) -> Result<PathBuf> {
        let partial = self.partial_path();
        fs::create_dir_all(&partial).map_err(|cause| Error::writing(&self.path, cause))?;
        Ok(partial)
    }

    /// Into how many shards the work so far is split, if any has been begun.
    pub fn shard_count(&self) -> Result<Option<u64>> {
        let names = fs::read_dir(self.partial_path()).into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut counts = names.filter_map(|name| Shard::of_file_name(name.to_str()?)).map(|shard| shard.count);
        let first = counts.next();
        if let Some((first, other)) = first.zip(counts.find(|&count| Some(count) != first)) {
            refuse!("{} holds shards both of {first} and of {other}; remove one set", self.partial_path().display());
        }
        Ok(first)
    }

    /// Refuses to split the study in another way than the work so far.
    pub fn check_shard_count(&self, count: u64) -> Result<()> {
        match self.shard_count()? {
            Some(begun) if begun != count => {
                let flag = if begun == 1 { "no --shard".into() } else { format!("--shard I/{begun}") };
                refuse!(
                    "{} holds work that was begun with {flag}; go on that way, or give another --out",
                    self.path.display()
                )
            }
            _ => Ok(()),
        }
    }
}

fn read_study(file: &Path) -> Result<Study> {
    Study::parse_at(&text::read(file)?, file, &Changes::default())
}
