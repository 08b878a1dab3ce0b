//! A fault in a tree of values, and where in the tree it is.

use std::fmt::Write;

/// One step from a value to a part of it.
#[derive(Clone, Debug, PartialEq)]
pub enum Step {
    Key(String),
    Index(usize),
}

impl From<&str> for Step {
    fn from(key: &str) -> Step {
        Step::Key(key.into())
    }
}

impl From<usize> for Step {
    fn from(index: usize) -> Step {
        Step::Index(index)
    }
}

#[derive(Debug)]
pub struct Problem {
    pub path: Vec<Step>,
    pub message: String,
}

impl Problem {
    pub fn new(message: impl Into<String>) -> Problem {
        Problem { path: Vec::new(), message: message.into() }
    }

    /// A problem at a dotted key such as `mac.cw_max`.
    pub fn at(key: &str, message: impl Into<String>) -> Problem {
        Problem { path: key.split('.').map(Step::from).collect(), message: message.into() }
    }

    /// The same problem, seen from one level up.
    pub fn within(mut self, step: impl Into<Step>) -> Problem {
        self.path.insert(0, step.into());
        self
    }

    /// The path as users write it, such as `bss[1].mac.cw_min`.
    pub fn key(&self) -> String {
        self.path.iter().fold(String::new(), |mut text, step| {
            let _ = match step {
                Step::Key(key) if text.is_empty() => write!(text, "{}", excerpt(key)),
                Step::Key(key) => write!(text, ".{}", excerpt(key)),
                Step::Index(index) => write!(text, "[{index}]"),
            };
            text
        })
    }
}

/// A user's text, cut to a length that suits a message and without terminal controls.
pub fn excerpt(text: &str) -> String {
    const MOST_CHARS: usize = 60;
    let mut short: String = text.chars().take(MOST_CHARS).map(|c| if c.is_control() { ' ' } else { c }).collect();
    if text.chars().nth(MOST_CHARS).is_some() {
        short.push('…');
    }
    short
}

/// The candidate that `word` is most likely a slip for.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    // Case and punctuation are the commonest slips: `B1` is nearer to `B.1` than to `B`.
    let bare = |text: &str| text.to_lowercase().replace(['.', '_', '-', ' '], "");
    let (word, bare_word) = (excerpt(word), bare(&excerpt(word)));
    let likeness = |candidate: &&str| {
        let bare = bare(candidate);
        let is_exact = f64::from(*candidate == word);
        is_exact + strsim::jaro_winkler(&bare_word, &bare) + strsim::normalized_damerau_levenshtein(&bare_word, &bare)
    };
    candidates.into_iter().max_by(|a, b| likeness(a).total_cmp(&likeness(b)))
}
