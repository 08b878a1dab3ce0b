//! A declared format as a JSON Schema, for editors.

use serde_json::{Map, Value, json};

use super::keys::{Key, Kind, number};
use crate::base::limits;

/// The schema of a kind. It accepts what [`Kind::check`] does, except a number in quotes, whose range no schema can
/// test.
pub fn of(kind: &Kind) -> Value {
    match kind {
        Kind::Number(least, most) => json!({"type": "number", "minimum": number(*least), "maximum": number(*most)}),
        Kind::Whole(least, most) => json!({"type": "integer", "minimum": least, "maximum": most}),
        Kind::WholeOf(allowed) => json!({"type": "integer", "enum": allowed}),
        Kind::Flag => json!({"anyOf": [{"type": "boolean"}, spelling_of(&["true", "false"])]}),
        Kind::Name => json!({
            "type": ["string", "number"], "maxLength": limits::NAME_CHARS,
            "pattern": r"\S", "not": {"type": "string", "pattern": r"[\u0000-\u001f\u007f-\u009f]"},
        }),
        Kind::PositionOrName(most) => {
            json!({"anyOf": [of(&Kind::Whole(1, *most)), {"allOf": [{"type": "string"}, of(&Kind::Name)]}]})
        }
        Kind::Text => json!({"type": "string"}),
        // An editor completes from the list, and checks by the pattern.
        Kind::Choice(choices) => json!({"anyOf": [{"enum": choices}, spelling_of(choices)]}),
        Kind::WordOr(word, other) => json!({"anyOf": [{"const": word}, spelling_of(&[word]), of(other)]}),
        Kind::List(item, fewest, most, _) => {
            json!({"type": "array", "items": of(item), "minItems": fewest, "maxItems": most})
        }
        Kind::Tuple(kinds, _) => {
            let items: Vec<Value> = kinds.iter().map(of).collect();
            json!({"type": "array", "items": items, "minItems": kinds.len(), "maxItems": kinds.len()})
        }
        Kind::Table(keys) => {
            let properties: Map<_, _> = keys.iter().map(|key| (key.name.into(), of_key(key))).collect();
            json!({"type": "object", "properties": properties, "additionalProperties": false})
        }
        Kind::TableOrList(table, list) => json!({"anyOf": [of(table), of(list)]}),
        Kind::Unchecked | Kind::Embedded(_) => json!({}),
    }
}

/// The schema of a key's value. Where there is no default, `null` is the same as leaving the key out.
pub fn of_key(key: &Key) -> Value {
    let mut schema = of(&key.kind);
    schema["description"] = key.about.into();
    if let Some(default) = key.default_value() {
        schema["default"] = default;
        return schema;
    }
    for (keyword, nothing) in [("type", json!("null")), ("enum", Value::Null), ("anyOf", json!({"type": "null"}))] {
        match schema.get_mut(keyword) {
            Some(Value::Array(options)) => options.push(nothing),
            Some(single) => *single = json!([single.take(), nothing]),
            None => {}
        }
    }
    schema
}

/// Text that is one of these words in any case, with `_` or a space for `-`, and with any space around it.
pub fn spelling_of(words: &[&str]) -> Value {
    let either_case = |letter: char| match letter {
        '-' => "[-_ ]".into(),
        '.' => r"\.".into(),
        _ => format!("[{letter}{}]", letter.to_ascii_uppercase()),
    };
    let spellings = Vec::from_iter(words.iter().map(|word| String::from_iter(word.chars().map(either_case))));
    json!({"type": "string", "pattern": format!(r"^\s*({})\s*$", spellings.join("|"))})
}

/// A table that has all of these keys, none of them `null`.
pub fn given(names: &[&str]) -> Value {
    let properties: Map<_, _> = names.iter().map(|name| (name.to_string(), json!({"not": {"type": "null"}}))).collect();
    json!({"required": names, "properties": properties})
}

/// A table in which the dotted key is there, and meets `schema`.
pub fn having(key: &str, schema: Value) -> Value {
    key.rsplit('.')
        .fold(schema, |inner, name| json!({"type": "object", "required": [name], "properties": {name: inner}}))
}
