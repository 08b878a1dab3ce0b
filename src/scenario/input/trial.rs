//! Tries out what a message offers. A check knows only its own key, so its advice may run into another check.

use std::cell::OnceCell;

use serde_json::Value;

use super::keys::number;
use super::offer::{Offer, Place, Remedy, either, put, without};
use super::problem::{Problem, Step};

/// The most checks that advice is followed through.
const MOST_STEPS: usize = 4;

/// All checks of a file.
type Check<'a> = &'a dyn Fn(&Value) -> Result<(), Problem>;

/// Rewords a problem of `file`, so that each offer either passes `check` or says what else it takes.
pub fn tried(problem: Problem, file: &Value, check: Check) -> Problem {
    tried_within(problem, file, check, MOST_STEPS)
}

fn tried_within(problem: Problem, file: &Value, check: Check, steps: usize) -> Problem {
    let Problem { path, message, offers } = problem;
    let mut trial = Trial { file, path: &path, check, steps, otherwise: OnceCell::new(), message, notes: Vec::new() };
    for Offer { clause, remedy } in offers {
        if steps == 0 || !trial.message.contains(&clause) {
            continue;
        }
        match remedy {
            Remedy::Nearest(nearest, far_end) => trial.nearest(&clause, nearest, far_end),
            Remedy::Guess(value) => match trial.with_value(&value) {
                Some(setback) if setback.problem.path == path => trial.reword(&clause, ""),
                setback => trial.note(&format!("With {value},"), setback),
            },
            Remedy::Word(value) => trial.note("Then", trial.with_value(&value)),
            Remedy::Move(groups, value) => trial.moved(&clause, &groups, &value),
        }
    }
    let notes = trial.notes.iter().map(|(lead, next)| format!(". {lead} mend this too: {next}"));
    let message = trial.message + &String::from_iter(notes);
    Problem { path, message, offers: Vec::new() }
}

struct Trial<'a> {
    file: &'a Value,
    path: &'a [Step],
    check: Check<'a>,
    steps: usize,
    /// What is wrong with the file if the faulty key is left out.
    otherwise: OnceCell<Option<Problem>>,
    message: String,
    /// The problems that offers lead to, each with the words that lead up to it.
    notes: Vec<(String, String)>,
}

/// A file that has taken an offer, and is refused for that.
struct Setback {
    file: Value,
    problem: Problem,
}

impl Trial<'_> {
    /// Checks a file that was changed at `path`. A second mistake elsewhere is not the fault of the change.
    fn setback(&self, file: Value, path: &[Option<Step>]) -> Option<Setback> {
        let problem = (self.check)(&file).err()?;
        let otherwise = self.otherwise.get_or_init(|| (self.check)(&without(self.file, self.path)).err());
        let is_on_path = problem.path.iter().zip(path).all(|(step, own)| own.as_ref().is_none_or(|own| own == step));
        let is_caused = otherwise.as_ref().is_none_or(|other| is_on_path && other.message != problem.message);
        // The keys of one table often go together, as a band and a width do.
        let is_beside = self.path.len() > 1 && problem.path.split_last().unzip().1 == self.path.split_last().unzip().1;
        (is_caused || is_beside).then_some(Setback { file, problem })
    }

    fn with_value(&self, value: &Value) -> Option<Setback> {
        let (mut file, path) = (self.file.clone(), Vec::from_iter(self.path.iter().cloned().map(Some)));
        put(&mut file, &path, value)?;
        self.setback(file, &path)
    }

    fn reword(&mut self, clause: &str, words: &str) {
        self.message = self.message.replacen(clause, words, 1);
    }

    fn note(&mut self, lead: &str, setback: Option<Setback>) {
        let Some(Setback { file, problem }) = setback else { return };
        let next = tried_within(problem, &file, self.check, self.steps - 1).to_string();
        if self.notes.iter().all(|(_, noted)| *noted != next) {
            self.notes.push((lead.into(), next));
        }
    }

    fn nearest(&mut self, clause: &str, nearest: f64, far_end: Option<f64>) {
        let Some(setback) = self.with_value(&number(nearest)) else { return };
        match self.followed(&setback.problem).or_else(|| self.bisected(nearest, far_end?)) {
            Some(valid) => {
                self.reword(clause, "");
                self.message += &format!(". With the other keys as they are, the nearest valid value is {valid}");
            }
            None => self.note(&format!("With {},", number(nearest)), Some(setback)),
        }
    }

    /// The value at which the later checks of the same key come to rest.
    fn followed(&self, problem: &Problem) -> Option<f64> {
        let offered = |problem: &Problem| match problem.offers.first()?.remedy {
            Remedy::Nearest(nearest, _) if problem.path == self.path => Some(nearest),
            _ => None,
        };
        let mut value = offered(problem)?;
        for _ in 0..MOST_STEPS {
            let Some(setback) = self.with_value(&number(value)) else { return Some(value) };
            value = offered(&setback.problem)?;
        }
        None
    }

    /// The whole number nearest to `refused` that passes, if `valid` does.
    fn bisected(&self, mut refused: f64, mut valid: f64) -> Option<f64> {
        let passes = |value: f64| self.with_value(&number(value)).is_none();
        passes(valid).then_some(())?;
        loop {
            let middle = refused.midpoint(valid).round();
            if middle <= refused.min(valid) || middle >= refused.max(valid) {
                return Some(valid);
            }
            *(if passes(middle) { &mut valid } else { &mut refused }) = middle;
        }
    }

    /// Keeps the nearest places whose section this file can have, such as those of its own layout.
    fn moved(&mut self, clause: &str, groups: &[Vec<Place>], value: &Value) {
        for group in groups {
            let outcomes = Vec::from_iter(group.iter().filter_map(|place| {
                let mut file = without(self.file, self.path);
                put(&mut file, &place.path, value)?;
                let setback = self.setback(file, &place.path);
                let is_of_section = |Setback { problem, .. }: &Setback| problem.path.len() < place.path.len().min(2);
                (!setback.as_ref().is_some_and(is_of_section)).then_some((place, setback))
            }));
            let passing = either(outcomes.iter().filter(|(_, setback)| setback.is_none()).map(|(place, _)| *place));
            if !passing.is_empty() {
                return self.reword(clause, &passing);
            }
            if let Some((place, setback)) = outcomes.into_iter().next() {
                self.reword(clause, &place.shown);
                return self.note("Then", setback);
            }
        }
        // No place suits this file, so the nearest is named with what stands in its way.
        let (mut file, place) = (without(self.file, self.path), &groups[0][0]);
        self.reword(clause, &place.shown);
        match put(&mut file, &place.path, value) {
            Some(()) => self.note("Then", self.setback(file, &place.path)),
            None => self.reword(&place.shown, &format!("{}, in a list that is not here", place.shown)),
        }
    }
}
