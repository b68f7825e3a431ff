//! Checks a YAML tree against the format, and fills in the defaults.

use super::scalar::{self, brief};
use super::{Absent, Data, Key, Kind, Tagged, Value, format};
use crate::error::{Place, Problem, nearest};
use crate::yaml::{self, Content, Entry, Node, normal_name};

/// Checks a whole scenario.
pub fn check(root: &Node) -> Result<Value, Problem> {
    if root.content == Content::Null {
        let fix = "`sidestep init` writes one to start from";
        return Err(Place::Whole.problem("the scenario is empty").fix(fix));
    }
    check_version(root)?;
    let format = format::scenario();
    let checker = Checker { format: &format };
    let mut scenario = checker.value(root, &format, "")?;
    if scenario["obstacles"].items().iter().any(|obstacle| obstacle["sensed"].flag()) {
        let sensor = &mut scenario["simulation"]["sensor"];
        let keys = format.keys().into_iter().flat_map(|key| key.kind.keys());
        for key in keys.filter(|key| key.name == "sensor") {
            if sensor.given().is_none() {
                let empty = Node { place: Place::Whole, content: Content::Null };
                *sensor = checker.value(&empty, &key.kind, key.name)?;
            }
        }
    }
    Ok(scenario)
}

/// Comes first, because a newer scenario's keys would otherwise be reported as mistakes.
fn check_version(root: &Node) -> Result<(), Problem> {
    if let Content::Map(entries) = &root.content
        && let Some(Entry { value, .. }) = entries.iter().find(|entry| entry.key == "version")
        && let Content::Scalar(version) = &value.content
        && version.parse::<f64>().is_ok_and(|version| version > format::VERSION.into())
    {
        let cause = format!(
            "the scenario is of version {version}, and this Sidestep reads up to version {}",
            format::VERSION
        );
        return Err(value.place.problem(cause).fix("update Sidestep"));
    }
    Ok(())
}

struct Checker<'a> {
    format: &'a Kind,
}

impl Checker<'_> {
    /// `name` is the dotted key of `node`, and empty for the whole scenario.
    fn value(&self, node: &Node, kind: &Kind, name: &str) -> Result<Value, Problem> {
        let place = node.place;
        let data = match (kind, &node.content) {
            (Kind::Number(range), Content::Scalar(text)) => {
                Data::Number(scalar::number(text, place, name, range)?)
            }
            (Kind::Integer(range), Content::Scalar(text)) => {
                let number = scalar::number(text, place, name, range)?;
                if number.fract() != 0.0 {
                    return Err(place.problem(format!("`{name}` must be a whole number")));
                }
                Data::Number(number)
            }
            (Kind::Flag, Content::Scalar(text)) => Data::Flag(scalar::flag(text, place, name)?),
            (Kind::Text, Content::Scalar(text)) if !text.is_empty() => Data::Text(text.clone()),
            (Kind::Choice(words), _) => Data::Text(words[choose(node, words, name)?].into()),
            (Kind::Tuple(count, item), Content::List(items)) => {
                let items = split_at_semicolons(items, place).unwrap_or_else(|| items.clone());
                if items.len() != *count {
                    let cause = format!("`{name}` needs {count} numbers, but has {}", items.len());
                    let fix = "put commas between the numbers, and write decimals as in `0.5`";
                    return Err(place.problem(cause).fix(fix));
                }
                self.list(&items, item, name)?
            }
            (Kind::List(count_max, item), Content::List(items)) => {
                if items.len() > *count_max {
                    let count = items.len();
                    let cause = format!("`{name}` has {count} items, and the limit is {count_max}");
                    return Err(place.problem(cause));
                }
                self.list(items, item, name)?
            }
            (Kind::List(..), Content::Null) => Data::List(Vec::new()),
            (Kind::Map(keys), Content::Null) => Data::Map(self.map(&[], keys, name, place)?),
            (Kind::Map(keys), Content::Map(entries)) => {
                self.refuse_unknown(entries, keys, None, name)?;
                Data::Map(self.map(entries, keys, name, place)?)
            }
            (Kind::Tagged(tagged), Content::Map(entries)) => {
                self.tagged(entries, tagged, name, place)?
            }
            (Kind::Tagged(tagged), Content::Scalar(_)) => {
                let entry = Entry { key: tagged.tag.into(), place, value: node.clone() };
                self.tagged(&[entry], tagged, name, place)?
            }
            _ => return Err(mismatch(node, kind, name)),
        };
        Ok(Value { place, data })
    }

    fn list(&self, items: &[Node], kind: &Kind, name: &str) -> Result<Data, Problem> {
        let check = |(index, item)| self.value(item, kind, &format!("{name}.{index}"));
        items.iter().enumerate().map(check).collect::<Result<_, _>>().map(Data::List)
    }

    fn map(
        &self,
        entries: &[Entry],
        keys: &[Key],
        name: &str,
        place: Place,
    ) -> Result<Vec<(&'static str, Value)>, Problem> {
        let check = |key: &Key| {
            let full_name = format!("{name}.{}", key.name);
            let full_name = full_name.trim_start_matches('.');
            match (entries.iter().find(|entry| entry.key == key.name), &key.absent) {
                (Some(entry), _) => self.value(&entry.value, &key.kind, full_name),
                (None, Absent::Unset) => Ok(Value { place, data: Data::Unset }),
                (None, Absent::Default(text)) => {
                    self.value(&yaml::parse(text, Some(place))?, &key.kind, full_name)
                }
                (None, Absent::Refused) => {
                    let fix = format!("add `{}`: {}", key.name, key.about);
                    Err(place.problem(format!("`{full_name}` is missing")).fix(fix))
                }
            }
        };
        keys.iter().map(|key| Ok((key.name, check(key)?))).collect()
    }

    fn tagged(
        &self,
        entries: &[Entry],
        tagged: &Tagged,
        name: &str,
        place: Place,
    ) -> Result<Data, Problem> {
        let Tagged { tag, first_is_default, variants } = tagged;
        let words: Vec<_> = variants.iter().map(|(word, _)| *word).collect();
        let (word, keys) = match entries.iter().find(|entry| entry.key == *tag) {
            Some(entry) => &variants[choose(&entry.value, &words, &format!("{name}.{tag}"))?],
            None if *first_is_default => &variants[0],
            None => {
                let any: Vec<_> = variants.iter().flat_map(|(_, keys)| keys.clone()).collect();
                self.refuse_unknown(entries, &any, Some(tagged), name)?;
                return Err(place
                    .problem(format!("`{name}.{tag}` is missing"))
                    .suggest("", &words));
            }
        };
        self.refuse_unknown(entries, keys, Some(tagged), name)?;
        let mut values = self.map(entries, keys, name, place)?;
        values.insert(0, (tag, Value { place, data: Data::Text((*word).into()) }));
        Ok(Data::Map(values))
    }

    fn refuse_unknown(
        &self,
        entries: &[Entry],
        keys: &[Key],
        tagged: Option<&Tagged>,
        name: &str,
    ) -> Result<(), Problem> {
        let tag = tagged.map(|tagged| tagged.tag);
        let known: Vec<_> = tag.into_iter().chain(keys.iter().map(|key| key.name)).collect();
        let Some(Entry { key, place, .. }) = entries.iter().find(|it| !known.contains(&&*it.key))
        else {
            return Ok(());
        };
        let within = if name.is_empty() { String::new() } else { format!(" in `{name}`") };
        let problem = place.problem(format!("unknown key `{}`{within}", brief(key)));
        let has_key = |keys: &[Key]| keys.iter().any(|other| other.name == key);
        let variant = tagged.and_then(|it| it.variants.iter().find(|(_, keys)| has_key(keys)));
        Err(if let (Some(tag), Some((word, _))) = (tag, variant) {
            let known = known.join("`, `");
            problem.fix(format!("`{key}` goes with `{tag}: {word}`; this one takes `{known}`"))
        } else if key.starts_with(|c: char| c.is_ascii_digit()) {
            problem.fix("inside `{ }` a comma ends a value: write decimals as in `0.5`")
        } else if key.contains([':', '=']) {
            problem.fix("put a colon and a space between a key and its value")
        } else if let (None, Some(home)) = (nearest(key, &known), self.home_of(key)) {
            problem.fix(match (home, place) {
                ("", _) => format!("`{key}` belongs at the top level"),
                (_, Place::Override(_)) => format!("did you mean `{home}.{key}`?"),
                _ => format!("`{key}` belongs under `{home}`: look at its indentation"),
            })
        } else {
            problem.suggest(key, &known)
        })
    }

    /// The top-level key under which `key` belongs, or `""` if `key` is a top-level key itself.
    fn home_of(&self, key: &str) -> Option<&'static str> {
        let has_key = |kind: &Kind| kind.keys().iter().any(|other| other.name == key);
        if has_key(self.format) {
            return Some("");
        }
        self.format
            .keys()
            .into_iter()
            .find(|parent| has_key(&parent.kind))
            .map(|parent| parent.name)
    }
}

/// The index in `words` of the word that `node` holds.
fn choose(node: &Node, words: &[&'static str], name: &str) -> Result<usize, Problem> {
    let Content::Scalar(text) = &node.content else {
        return Err(mismatch(node, &Kind::Text, name).suggest("", words));
    };
    let word = normal_name(text);
    words.iter().position(|known| *known == word).ok_or_else(|| {
        node.place.problem(format!("`{name}` cannot be `{}`", brief(text))).suggest(&word, words)
    })
}

/// Reads `[0,5; 0; 1]`, which YAML has cut at its decimal commas.
fn split_at_semicolons(items: &[Node], place: Place) -> Option<Vec<Node>> {
    let texts = items.iter().map(|item| match &item.content {
        Content::Scalar(text) => Some(text.as_str()),
        _ => None,
    });
    let whole = texts.collect::<Option<Vec<_>>>()?.join(",");
    let item = |text: &str| Node { place, content: Content::Scalar(text.trim().into()) };
    whole.contains(';').then(|| whole.split(';').map(item).collect())
}

fn mismatch(node: &Node, kind: &Kind, name: &str) -> Problem {
    let (wanted, fix) = match kind {
        Kind::Number(_) | Kind::Integer(_) => ("a number".into(), None),
        Kind::Flag => ("true or false".into(), None),
        Kind::Text | Kind::Choice(_) => ("text".into(), None),
        Kind::Tuple(count, _) => {
            (format!("{count} numbers"), Some("put them in `[ ]`, with commas between them"))
        }
        Kind::List(..) => ("a list".into(), Some("start each item on a new line with `- `")),
        Kind::Map(_) | Kind::Tagged(_) => (
            "a mapping".to_owned(),
            Some("write each key as `key: value`, indented under its parent"),
        ),
    };
    let found = match &node.content {
        Content::Scalar(text) if !text.is_empty() => format!("`{}`", brief(text)),
        Content::Null | Content::Scalar(_) => "empty".into(),
        Content::List(_) => "a list".into(),
        Content::Map(_) => "a mapping".into(),
    };
    let subject = if name.is_empty() { "the scenario".into() } else { format!("`{name}`") };
    let problem = node.place.problem(format!("{subject} must be {wanted}, but it is {found}"));
    Problem { fix: fix.map(Into::into), ..problem }
}
