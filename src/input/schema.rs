//! A declared format as a JSON Schema, for editors.

use serde_json::{Map, Value, json};

use super::keys::{Kind, number};

/// The schema of the canonical spelling. The readers also take `"16"` for 16 and `ConPA` for `conpa`.
pub fn json_schema(kind: &Kind) -> Value {
    match kind {
        Kind::Number(least, most) => json!({"type": "number", "minimum": number(*least), "maximum": number(*most)}),
        Kind::Whole(least, most) => json!({"type": "integer", "minimum": least, "maximum": most}),
        Kind::WholeOf(allowed) => json!({"enum": allowed}),
        Kind::Flag => json!({"type": "boolean"}),
        Kind::Name | Kind::Text => json!({"type": "string"}),
        Kind::Choice(choices) => json!({"enum": choices}),
        Kind::WordOr(word, other) => json!({"anyOf": [{"const": word}, json_schema(other)]}),
        Kind::List(item, fewest, most, _) => {
            json!({"type": "array", "items": json_schema(item), "minItems": fewest, "maxItems": most})
        }
        Kind::Tuple(kinds, _) => {
            let items: Vec<Value> = kinds.iter().map(json_schema).collect();
            json!({"type": "array", "items": items, "minItems": kinds.len(), "maxItems": kinds.len()})
        }
        Kind::Table(keys) => {
            let mut properties = Map::new();
            for key in *keys {
                let mut schema = json_schema(&key.kind);
                schema["description"] = key.about.into();
                if let Some(default) = key.default_value() {
                    schema["default"] = default;
                }
                properties.insert(key.name.into(), schema);
            }
            json!({"type": "object", "properties": properties, "additionalProperties": false})
        }
        Kind::Unchecked => json!({}),
    }
}
