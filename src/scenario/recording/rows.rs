//! The rows of a trace, and the times at which they arrive.

use super::fault::Fault;
use super::header::Header;
use super::names::{Clock, Column};
use super::{cells, dates};
use crate::base::limits;
use crate::scenario::input::excerpt;

const DAY_NS: f64 = 86_400e9;
/// No clock that counts seconds has come this far, and one that counts milliseconds since 1970 has.
const MOST_SECONDS: f64 = 1e11;
/// What spreadsheets put before a row of sums.
const TOTALS: [&str; 7] = ["total", "totals", "grand total", "sum", "summe", "mean", "average"];

/// Fewer rows than this may add up to the next by chance.
const LEAST_SUMMED_ROWS: usize = 10;

/// Some bytes that arrive at once: a frame of video, a row of a trace, or one packet of a call or a game.
#[derive(Clone, Copy, Debug)]
pub struct Message {
    pub at_ns: f64,
    pub bytes: f64,
}

pub struct Row {
    pub line: usize,
    /// `None` for an empty cell.
    time_ns: Option<f64>,
    bytes: f64,
    /// Whether the size is a few bytes and their thousandths, as in `1.500`.
    may_be_thousands: bool,
    /// Whether the time was read as thousands, where the other mark would make them decimals.
    may_be_decimals: bool,
    has_whole_size: bool,
    has_point: bool,
}

/// Reads the rows. One decimal mark holds for the whole file, so each mark is tried, and a file that reads in two ways
/// is refused.
pub fn read(text: &str, header: &Header) -> Result<Vec<Row>, Fault> {
    let rows = match header.decimal_mark {
        Some(mark) => read_with(text, header, mark)?,
        None => read_with_either(text, header)?,
    };
    check_unit(text, header, &rows)?;
    // Without times, nothing else gives away a sum that has no label.
    if let [others @ .., last] = &rows[..]
        && header.time.is_none()
        && others.iter().filter(|row| row.bytes > 0.0).count() >= LEAST_SUMMED_ROWS
        && others.iter().map(|row| row.bytes).sum::<f64>() == last.bytes
    {
        return Fault::at(last.line, "this size is the sum of all above, and would be sent as one more row; remove it");
    }
    Ok(rows)
}

/// Whether these columns can be read, with either mark, as whole sizes that follow each other in time.
pub fn make_a_trace(text: &str, header: &Header) -> bool {
    let has_fit_sizes = |rows: &[Row]| header.size.unit > Some(1.0) || rows.iter().all(|row| row.has_whole_size);
    let fit = |rows: Vec<Row>| has_fit_sizes(&rows) && timeline(&rows, header.clock).is_ok();
    ['.', ','].into_iter().any(|mark| read_with(text, header, mark).is_ok_and(fit))
}

fn read_with_either(text: &str, header: &Header) -> Result<Vec<Row>, Fault> {
    let ambiguous = |line: usize| {
        let message = "a `.` or `,` here may mark either decimals or thousands; set `decimal_mark` in `columns` to \
                       point or comma";
        Fault::at(line, message)
    };
    let rows = match (read_with(text, header, '.'), read_with(text, header, ',')) {
        (Ok(rows), Ok(others)) => {
            match rows.iter().zip(&others).find(|(one, other)| (one.time_ns, one.bytes) != (other.time_ns, other.bytes))
            {
                Some((row, _)) if header.separator != ',' || !has_decimal_points(&rows, &others, header) => {
                    return ambiguous(row.line);
                }
                _ => rows,
            }
        }
        (Ok(rows), _) | (_, Ok(rows)) => rows,
        (Err(fault), Err(other)) => return Err(if other.line > fault.line { other } else { fault }),
    };
    // Nobody counts whole seconds by the thousand, so the sizes' mark does not settle it for such times.
    let are_seconds = header.time.as_ref().is_some_and(|time| time.unit.is_none_or(|unit| unit >= 1e9));
    if are_seconds && rows.iter().all(|row| row.may_be_decimals) {
        return ambiguous(rows[0].line);
    }
    match rows.iter().find(|row| row.may_be_thousands) {
        Some(row) => ambiguous(row.line),
        None => Ok(rows),
    }
}

/// A file with commas between its columns has decimal points, unless its quoted numbers make sense `with_commas` too.
fn has_decimal_points(rows: &[Row], with_commas: &[Row], header: &Header) -> bool {
    let have_same_times = rows.iter().zip(with_commas).all(|(one, other)| one.time_ns == other.time_ns);
    let cuts_bytes = header.size.unit.is_none_or(|unit| unit <= 1.0)
        && (have_same_times || with_commas.iter().any(|row| !row.has_whole_size));
    let goes_back = with_commas.windows(2).any(|pair| pair[1].time_ns < pair[0].time_ns);
    let is_over_in_1_ms = with_commas.iter().all(|row| row.time_ns < Some(1e6));
    let spoils_times = header.clock == Clock::Instants && !have_same_times && (goes_back || is_over_in_1_ms);
    rows.iter().any(|row| row.has_point) || cuts_bytes || spoils_times
}

fn read_with(text: &str, header: &Header, mark: char) -> Result<Vec<Row>, Fault> {
    let (mut rows, mut first_day_and_zone) = (Vec::new(), None);
    let other_mark = if mark == '.' { ',' } else { '.' };
    for (text, line) in header.lines(text) {
        if rows.len() == limits::TRACE_ROWS {
            return Fault::at(line, format!("the file is over the limit of {} rows; keep a part", limits::TRACE_ROWS));
        }
        let [time, size] = time_and_size(text, header).or_else(|message| Fault::at(line, message))?;
        let unreadable = |cell: &str, column: &Column, expected: &str| {
            let found = if cell.is_empty() { "nothing".into() } else { format!("`{}`", excerpt(cell)) };
            let form = "with no unit and with the decimal mark of the rows above";
            let fix = "correct or remove the row, or give the right column in `columns`";
            Fault { line, message: format!("`{}` has {found}, but expected {expected}, {form}; {fix}", column.name) }
        };
        let (ticks, moment) = (cells::number(time, mark), || dates::moment(time, mark));
        let time_ns = match (&header.time, ticks) {
            (None, _) => header.fps.map(|fps| 1e9 / fps),
            (Some(column), Some(ticks)) => Some(ticks * column.unit.unwrap_or(1e9)),
            (Some(_), None) if time.is_empty() && header.clock != Clock::Instants => None,
            (Some(column), None) => {
                let expected = "a number or a time such as 2024-05-17 14:03:07.25";
                let moment = moment().ok_or_else(|| unreadable(time, column, expected))?;
                let (first_day, zone) = *first_day_and_zone.get_or_insert((moment.day, moment.zone));
                if moment.zone != zone {
                    return Fault::at(line, "the time zone is not that of the first row; export the times in UTC");
                }
                Some((moment.day - first_day) as f64 * DAY_NS + moment.seconds * 1e9)
            }
        };
        let count = cells::number(size, mark).filter(|&count| count >= 0.0);
        let count = count.ok_or_else(|| unreadable(size, &header.size, "a number from 0 up"))?;
        let unit = header.size.unit.unwrap_or(1.0);
        if count * unit > limits::TRACE_ROW_BYTES {
            let most = limits::TRACE_ROW_BYTES;
            return Fault::at(line, format!("the size is over the limit of {most} bytes; split the row"));
        }
        rows.push(Row {
            line,
            time_ns,
            bytes: (count * unit).round(),
            may_be_thousands: unit <= 1.0 && size.contains(mark) && cells::number(size, other_mark) > Some(count),
            may_be_decimals: time.contains(other_mark) && cells::number(time, other_mark).is_some(),
            has_whole_size: count.fract() == 0.0,
            has_point: time.contains('.') || size.contains('.'),
        });
    }
    if rows.is_empty() {
        return Fault::at(header.line, "there are no rows under the header; add them");
    }
    Ok(rows)
}

fn time_and_size<'a>(line: &'a str, header: &Header) -> Result<[&'a str; 2], String> {
    let (mut found, indexes) = ([""; 2], [header.time.as_ref().map(|time| time.index), Some(header.size.index)]);
    for (index, cell) in cells::split(line, header.separator).enumerate().take(header.last_index() + 1) {
        if index == 0 && TOTALS.iter().any(|label| cell.trim_end_matches(':').eq_ignore_ascii_case(label)) {
            return Err(format!("`{cell}` marks a sum, which would be sent as one more row; remove it"));
        }
        if let Some(place) = indexes.iter().position(|&own| own == Some(index)) {
            found[place] = cell;
        }
    }
    Ok(found)
}

/// Times without a unit are seconds, as Wireshark's are, unless they look like a count of something shorter.
fn check_unit(text: &str, header: &Header, rows: &[Row]) -> Result<(), Fault> {
    let Some(Column { index, name, unit: None, .. }) = &header.time else { return Ok(()) };
    let are_whole = || !header.cells(text, *index).any(|cell| cell.contains(['.', ',', ':', 'e', 'E']));
    let seconds = || rows.iter().filter_map(|row| row.time_ns).map(|ns| ns / 1e9);
    let span_s = match header.clock {
        Clock::Instants => seconds().next_back().unwrap_or(0.0) - seconds().next().unwrap_or(0.0),
        _ => seconds().sum(),
    };
    let is_slow = span_s > 5.0 * rows.len() as f64;
    if !(is_slow || are_whole() || seconds().any(|seconds| seconds > MOST_SECONDS)) {
        return Ok(());
    }
    let key = if header.clock == Clock::Instants { "time_ms" } else { "gap_ms" };
    let fix = format!(
        "name it `{name}_s`, `{name}_ms`, `{name}_us` or `{name}_ns`, or give its unit in `columns`, as in {{\"{key}\": {}}}",
        index + 1
    );
    Fault::at(header.line, format!("`{name}` has no unit, and its values may not be seconds; {fix}"))
}

/// Each row at its time from the first, and the time after which they repeat.
pub fn timeline(rows: &[Row], clock: Clock) -> Result<(Vec<Message>, f64), Fault> {
    let (first, last) = (&rows[0], &rows[rows.len() - 1]);
    let gap_of = |row: &Row| match row.time_ns {
        Some(ns) if ns >= 0.0 => Ok(ns),
        _ => Fault::at(
            row.line,
            "the gap is missing or negative; give one from 0 up, remove the row, or check `columns`",
        ),
    };
    let within_limit = |ns: f64, row: &Row| match ns <= limits::DURATION_S * 1e9 {
        true => Ok(ns.round()),
        false => {
            let most = limits::DURATION_S;
            Fault::at(row.line, format!("the trace is over the limit of {most} s here; check the time and its unit"))
        }
    };
    let (mut messages, mut at_ns) = (vec![Message { at_ns: 0.0, bytes: first.bytes }], 0.0);
    for (before, row) in rows.iter().zip(&rows[1..]) {
        at_ns = match clock {
            Clock::GapsToNext => at_ns + gap_of(before)?,
            Clock::GapsFromPrevious => at_ns + gap_of(row)?,
            Clock::Instants if row.time_ns < before.time_ns => {
                let fix = "sort the rows by time, or name the column `gap_s`, here or in `columns`, if it holds the gap to the next row";
                return Fault::at(row.line, format!("the time is before that of line {}; {fix}", before.line));
            }
            Clock::Instants => row.time_ns.unwrap_or(0.0) - first.time_ns.unwrap_or(0.0),
        };
        messages.push(Message { at_ns: within_limit(at_ns, row)?, bytes: row.bytes });
    }
    // One gap of the file leads from its last row back to its first. Tools that do not know it write 0 or nothing.
    let spare = match clock {
        Clock::Instants => None,
        Clock::GapsToNext => Some(last),
        Clock::GapsFromPrevious => Some(first),
    };
    let period_ns = match spare.filter(|row| row.time_ns.is_some_and(|ns| ns != 0.0)) {
        Some(row) => within_limit(at_ns + gap_of(row)?, row)?,
        None => (at_ns.round() * rows.len() as f64 / (rows.len() - 1).max(1) as f64).round(),
    };
    if period_ns == 0.0 {
        return Fault::at(
            last.line,
            "no time passes up to this last row, so the rows cannot repeat; add a later one, or check `columns`",
        );
    }
    Ok((messages, period_ns))
}
