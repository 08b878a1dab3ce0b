//! JSON (with comments and trailing commas) and TOML, read into one tree that remembers its places.

use jsonc_parser::ast;
use jsonc_parser::common::Ranged;
use serde_json::{Map, Value};
use toml::Spanned;
use toml::de::{DeTable, DeValue};

use super::problem::{Step, excerpt};
use crate::base::limits;

/// A value and the byte at which it, or its key, stands in the text.
pub struct Located {
    offset: usize,
    content: Content,
}

enum Content {
    Scalar(Box<Value>),
    List(Vec<Located>),
    Table(Vec<(String, Located)>),
}

/// What is wrong with a text, and at which byte.
pub struct SyntaxError {
    pub offset: usize,
    pub message: String,
}

type Parsed<T> = Result<T, SyntaxError>;

fn fault<T>(offset: usize, message: impl Into<String>) -> Parsed<T> {
    Err(SyntaxError { offset, message: message.into() })
}

/// Parses a text as JSON if it opens like JSON, and else as TOML, whatever its file is called.
pub fn parse(text: &str) -> Parsed<Located> {
    let opening = text.trim_start();
    if opening.starts_with("```") {
        return fault(text.len() - opening.len(), "``` is a Markdown fence; remove this line and the closing one");
    }
    let opens_json_list = opening.starts_with('[')
        && !opening.trim_start_matches(['[', ' ']).starts_with(|c: char| c.is_alphabetic() || c == '"');
    let is_json = opening.starts_with(['{', '/']) || opens_json_list;
    check_size(text, is_json)?;
    if is_json { parse_json(text) } else { parse_toml(text) }
}

/// Bounds a parser's memory before it starts, by counting punctuation.
fn check_size(text: &str, is_json: bool) -> Parsed<()> {
    let count = |marks: &[u8]| text.bytes().filter(|byte| marks.contains(byte)).count();
    if count(b",.\n[{") > limits::FILE_SEPARATORS {
        return fault(0, format!("the file is over the limit of {} values and lines", limits::FILE_SEPARATORS));
    }
    let keys = if is_json { count(b":") } else { count(b"=") + toml_tables(text) };
    if keys > limits::FILE_KEYS {
        return fault(0, format!("the file is over the limit of {} keys", limits::FILE_KEYS));
    }
    Ok(())
}

/// About how many tables the headers and the dotted keys make.
fn toml_tables(text: &str) -> usize {
    let is_header = |line: &&str| line.trim_start().starts_with('[') && !line.contains(',');
    let words = text.split([' ', '\n', ',', '=', '[', ']', '{', '}']);
    let dots: usize = words.filter(|word| word.parse::<f64>().is_err()).map(|word| word.matches('.').count()).sum();
    text.lines().filter(is_header).count() + dots
}

/// The fix for a slip of typing or pasting on the line at `offset`, if it shows one.
fn likely_fix(text: &str, offset: usize) -> Option<&'static str> {
    let (before, after) = text.split_at_checked(offset)?;
    let (before, after) = (before.rsplit('\n').next()?, after.split('\n').next()?);
    let line = format!("{before}{after}");
    let opens_with_digit = |text: &str| text.starts_with(|c: char| c.is_ascii_digit());
    let is_decimal_comma = |value: &str| {
        let (whole, rest) = value.split_once(',').unwrap_or_default();
        whole.trim().parse::<i64>().is_ok() && opens_with_digit(rest)
    };
    if line.contains(['“', '”', '„', '‘', '’']) {
        Some("replace the curly quotes by straight ones")
    } else if line.contains(['\u{a0}', '\u{200b}', '\u{202f}', '\u{feff}']) {
        Some("the line holds a no-break or invisible space; type it again")
    } else if line.contains('−') {
        Some("replace the minus sign − by a hyphen")
    } else if line.split([':', '=']).skip(1).any(is_decimal_comma) {
        Some("write numbers with a decimal point and without commas, as in 1200.5")
    } else if before.ends_with('0') && opens_with_digit(after) {
        Some("write numbers without leading zeros")
    } else if line.contains('\\') {
        Some("in quotes, write a backslash as \\\\, or use / in a path")
    } else {
        None
    }
}

fn too_deep<T>(offset: usize) -> Parsed<T> {
    fault(offset, format!("lists and tables nest deeper than the limit of {} levels", limits::NESTING))
}

fn parse_json(text: &str) -> Parsed<Located> {
    // A missing comma would turn `[1 -2]` into two numbers without a word,
    // and loose escapes `a\Users` into `aUsers`.
    let options = jsonc_parser::ParseOptions {
        allow_missing_commas: false,
        allow_extended_string_escapes: false,
        ..Default::default()
    };
    match jsonc_parser::parse_to_ast(text, &Default::default(), &options) {
        Ok(parsed) => parsed.value.map_or_else(|| fault(0, "the file holds only comments"), |v| from_json(v, 0)),
        Err(error) if matches!(error.kind(), jsonc_parser::errors::ParseErrorKind::NestingDepthExceeded) => {
            too_deep(error.range().start)
        }
        Err(error) => {
            let offset = error.range().start;
            let is_bare_word = text.get(offset..).is_some_and(|rest| rest.starts_with(char::is_alphabetic));
            let values = is_bare_word.then_some("a value is a number, true, false or text in quotes");
            let fix = likely_fix(text, offset).or(values).map(|fix| format!("; {fix}")).unwrap_or_default();
            fault(offset, format!("not valid JSON: {}{fix}", error.kind()))
        }
    }
}

fn from_json(value: ast::Value, depth: usize) -> Parsed<Located> {
    let offset = value.start();
    if depth > limits::NESTING {
        return too_deep(offset);
    }
    let content = match value {
        ast::Value::StringLit(text) => scalar(text.value.into_owned()),
        ast::Value::NumberLit(number) => numeral(number.value),
        ast::Value::BooleanLit(flag) => scalar(flag.value),
        ast::Value::NullKeyword(_) => scalar(Value::Null),
        ast::Value::Array(list) => {
            Content::List(list.elements.into_iter().map(|item| from_json(item, depth + 1)).collect::<Parsed<_>>()?)
        }
        ast::Value::Object(table) => {
            let mut seen = std::collections::HashSet::new();
            let mut entries = Vec::new();
            for property in table.properties {
                let (offset, key) = (property.start(), property.name.into_string());
                if !seen.insert(key.clone()) {
                    return fault(offset, format!("duplicate key: `{}` is given twice; keep one", excerpt(&key)));
                }
                entries.push((key, Located { offset, ..from_json(property.value, depth + 1)? }));
            }
            Content::Table(entries)
        }
    };
    Ok(Located { offset, content })
}

/// Whether a text opens as YAML does: with its marker, an item of a list, or a bare key and a colon.
fn is_yaml(text: &str) -> bool {
    let first = text.lines().map(str::trim).find(|line| !line.is_empty() && !line.starts_with('#')).unwrap_or_default();
    let is_bare_key = |key: &str| key.trim_end().chars().all(|c| c.is_alphanumeric() || "_-.$".contains(c));
    let opens_entry =
        |(key, rest): (&str, &str)| is_bare_key(key) && (rest.is_empty() || rest.starts_with([' ', '\t']));
    ["---", "%YAML", "- "].iter().any(|mark| first.starts_with(mark)) || first.split_once(':').is_some_and(opens_entry)
}

fn parse_toml(text: &str) -> Parsed<Located> {
    match DeTable::parse(text) {
        Ok(table) => from_toml(Spanned::new(table.span(), DeValue::Table(table.into_inner())), 0),
        Err(_) if is_yaml(text) => {
            fault(0, "this looks like YAML, which is not read; write the same keys as JSON or TOML")
        }
        Err(error) => {
            let span = error.span().unwrap_or_default();
            let found = excerpt(text.get(span.clone()).unwrap_or_default());
            match error.message() {
                message if message.contains("recurs") => too_deep(span.start),
                "duplicate key" => fault(span.start, format!("duplicate key: `{found}` is given twice; keep one")),
                message => {
                    let fix = likely_fix(text, span.start).unwrap_or("a JSON file opens with `{`");
                    fault(span.start, format!("not valid TOML: {message}; {fix}"))
                }
            }
        }
    }
}

fn from_toml(value: Spanned<DeValue>, depth: usize) -> Parsed<Located> {
    let offset = value.span().start;
    if depth > limits::NESTING {
        return too_deep(offset);
    }
    let content = match value.into_inner() {
        DeValue::String(text) => scalar(text.into_owned()),
        DeValue::Integer(whole) => match i128::from_str_radix(whole.as_str(), whole.radix()) {
            Ok(whole) => numeral(&whole.to_string()),
            Err(_) => scalar(whole.to_string()),
        },
        DeValue::Float(number) => numeral(number.as_str()),
        DeValue::Boolean(flag) => scalar(flag),
        DeValue::Datetime(date) => scalar(date.to_string()),
        DeValue::Array(list) => {
            Content::List(list.into_iter().map(|item| from_toml(item, depth + 1)).collect::<Parsed<_>>()?)
        }
        DeValue::Table(table) => {
            let entry = |(key, value): (Spanned<toml::de::DeString>, _)| {
                let node = Located { offset: key.span().start, ..from_toml(value, depth + 1)? };
                Ok((key.into_inner().into_owned(), node))
            };
            Content::Table(table.into_iter().map(entry).collect::<Parsed<_>>()?)
        }
    };
    Ok(Located { offset, content })
}

fn scalar(value: impl Into<Value>) -> Content {
    Content::Scalar(Box::new(value.into()))
}

/// A numeral that is no finite number stays text, for the check of its key to refuse.
fn numeral(text: &str) -> Content {
    match (text.parse::<u64>(), text.parse::<f64>()) {
        (Ok(whole), _) => scalar(whole),
        (_, Ok(number)) if number.is_finite() => scalar(super::keys::number(number)),
        _ => scalar(text),
    }
}

impl Located {
    pub fn into_value(self) -> Value {
        match self.content {
            Content::Scalar(value) => *value,
            Content::List(items) => items.into_iter().map(Located::into_value).collect(),
            Content::Table(entries) => {
                entries.into_iter().map(|(key, node)| (key, node.into_value())).collect::<Map<_, _>>().into()
            }
        }
    }

    /// Where the deepest part of `path` that the text holds stands in it.
    pub fn offset_of(&self, path: &[Step]) -> usize {
        let child = match (&self.content, path.first()) {
            (Content::List(items), Some(Step::Index(index))) => items.get(*index),
            (Content::Table(entries), Some(Step::Key(key))) => {
                entries.iter().find(|(name, _)| name == key).map(|(_, node)| node)
            }
            _ => None,
        };
        child.map_or(self.offset, |child| child.offset_of(&path[1..]))
    }
}

/// Reads the value of a `--set`: JSON where it is JSON, and else a bare word.
pub fn parse_value(text: &str) -> Result<Value, String> {
    match parse_json(text) {
        Ok(node) => Ok(node.into_value()),
        Err(error) if text.starts_with(['[', '{']) => Err(error.message),
        Err(_) => Ok(text.into()),
    }
}
