//! A result folder, and whose work it holds.

use std::fs;
use std::io::ErrorKind;
use std::path::{Path, PathBuf};

use super::definition::{Changes, LABELS, Study};
use super::keys;
use super::rows::{self, DropRows};
use super::shard::Shard;
use crate::error::{Error, Result, refuse};
use crate::input::text;
use crate::output::file::OutputFile;
use crate::output::json;

pub const STUDY_FILE: &str = "study.json";
pub const RESULTS_FILE: &str = "results.csv";
pub const SUMMARY_FILE: &str = "summary.csv";
const VERSION: &str = env!("CARGO_PKG_VERSION");

pub struct Folder {
    pub path: PathBuf,
    pub study: Study,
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
        Ok(Folder { path: path.into(), study: Study::parse(&text::read(&file)?, &file, &Changes::default())? })
    }

    /// Makes the folder for a study, or finds it made. One that holds other work is refused untouched.
    pub fn claim(path: &Path, study: &Study) -> Result<Folder> {
        let (folder, shown) = (Folder { path: path.into(), study: study.clone() }, path.display());
        if path.exists() && !path.is_dir() {
            refuse!("{shown} is a file, not a folder; give another --out");
        }
        if !path.join(STUDY_FILE).exists() {
            if let Some(name) = [RESULTS_FILE, SUMMARY_FILE].into_iter().find(|name| path.join(name).exists()) {
                refuse!("{shown} already holds a {name} that is not this study's; give another --out");
            }
            folder.write_study()?;
        }
        let held = Folder::open(path)
            .map_err(|error| error.during(format!("{shown} holds other work; give another --out")))?;
        if held.study.identity() != study.identity() {
            // As text, since the order of a sweep's keys matters.
            let differs = |key: &&str| {
                let [theirs, ours] = [&held.study, study].map(|study| study.resolved[*key].to_string());
                !LABELS.contains(key) && theirs != ours
            };
            let key = keys::KEYS.iter().map(|key| key.name).find(differs).unwrap_or("scenario");
            refuse!("{shown} holds another study, which differs in `{key}`; give another --out");
        }
        held.check_version()?;
        Ok(folder)
    }

    /// Refuses to go on with what another version began, whose drops might come out differently.
    pub(super) fn check_version(&self) -> Result<()> {
        match self.study.resolved["sim_version"].as_str() {
            Some(theirs) if theirs != VERSION && !self.is_finished() => refuse!(
                "{} holds the partial work of sim version {}, and this is {VERSION}; finish it with that, or give another --out",
                self.path.display(),
                crate::input::excerpt(theirs)
            ),
            _ => Ok(()),
        }
    }

    /// Shards may all start at once, so the file appears whole and only the first one's stays.
    fn write_study(&self) -> Result<()> {
        let (partial, destination) = (self.partial()?, self.path.join(STUDY_FILE));
        let failed = |cause| Error::writing(&destination, cause);
        let staged = tempfile::Builder::new().prefix("study-").make_in(partial, |path| fs::File::create_new(path));
        let staged = staged.map_err(failed)?.into_temp_path();
        let mut resolved = self.study.resolved.clone();
        resolved["sim_version"] = VERSION.into();
        OutputFile::create(&staged, &[])?.fill(|out| json::write(out, &resolved))?;
        match staged.persist_noclobber(&destination) {
            Err(refusal) if refusal.error.kind() != ErrorKind::AlreadyExists => Err(failed(refusal.error)),
            _ => Ok(()),
        }
    }

    pub fn is_finished(&self) -> bool {
        [RESULTS_FILE, SUMMARY_FILE].iter().all(|name| self.path.join(name).is_file())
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

    /// Where unmerged work is kept.
    pub(super) fn partial_path(&self) -> PathBuf {
        self.path.join("partial-work")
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
