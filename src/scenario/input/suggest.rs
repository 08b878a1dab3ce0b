//! What a user probably meant. A wrong guess leads further astray than none, so only a near miss gets one.

use super::problem::excerpt;
use crate::base::error::Error;

/// A shorter part is found in too many words to say anything.
const TELLING_CHARS: usize = 3;
const SEPARATORS: [char; 4] = ['.', '_', '-', ' '];

/// A word without its case and punctuation, which are the commonest slips: `B1` is nearer to `B.1` than to `B`.
pub(super) fn bare(text: &str) -> String {
    text.to_lowercase().replace(SEPARATORS, "")
}

/// Whether `part` is some whole words of `whole`, as `ack_us` is of `block_ack_us`.
fn is_part(part: &str, whole: &str) -> bool {
    let delimited = |text: &str| format!("_{}_", text.to_lowercase().replace(SEPARATORS, "_"));
    bare(part).len() >= TELLING_CHARS && delimited(whole).contains(&delimited(part))
}

/// Whether one is a least and the other a most, which are two letters apart.
fn are_opposites(one: &str, other: &str) -> bool {
    let ends = [one, other].map(|word| (word.contains("min"), word.contains("max")));
    matches!(ends, [(true, false), (false, true)] | [(false, true), (true, false)])
}

/// The candidate that `word` is a slip for: with about one letter in four wrong, cut short, or with words more or
/// fewer.
pub fn nearest<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> Option<&'a str> {
    let word = excerpt(word);
    let written = bare(&word);
    let likeness = |candidate: &'a str| {
        let meant = bare(candidate);
        let is_typo = 4 * strsim::damerau_levenshtein(&written, &meant) <= written.len().max(meant.len()) + 1;
        let is_cut_short = written.len() >= TELLING_CHARS && meant.starts_with(&written);
        let is_close = is_typo || is_cut_short || is_part(&word, candidate) || is_part(candidate, &word);
        let score =
            || strsim::jaro_winkler(&written, &meant) + strsim::normalized_damerau_levenshtein(&written, &meant);
        (is_close && !are_opposites(&written, &meant)).then(|| (candidate, score()))
    };
    candidates.into_iter().filter_map(likeness).max_by(|a, b| a.1.total_cmp(&b.1)).map(|(candidate, _)| candidate)
}

/// Ends a sentence about an unknown word: with a question if a candidate is close, and else with a full stop.
pub fn did_you_mean<'a>(word: &str, candidates: impl IntoIterator<Item = &'a str>) -> String {
    nearest(word, candidates).map_or(".".into(), |meant| format!("; did you mean `{meant}`?"))
}

/// The one of `all` that has this name, in any case. `what` says what they are.
pub fn choose<T: Copy>(what: &str, word: &str, all: &[T], name: fn(T) -> &'static str) -> Result<T, Error> {
    all.iter().copied().find(|&one| name(one).eq_ignore_ascii_case(word)).ok_or_else(|| {
        let names = Vec::from_iter(all.iter().copied().map(name));
        let guess = did_you_mean(word, names.iter().copied());
        Error::Input(format!("there is no {what} `{}`{guess} Use one of {}", excerpt(word), names.join(", ")))
    })
}
