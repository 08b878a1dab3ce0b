//! What an import has to tell: harmless differences, and those that would change the result.

use indexmap::IndexMap;

use crate::base::error::{Result, refuse};

/// A message lists this many lines, and counts the rest.
const LISTED_LINES: usize = 8;

#[derive(Clone, PartialEq, Eq, Hash)]
pub struct Place {
    pub file: String,
    pub line: Option<usize>,
    /// Such as `column 8 (bonding)`.
    pub column: Option<String>,
}

impl Place {
    pub fn file(file: &str) -> Place {
        Place { file: file.into(), line: None, column: None }
    }

    fn with_lines(&self, lines: &[usize]) -> String {
        let listed: Vec<String> = lines.iter().take(LISTED_LINES).map(usize::to_string).collect();
        let lines = match lines.len() {
            0 => String::new(),
            1 => format!(", line {}", lines[0]),
            2..=LISTED_LINES => format!(", lines {}", listed.join(", ")),
            count => format!(", lines {} and {} more", listed.join(", "), count - LISTED_LINES),
        };
        let column = self.column.as_ref().map(|column| format!(", {column}")).unwrap_or_default();
        format!("{}{lines}{column}", self.file)
    }
}

impl std::fmt::Display for Place {
    fn fmt(&self, out: &mut std::fmt::Formatter) -> std::fmt::Result {
        out.write_str(&self.with_lines(self.line.as_slice()))
    }
}

#[derive(PartialEq, Eq, Hash)]
struct Note {
    /// Without its line, so that one note serves all the rows that it is true of.
    place: Place,
    text: String,
    substitute: Option<String>,
}

#[derive(Default)]
pub struct Notes(IndexMap<Note, Vec<usize>>);

impl Notes {
    pub fn harmless(&mut self, place: Place, text: &str) {
        self.add(place, text.into(), None);
    }

    /// Something that changes the result, and what stands in for it if the user allows.
    pub fn unmodelled(&mut self, place: Place, what: &str, substitute: &str) {
        self.add(place, format!("{what} is not modelled"), Some(substitute.into()));
    }

    fn add(&mut self, mut place: Place, text: String, substitute: Option<String>) {
        let line = place.line.take();
        self.0.entry(Note { place, text, substitute }).or_default().extend(line);
    }

    /// The warnings, or an error that lists all that would need approximating.
    pub fn into_warnings(self, approximate: bool) -> Result<Vec<String>> {
        let (mut warnings, mut obstacles) = (Vec::new(), Vec::new());
        for (Note { place, text, substitute }, mut lines) in self.0 {
            lines.sort_unstable();
            lines.dedup();
            let said = format!("{}: {text}", place.with_lines(&lines));
            match substitute {
                None => warnings.push(said),
                Some(substitute) if approximate => warnings.push(format!("{said}; substituted {substitute}")),
                Some(substitute) => obstacles.push(format!("{said}; --approximate substitutes {substitute}")),
            }
        }
        if !obstacles.is_empty() {
            refuse!("{}", obstacles.join("\n       "));
        }
        Ok(warnings)
    }
}
