//! Keeps of clap's tips those that lead somewhere.

use clap::error::{ContextKind, ContextValue};

use crate::scenario::input::nearest;

/// What the user wrote, and clap's guess at what was meant.
const GUESSES: [(ContextKind, ContextKind); 3] = [
    (ContextKind::InvalidArg, ContextKind::SuggestedArg),
    (ContextKind::InvalidValue, ContextKind::SuggestedValue),
    (ContextKind::InvalidSubcommand, ContextKind::SuggestedSubcommand),
];

pub fn sift(mut misuse: clap::Error) -> clap::Error {
    // For an unknown flag clap suggests `-- --flag`, which would only make a file's name of it.
    if let Some(ContextValue::StyledStrs(mut tips)) = misuse.remove(ContextKind::Suggested) {
        tips.retain(|tip| !tip.to_string().contains("as a value"));
        if !tips.is_empty() {
            misuse.insert(ContextKind::Suggested, ContextValue::StyledStrs(tips));
        }
    }
    // It also takes `edca` for `dcf`, so its guesses must be as close as those about a file's keys.
    for (written, guess) in GUESSES {
        let guesses = match misuse.remove(guess) {
            Some(ContextValue::String(one)) => vec![one],
            Some(ContextValue::Strings(several)) => several,
            _ => continue,
        };
        let written = misuse.get(written).map(ToString::to_string).unwrap_or_default();
        if let Some(close) = nearest(&written, guesses.iter().map(String::as_str)) {
            misuse.insert(guess, ContextValue::String(close.into()));
        }
    }
    misuse
}
