//! Refuses the options of `sbatch` that would break a study's two jobs.

use crate::base::error::{Result, refuse};
use crate::scenario::input::excerpt;

/// An option of `sbatch` that the user cannot give.
struct Reserved {
    name: &'static str,
    /// `sbatch` takes any abbreviation that starts like this.
    shortest: &'static str,
    letter: Option<char>,
    reason: &'static str,
}

const RESERVED: [Reserved; 5] = [
    Reserved { name: "--array", shortest: "--ar", letter: Some('a'), reason: "use --slurm N and --max-running K" },
    Reserved { name: "--dependency", shortest: "--dep", letter: Some('d'), reason: "the merge depends on the array" },
    Reserved { name: "--wrap", shortest: "--wr", letter: None, reason: "the jobs run their own scripts" },
    Reserved { name: "--quiet", shortest: "--qu", letter: Some('Q'), reason: "it hides the array's job id" },
    Reserved { name: "--test-only", shortest: "--tes", letter: None, reason: "for a dry run, leave out --submit" },
];

/// The short options of `sbatch` that take no value, so that another may follow in the same word, as in `-vQ`.
const SWITCHES: &str = "hHIOQsuvVW";

/// The short options in a word, and the value that follows the last: `-vt5` is `vt` and `5`.
fn short_options(word: &str) -> Option<(&str, &str)> {
    let letters = word.strip_prefix('-').filter(|letters| !letters.starts_with('-'))?;
    let last = letters.char_indices().find(|(_, letter)| !SWITCHES.contains(*letter));
    Some(letters.split_at(last.map_or(letters.len(), |(at, letter)| at + letter.len_utf8())))
}

pub fn check(options: &[String]) -> Result<()> {
    let mut may_be_value = false;
    for word in options {
        let name = word.split('=').next().unwrap_or_default();
        let short = short_options(word);
        let is_given = |option: &&Reserved| {
            (name.starts_with(option.shortest) && option.name.starts_with(name))
                || option.letter.zip(short).is_some_and(|(letter, (letters, _))| letters.contains(letter))
        };
        if let Some(Reserved { name, reason, .. }) = RESERVED.iter().find(is_given) {
            refuse!("the sbatch option {name} cannot be passed on: {reason}");
        }
        let is_option = word.starts_with('-') && !word.trim_start_matches('-').is_empty();
        if word == "--" || !(is_option || may_be_value) {
            refuse!("sbatch would take `{}` for the job's script; write options as --time=30", excerpt(word));
        }
        may_be_value = match short {
            Some((letters, value)) => value.is_empty() && letters.ends_with(|letter| !SWITCHES.contains(letter)),
            None => is_option && name == word,
        };
    }
    Ok(())
}
