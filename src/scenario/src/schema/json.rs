//! The format as a JSON Schema, for completion in editors.

use serde_json::{Map, Value, json};

use super::{Absent, Key, Kind, Range, Tagged, format};

/// The scenario format as a JSON Schema (draft 7). It has each key in its usual spelling only.
pub fn json_schema() -> String {
    let mut schema = of_kind(&format::scenario());
    schema["$schema"] = "http://json-schema.org/draft-07/schema#".into();
    schema["title"] = "Sidestep scenario".into();
    schema["oneOf"] = json!([{"required": ["path"]}, {"required": ["vehicles"]}]);
    // A line for each top-level key: the file is for editors, and changes to it stay readable.
    let properties = schema["properties"].take();
    let properties = properties.as_object().into_iter().flatten();
    let lines: Vec<_> = properties.map(|(key, schema)| format!("\"{key}\":{schema}")).collect();
    let properties = format!("\"properties\":{{\n{}\n}}", lines.join(",\n"));
    schema.to_string().replace("\"properties\":null", &properties) + "\n"
}

fn of_kind(kind: &Kind) -> Value {
    match kind {
        // A string is a constant expression, such as `2*pi`.
        Kind::Number(Range { min, max, .. }) => {
            json!({"type": ["number", "string"], "minimum": min, "maximum": max})
        }
        Kind::Integer(Range { min, max, .. }) => {
            json!({"type": "integer", "minimum": min, "maximum": max})
        }
        Kind::Flag => json!({"type": "boolean"}),
        Kind::Text => json!({"type": ["string", "number"]}),
        Kind::Choice(words) => json!({"enum": words}),
        Kind::Tuple(count, item) => {
            json!({"type": "array", "items": of_kind(item), "minItems": count, "maxItems": count})
        }
        Kind::List(count_max, item) => {
            json!({"type": "array", "items": of_kind(item), "maxItems": count_max})
        }
        Kind::Map(keys) => of_keys(keys),
        Kind::Tagged(tagged) => of_tagged(tagged),
    }
}

fn of_keys(keys: &[Key]) -> Value {
    let properties: Map<_, _> = keys.iter().map(|key| (key.name.into(), of_key(key))).collect();
    let required: Vec<_> = keys.iter().filter(|key| is_required(key)).map(|key| key.name).collect();
    json!({
        "type": "object",
        "properties": properties,
        "required": required,
        "additionalProperties": false,
    })
}

fn of_key(key: &Key) -> Value {
    let mut schema = of_kind(&key.kind);
    schema["description"] = match unit(&key.kind) {
        "" => key.about.into(),
        unit => format!("{} In {unit}.", key.about).into(),
    };
    if let Absent::Default(text) = &key.absent {
        schema["default"] = serde_json::from_str(text).expect("a default's form is JSON too");
    }
    schema
}

fn of_tagged(Tagged { tag, first_is_default, variants }: &Tagged) -> Value {
    let mut forms = Vec::new();
    for (index, (word, keys)) in variants.iter().enumerate() {
        let mut schema = of_keys(keys);
        schema["properties"][tag] = json!({"const": word});
        if let Some(required) = schema["required"].as_array_mut() {
            required.extend((index > 0 || !first_is_default).then(|| json!(tag)));
        }
        forms.push(schema);
        if !keys.iter().any(is_required) {
            forms.push(json!({"const": word}));
        }
    }
    json!({"anyOf": forms})
}

fn is_required(key: &Key) -> bool {
    matches!(key.absent, Absent::Refused)
}

fn unit(kind: &Kind) -> &'static str {
    match kind {
        Kind::Number(range) => range.unit,
        Kind::Tuple(_, item) | Kind::List(_, item) => unit(item),
        _ => "",
    }
}
