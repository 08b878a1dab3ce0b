//! A study as two Slurm jobs: an array with a task for each shard, and the merge that waits for it.

use std::fmt;
use std::io::ErrorKind;
use std::path::Path;
use std::process::{Command, Stdio};

use super::folder::Folder;
use super::merge::unfinished_shards;
use super::sbatch_options;
use crate::base::error::{Error, Result, refuse};
use crate::present::output::file::OutputFile;
use crate::scenario::input::excerpt;

/// This variable stands for `--array`, and would make an array of the merge.
const ARRAY_VARIABLE: &str = "SBATCH_ARRAY_INX";

/// What the user asks of the cluster. It is checked before the folder is touched.
pub struct Request {
    shard_count: u64,
    max_running: Option<usize>,
    options: Vec<String>,
    /// The paths of the folder and of `sim` are absolute, since a job may start anywhere.
    folder: String,
    sim: String,
}

/// The jobs that a study still needs, each as the arguments of `sbatch`.
pub struct Jobs {
    pub shards_left: usize,
    array: Option<Vec<String>>,
    merge: Vec<String>,
}

pub struct JobIds {
    pub array: Option<JobId>,
    pub merge: JobId,
}

pub struct JobId {
    number: u64,
    /// `sbatch` names one if it was given `--clusters`. The number means nothing on any other.
    cluster: Option<String>,
}

impl fmt::Display for JobId {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        write!(out, "{}", self.number)?;
        self.cluster.iter().try_for_each(|cluster| write!(out, " on cluster {}", excerpt(cluster)))
    }
}

impl Request {
    pub fn new(folder: &Path, shard_count: u64, max_running: Option<usize>, options: Vec<String>) -> Result<Request> {
        sbatch_options::check(&options)?;
        let sim = std::env::current_exe().map_err(|cause| Error::Failed(format!("cannot find sim itself: {cause}")))?;
        let Some(sim) = sim.to_str().map(String::from) else {
            refuse!("the path of sim, {sim:?}, is not UTF-8, so no job script can name it; install sim elsewhere");
        };
        let absolute = std::path::absolute(folder).map_err(|cause| Error::writing(folder, cause))?;
        // A backslash anywhere in a log's path stops Slurm from filling in the job's id.
        let usable = |path: &&str| !path.contains(|letter: char| letter == '\\' || letter.is_control());
        let Some(folder) = absolute.to_str().filter(usable) else {
            refuse!(
                "Slurm cannot log to {absolute:?}: the path must be UTF-8, with no backslash or control character; give another --out"
            );
        };
        Ok(Request { shard_count, max_running, options, folder: folder.trim_end_matches('/').into(), sim })
    }

    /// Writes the job scripts into the folder, and works out what is left to submit.
    pub fn prepare(&self, folder: &Folder) -> Result<Jobs> {
        let mut left = Vec::new();
        if folder.lacks_drops() {
            folder.check_shard_count(self.shard_count)?;
            left.extend(unfinished_shards(folder, self.shard_count)?.0.iter().map(|(shard, ..)| shard.index));
        }
        let study = Path::new(&self.folder).join(folder.study_path());
        let (out, study) = (quote(&self.folder), quote(&study.to_string_lossy()));
        let shard = format!("--shard \"$SLURM_ARRAY_TASK_ID/{}\"", self.shard_count);
        let batch = format!("batch {study} --out {out} {shard} --threads \"${{SLURM_CPUS_PER_TASK:-1}}\"");
        let throttle = self.max_running.map(|most| format!("%{most}")).unwrap_or_default();
        let array = self.job("array", "%A_%a", format!("--array={}{throttle}", ranges(&left)), &batch)?;
        // Otherwise a cancelled task would leave the merge in the queue for ever.
        let give_up = "--kill-on-invalid-dep=yes".into();
        let merge = self.job("merge", "%j", give_up, &format!("merge {out} --threads 1"))?;
        Ok(Jobs { shards_left: left.len(), array: (!left.is_empty()).then_some(array), merge })
    }

    /// Writes a job's script, and gives the arguments that submit it. The user's come last, and so win.
    fn job(&self, name: &str, id_pattern: &str, own_option: String, sim_arguments: &str) -> Result<Vec<String>> {
        let home = format!("{}/slurm", self.folder);
        std::fs::create_dir_all(&home).map_err(|cause| Error::writing(Path::new(&home), cause))?;
        let script = format!("{home}/{name}.sh");
        OutputFile::create(Path::new(&script), &[])?.fill(|out| {
            writeln!(out, "#!/bin/sh\n# Each `sim batch --slurm` writes this file anew.")?;
            writeln!(out, "exec {} {sim_arguments}", quote(&self.sim))
        })?;
        let log = format!("--output={}/{name}-{id_pattern}.log", home.replace('%', "%%"));
        // A job that Slurm requeues keeps its id, and would otherwise wipe the log of its first try.
        let own = ["--parsable".into(), own_option, format!("--job-name=sim-{name}"), log, "--open-mode=append".into()];
        Ok(own.into_iter().chain(self.options.iter().cloned()).chain([script]).collect())
    }
}

impl Jobs {
    /// Shell commands that do what [`submit`](Self::submit) does.
    pub fn commands(&self) -> String {
        let line = |words: &[String]| words.iter().map(|word| quote(word)).collect::<Vec<_>>().join(" ");
        let (options, script) = self.merge_options_and_script();
        let (options, script) = (line(options), line(script));
        let steps = match self.array.as_deref().map(line) {
            Some(array) => format!(
                "array=$(sbatch {array}) || exit\n\
                 case $array in *';'*) cluster=${{array##*;}} ;; *) cluster= ;; esac\n\
                 sbatch --dependency=afterok:\"${{array%%;*}}\" {options} ${{cluster:+\"--clusters=$cluster\"}} {script}"
            ),
            None => format!("sbatch {options} {script}"),
        };
        // The brackets keep the user's own shell as it was.
        format!("(\nunset {ARRAY_VARIABLE}\n{steps}\n)\n")
    }

    pub fn submit(&self) -> Result<JobIds> {
        let Some(array) = &self.array else {
            return Ok(JobIds { array: None, merge: sbatch(&self.merge)? });
        };
        let array = sbatch(array)?;
        let (options, script) = self.merge_options_and_script();
        let dependency = [format!("--dependency=afterok:{}", array.number)];
        // Of several clusters that the user allows, the merge must take the one that the array took.
        let cluster = Vec::from_iter(array.cluster.iter().map(|cluster| format!("--clusters={cluster}")));
        let merge = sbatch(&[&dependency, options, &cluster, script].concat()).map_err(|error| {
            error.during(format!("the array is job {array}, but its merge is not queued, so run `sim merge` after it"))
        })?;
        Ok(JobIds { array: Some(array), merge })
    }

    fn merge_options_and_script(&self) -> (&[String], &[String]) {
        self.merge.split_at(self.merge.len() - 1)
    }
}

/// Submits a job, and gives its id. What `sbatch` has to say goes straight to the user.
fn sbatch(arguments: &[String]) -> Result<JobId> {
    let mut sbatch = Command::new("sbatch");
    sbatch.args(arguments).env_remove(ARRAY_VARIABLE).stdin(Stdio::null()).stderr(Stdio::inherit());
    let output = sbatch.output().map_err(|cause| match cause.kind() {
        ErrorKind::NotFound => Error::Failed(
            "there is no sbatch on the PATH; run this on the cluster, or leave out --submit to see the commands".into(),
        ),
        _ => Error::Failed(format!("cannot run sbatch: {cause}")),
    })?;
    if !output.status.success() {
        return Err(Error::Failed(format!("sbatch failed ({}); its reason is above", output.status)));
    }
    // The answer is `ID` or `ID;CLUSTER`, which a site's wrapper may put among lines of its own.
    let answer = String::from_utf8_lossy(&output.stdout);
    let id = |line: &str| {
        let (number, cluster) = line.trim().split_once(';').unwrap_or((line.trim(), ""));
        Some(JobId { number: number.parse().ok()?, cluster: (!cluster.is_empty()).then(|| cluster.into()) })
    };
    answer.lines().rev().find_map(id).ok_or_else(|| {
        Error::Failed(format!(
            "sbatch gave no job id, but `{}`; see what is queued with squeue",
            excerpt(answer.trim())
        ))
    })
}

/// Rising indices as Slurm writes them: `0-2,5`.
fn ranges(indices: &[u64]) -> String {
    let text = |run: &[u64]| match run {
        [first, .., last] => format!("{first}-{last}"),
        _ => run[0].to_string(),
    };
    indices.chunk_by(|index, next| index + 1 == *next).map(text).collect::<Vec<_>>().join(",")
}

/// One word of a POSIX shell.
fn quote(word: &str) -> String {
    match !word.is_empty() && word.chars().all(|letter| letter.is_ascii_alphanumeric() || "%+,-./:=_".contains(letter))
    {
        true => word.into(),
        false => format!("'{}'", word.replace('\'', r"'\''")),
    }
}
