//! Where the rows of a trace start, and which of their columns are read.

use std::cmp::Reverse;

use super::cells::{self, SEPARATORS};
use super::fault::Fault;
use super::hints::{Hints, Pick, Place};
use super::names::{self, Clock, Column};
use crate::base::limits;
use crate::scenario::input::excerpt;

const FIX: &str = "name two columns `time_s` and `bytes`, or `gap_s` and `bytes` for the gap to the next row, or say \
                   which they are in `columns`, as in {\"time_s\": 1, \"bytes\": 2}, with `time_ms` or `time_us` for those \
                   units. If there are only sizes, add `fps`";
/// No header is longer, and to search a longer line for one takes long.
const MOST_LINE_BYTES: usize = 100_000;

#[derive(Clone)]
pub struct Header<'a> {
    /// The last line above the rows, which is 0 if there is none.
    pub line: usize,
    /// The separator of the rows, which a header in a comment need not share.
    pub separator: char,
    /// The names as they are written, the empty ones too. There are none if the file has no header.
    pub names: Vec<&'a str>,
    /// Whether `columns` has given every position, so that the names need not stand above their values.
    pub is_by_position: bool,
    pub clock: Clock,
    /// There is no column of times if there is `fps`.
    pub time: Option<Column>,
    pub fps: Option<f64>,
    pub size: Column,
    pub decimal_mark: Option<char>,
}

/// A line that names the columns that are needed.
struct Candidate<'a> {
    line: usize,
    text: &'a str,
    is_comment: bool,
    separator: char,
    names: Vec<&'a str>,
}

impl<'a> Header<'a> {
    fn new(line: usize, separator: char, time: Option<Column>, size: Column, hints: &Hints) -> Result<Self, Fault> {
        if time.as_ref().is_some_and(|time| time.index == size.index) {
            let message = format!("`{}` cannot hold both the times and the sizes; correct `columns`", size.name);
            return Fault::at(line.max(1), message);
        }
        let clock = time.as_ref().and_then(|time| time.clock).unwrap_or(Clock::GapsToNext);
        let Hints { fps, decimal_mark, .. } = *hints;
        Ok(Header { line, separator, names: Vec::new(), is_by_position: false, clock, time, fps, size, decimal_mark })
    }

    /// The rows, each with the number of its line.
    pub fn lines<'t>(&self, text: &'t str) -> impl Iterator<Item = (&'t str, usize)> + use<'t> {
        text.lines().zip(1..).skip(self.line).filter(|(text, _)| cells::has_content(text))
    }

    /// The cell of each row in one column.
    pub fn cells<'t>(&self, text: &'t str, index: usize) -> impl Iterator<Item = &'t str> + use<'t> {
        let separator = self.separator;
        self.lines(text).map(move |(text, _)| cells::split(text, separator).nth(index).unwrap_or_default())
    }

    /// The columns that are read.
    pub fn columns(&self) -> impl Iterator<Item = &Column> {
        self.time.iter().chain([&self.size])
    }

    /// The index of the last column that is read.
    pub fn last_index(&self) -> usize {
        self.time.as_ref().map_or(0, |time| time.index).max(self.size.index)
    }
}

/// Finds the header. Titles and comments may stand above it, and it may be a comment itself.
pub fn find<'a>(text: &'a str, hints: &Hints) -> Result<Header<'a>, Fault> {
    let has_times = hints.fps.is_some() || hints.time.as_ref().is_some_and(|time| time.index().is_some());
    if let Some(size) = hints.size.as_ref().filter(|size| has_times && size.index().is_some()) {
        return by_position(text, size, hints);
    }
    if let Some(best) = best_candidate(text, hints) {
        return by_name(text, best, hints);
    }
    let first = top(text).find(|(text, _)| cells::has_content(text));
    let is_one_number = first.is_some_and(|(text, _)| cells::unquoted(text.trim()).parse::<f64>().is_ok());
    if is_one_number && hints.fps.is_some() && hints.size.is_none() {
        return by_position(text, &Pick { key: "bytes", place: Place::Index(0) }, hints);
    }
    missing(text, hints)
}

fn top(text: &str) -> impl Iterator<Item = (&str, usize)> {
    text.lines().zip(1..).take(limits::TRACE_TITLE_LINES).filter(|(text, _)| text.len() <= MOST_LINE_BYTES)
}

fn above_numbers(text: &str) -> impl Iterator<Item = (&str, usize)> {
    top(text).take_while(|(text, _)| !is_numbers(text))
}

fn pieces(line: &str) -> impl Iterator<Item = &str> + Clone {
    line.split(SEPARATORS).map(|part| part.trim_matches('"')).filter(|part| !part.is_empty())
}

/// Whether a line is two numbers or more, and nothing else.
fn is_numbers(line: &str) -> bool {
    pieces(line).count() > 1 && pieces(line).all(|part| part.parse::<f64>().is_ok())
}

/// A line without the mark of a comment, which may introduce the names, as in `# Format: size, gap`.
fn names_part(line: &str) -> &str {
    cells::comment(line).map_or(line, |comment| comment.rsplit(':').next().unwrap_or_default())
}

fn best_candidate<'a>(text: &'a str, hints: &Hints) -> Option<Candidate<'a>> {
    let all = || above_numbers(text).flat_map(|(text, line)| candidates(text, line, hints));
    let best = all().min_by_key(|one| {
        // A sentence may have the words too, so one that only spaces divide is the last choice. Where one name is
        // enough, a row may have it, and so a line with a number is.
        let is_doubtful = match hints.leave_columns_open() {
            true => one.separator == ' ',
            false => pieces(one.text).any(cells::is_value),
        };
        (is_doubtful, one.is_comment, Reverse(one.line), one.separator == ' ')
    })?;
    // A header that is repeated below some rows must not hide them.
    let has_rows = |one: &Candidate| {
        text.lines()
            .take(best.line - 1)
            .skip(one.line)
            .any(|text| cells::has_content(text) && pieces(text).any(cells::is_value))
    };
    let earlier = all().find(|one| one.names == best.names && one.is_comment == best.is_comment).filter(has_rows);
    Some(earlier.unwrap_or(best))
}

fn candidates<'a>(whole: &'a str, line: usize, hints: &Hints) -> impl Iterator<Item = Candidate<'a>> {
    let (text, is_comment) = (names_part(whole), cells::comment(whole).is_some());
    SEPARATORS.into_iter().filter_map(move |separator| {
        let names = Vec::from_iter(cells::split(text, separator));
        let has = |pick: &Option<Pick>, is_time: bool| match pick.as_ref().map(|pick| &pick.place) {
            Some(Place::Name(name)) => !indexes_of(name, &names).is_empty(),
            Some(Place::Index(_)) => true,
            None => !known_columns(&names, is_time).is_empty(),
        };
        let is_divided = names.len() > 1 || (separator == ',' && !text.contains(&SEPARATORS[..4]));
        let fits = is_divided && has(&hints.size, false) && (hints.fps.is_some() || has(&hints.time, true));
        fits.then_some(Candidate { line, text, is_comment, separator, names })
    })
}

/// Where a name stands, in another case too if it is not there as it is written.
fn indexes_of(name: &str, names: &[&str]) -> Vec<usize> {
    let is_there = names.contains(&name);
    let fits = |own: &str| if is_there { own == name } else { own.eq_ignore_ascii_case(name) };
    (0..names.len()).filter(|&index| fits(names[index])).collect()
}

/// The columns whose names say that they hold times, or sizes. Times go before gaps, and tshark's fields before the
/// columns of its packet list, whose form depends on its settings.
fn known_columns(names: &[&str], is_time: bool) -> Vec<Column> {
    let read_by = |read: fn(usize, &str) -> Option<Column>| {
        let all = names.iter().enumerate().filter_map(|(index, name)| read(index, name));
        Vec::from_iter(all.filter(|column| column.clock.is_some() == is_time))
    };
    let mut all =
        Some(read_by(names::column)).filter(|all| !all.is_empty()).unwrap_or_else(|| read_by(names::listed_column));
    if all.iter().any(|column| column.clock == Some(Clock::Instants)) {
        all.retain(|column| column.clock == Some(Clock::Instants));
    }
    all
}

fn by_name<'a>(text: &'a str, header: Candidate<'a>, hints: &Hints) -> Result<Header<'a>, Fault> {
    let Candidate { line, is_comment, mut separator, mut names, .. } = header;
    if let Some(row) = text.lines().skip(line).find(|text| cells::has_content(text)).map(str::trim) {
        if is_comment || names.len() == 1 {
            separator = SEPARATORS.into_iter().find(|&own| cells::split(row, own).count() > 1).unwrap_or(separator);
        }
        // `frame bytes` is one name above one number, and two above two.
        if names.len() == 1 && separator == ' ' && !cells::is_value(row) {
            names = candidates(header.text, line, hints).last().map_or(names, |spaced| spaced.names);
        }
    }
    let column = |pick: &Option<Pick>, is_time: bool| match pick {
        Some(pick) => picked(pick, &names, line),
        None => only(known_columns(&names, is_time), line),
    };
    let size = column(&hints.size, false)?;
    if let Some(time) = known_columns(&names, true).first().filter(|_| hints.fps.is_some() && hints.size.is_none()) {
        let fix = "remove `fps`, or name the sizes alone in `columns` to leave these times out";
        return Fault::at(line, format!("`{}` and `fps` both give the rows' times; {fix}", time.name));
    }
    let time = hints.fps.is_none().then(|| column(&hints.time, true)).transpose()?;
    Ok(Header { names, ..Header::new(line, separator, time, size, hints)? })
}

/// The one column of a kind, or the one of several that has the manual's own name.
fn only(mut all: Vec<Column>, line: usize) -> Result<Column, Fault> {
    let is_own = |column: &Column| ["time_s", "gap_s", "bytes"].contains(&column.name.as_str());
    if all.iter().any(is_own) {
        all.retain(is_own);
    }
    if all.len() == 1 {
        return Ok(all.remove(0));
    }
    let names = Vec::from_iter(all.iter().take(2).map(|column| column.name.as_str())).join("` and `");
    Fault::at(line, format!("`{names}` could each be meant; remove one, or name the right one in `columns`"))
}

fn picked(pick: &Pick, names: &[&str], line: usize) -> Result<Column, Fault> {
    let indexes = match &pick.place {
        Place::Index(index) => Vec::from_iter((*index < names.len()).then_some(*index)),
        Place::Name(name) => indexes_of(name, names),
    };
    let index = match indexes[..] {
        [index] => index,
        [] => return Fault::at(line, format!("there is no {pick}; give a position from 1 to {}", names.len())),
        _ => return Fault::at(line, format!("there is more than one {pick}; give its position from 1")),
    };
    if pick.index().is_some() && names::is_other_kind(pick.key, names[index]) {
        let fix = "count the columns from 1, or give this one by its name";
        return Fault::at(line, format!("the {pick} is named `{}`; {fix}", excerpt(names[index])));
    }
    names::picked(pick.key, index, names[index]).map_or_else(
        || {
            let (name, key) = (excerpt(names[index]), pick.key);
            let fix = "use the key of that unit, leave the key out, or rename the column";
            Fault::at(line, format!("`{name}` has another unit than `columns.{key}`; {fix}"))
        },
        Ok,
    )
}

/// The rows start where the columns at the given positions start to hold numbers.
fn by_position<'a>(text: &'a str, size: &Pick, hints: &Hints) -> Result<Header<'a>, Fault> {
    let picks = || hints.time.iter().chain([size]);
    let has_value = |row: &str, separator: char, pick: &Pick| {
        pick.index().and_then(|index| cells::split(row, separator).nth(index)).is_some_and(cells::is_value)
    };
    let fits = |row: &str, separator: char| {
        let is_divided = separator == ',' || cells::split(row, separator).count() > 1;
        // Without this, a single number with spaces in it would be the one cell that a comma leaves.
        let is_spaced = separator == ',' && !row.contains(',') && row.trim().contains(' ');
        is_divided && !is_spaced && picks().all(|pick| has_value(row, separator, pick))
    };
    let lines = Vec::from_iter(top(text).filter(|(text, _)| cells::has_content(text)));
    let first = lines
        .iter()
        .enumerate()
        .find_map(|(at, (row, _))| Some((at, SEPARATORS.into_iter().find(|&own| fits(row, own))?)));
    let Some((mut start, separator)) = first else {
        let (wanted, most) = (Vec::from_iter(picks().map(Pick::to_string)).join(" and "), limits::TRACE_TITLE_LINES);
        let message =
            format!("no row within the limit of {most} lines has numbers in {wanted}; count the columns from 1");
        return Fault::at(lines.first().map_or(1, |first| first.1), message);
    };
    if separator == ',' && !lines[start].0.contains(", ") && fits(lines[start].0, ' ') {
        return Fault::at(lines[start].1, "either commas or spaces may part these columns; separate them by `;`");
    }
    // A first row with one bad value is no title.
    while start > 0 && picks().any(|pick| has_value(lines[start - 1].0, separator, pick)) {
        start -= 1;
    }
    let (row, line) = (Vec::from_iter(cells::split(lines[start].0, separator)), lines[start].1 - 1);
    let numbered = || row.iter().skip(usize::from(row[0].is_empty()));
    if start == 0 && numbered().count() > 1 && numbered().zip(0..).all(|(cell, number)| *cell == number.to_string()) {
        return Fault::at(line + 1, "these may be the numbers of the columns, as pandas writes them; remove the line");
    }
    let above = top(text).take_while(|above| above.1 <= line).filter(|above| pieces(above.0).next().is_some()).last();
    let names = above.map_or(Vec::new(), |(text, _)| cells::split(names_part(text), separator).collect());
    let width = picks().filter_map(Pick::index).map(|index| index + 1).fold(row.len(), usize::max);
    let over_values = names_over(&names, width, &Vec::from_iter(picks()));
    let column = |pick: &Pick| picked(pick, &over_values, line.max(1));
    let header = Header::new(line, separator, hints.time.as_ref().map(column).transpose()?, column(size)?, hints)?;
    // A title, which has no separator, says nothing of how many columns there are.
    let is_header = names.len() > 1 || !known_columns(&names, false).is_empty();
    Ok(Header { names: if is_header { names } else { Vec::new() }, is_by_position: true, ..header })
}

/// A name for each of `width` values, for messages and to check their units. It is empty where none fits.
fn names_over<'a>(names: &[&'a str], width: usize, picks: &[&Pick]) -> Vec<&'a str> {
    let filled = Vec::from_iter(names.iter().copied().filter(|name| !name.is_empty()));
    let fits = |names: &Vec<&str>| {
        let is_other = |pick: &&Pick| pick.index().is_some_and(|index| names::is_other_kind(pick.key, names[index]));
        names.len() == width && !picks.iter().any(is_other)
    };
    match () {
        _ if names.len() == width => names.to_vec(),
        _ if filled.len() == width => filled,
        // R gives no name to its first column, and others none to their last.
        _ => [[&[""], &filled[..]].concat(), [&filled[..], &[""]].concat()]
            .into_iter()
            .find(fits)
            .unwrap_or(vec![""; width]),
    }
}

fn missing<T>(text: &str, hints: &Hints) -> Result<T, Fault> {
    let above = above_numbers(text).filter(|(text, _)| cells::has_content(text));
    let likeliest = above.min_by_key(|(text, _)| !text.contains(&SEPARATORS[..4]));
    let wanted = |pick: &Option<Pick>, kind: &str| {
        pick.as_ref().map_or(format!("{kind} in known units"), |pick| format!("a {pick}"))
    };
    let (wanted, fix) = match hints.fps {
        _ if hints.leave_columns_open() => ("a time and a size in known units".into(), FIX),
        Some(_) => (
            wanted(&hints.size, "a size"),
            "give the name of the sizes, or their position from 1, in `columns`, as in {\"bytes\": 1}",
        ),
        None => (
            format!("{} and {}", wanted(&hints.time, "a time"), wanted(&hints.size, "a size")),
            "give the names or the positions of both in `columns`, as in {\"time_s\": 1, \"bytes\": 2}, or add \
             `fps` if there are no times",
        ),
    };
    match (likeliest, top(text).find(|(text, _)| is_numbers(text))) {
        (Some((text, line)), _) => {
            let (text, most) = (excerpt(text), limits::TRACE_TITLE_LINES);
            Fault::at(
                line,
                format!("found no header with {wanted}, in `{text}` or within the limit of {most} lines; {fix}"),
            )
        }
        (None, Some((_, line))) => Fault::at(line, format!("no header says what these numbers are; {fix}")),
        (None, None) => Fault::at(1, "there is no header and no row; add a line `time_s,bytes`, and the rows under it"),
    }
}
