//! One file of entries, and how it is read.

use super::toml::{self, Mistake, Pair, Spanned, Value, lookup, mistake};
use super::{Backend, Choice, Element, Entry, Form, Origin, Rule};
use crate::diagnostic::{Diagnostic, FilePosition, Location, Source};
use crate::math::collections::prelude::*;
use crate::syntax::{file, limits};
use proc_macro2::Span;
use std::ops::{Range, RangeInclusive};
use std::path::Path;
use std::rc::Rc;
use std::sync::Arc;

/// The newest version of the format. Every older one stays readable.
pub const VERSION: i64 = 1;

/// The algorithms of a loop along one dimension, which every inner loop is, in the order of their family.
pub(super) const INNER: [&str; 2] = ["lazy", "eager"];

const KEYS: [&str; 10] =
    ["form", "type", "backend", "sizes", "variant", "inner", "vectors", "narrow", "unroll", "gain"];

/// A tuning file. It displays as its text.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Document {
    /// The comments at the top, each without its `#`.
    pub header: Vec<String>,
    /// The entries. Of those that hold, the first applies.
    pub entries: Vec<Entry>,
    /// The comments after the last entry.
    pub footer: Vec<String>,
}

impl Document {
    /// Reads the file at `path`.
    ///
    /// # Errors
    /// If it cannot be read, and as [`Document::parse`].
    pub fn read(path: &Path) -> Result<Self, Diagnostic> {
        let name = path.to_string_lossy();
        let cause = match file::read(path, limits::FILE_BYTES) {
            Ok(bytes) if bytes.len() as u64 <= limits::FILE_BYTES => return Self::parse(&name, &bytes),
            Ok(_) => format!("it holds more than {} MiB", limits::FILE_BYTES >> 20),
            Err(error) => error.to_string(),
        };
        Err(Diagnostic::new(&Location::at(Span::call_site()), format!("cannot read `{name}`: {cause}")))
    }

    /// Parses the bytes of a file that is called `name`.
    ///
    /// # Errors
    /// The first mistake, with its line; or that the version is newer than [`VERSION`].
    pub fn parse(name: &str, bytes: &[u8]) -> Result<Self, Diagnostic> {
        let text = file::decode(bytes);
        document(name.into(), &text).map_err(|Spanned { value: message, bytes }| {
            let before = &text[..bytes.start];
            let line = before.split('\n').count();
            let column = before.chars().rev().take_while(|letter| *letter != '\n').count() + 1;
            let source = Rc::new(Source { path: name.to_owned(), text });
            let file = Some(Rc::new(FilePosition { source, bytes, line, column }));
            Diagnostic::new(&Location { file, ..Location::at(Span::call_site()) }, message)
        })
    }
}

fn document(file: Arc<str>, text: &str) -> Result<Document, Mistake> {
    let toml::Parsed { pairs, comments, mistake: stopped } = toml::parse(text);
    // A newer file may hold what does not parse here, and its version is then the better message.
    let version = lookup(&pairs, &["version"]).map(version).transpose()?;
    if let Some(mistake) = stopped {
        return Err(mistake);
    }
    let tables = entry_tables(&pairs)?;
    if version.is_none() && !pairs.is_empty() {
        return mistake(&pairs[0].0.bytes, format!("a tuning table starts with `version = {VERSION}`"));
    }

    let mut comments = comments.into_iter().peekable();
    let mut comments_before = |end: usize| -> Vec<String> {
        std::iter::from_fn(|| comments.next_if(|comment| comment.bytes.start < end)).map(|next| next.value).collected()
    };
    let header = comments_before(pairs.first().map_or(text.len(), |(key, _)| key.bytes.start));
    let (mut entries, mut line, mut counted) = (Vec::new(), 1, 0);
    for (at, table) in tables.iter().enumerate() {
        line += text[counted..table.bytes.start].matches('\n').count();
        counted = table.bytes.start;
        let next = tables.get(at + 1).map_or(text.len(), |next| next.bytes.start);
        let end = text[table.bytes.end..next].find('\n').map_or(next, |rest| table.bytes.end + rest);
        let origin = Some(Origin { file: file.clone(), line });
        entries.push(Entry { comments: comments_before(end), origin, ..entry(table)? });
    }
    Ok(Document { header, entries, footer: comments_before(text.len()) })
}

fn version(value: &Spanned<Value>) -> Result<i64, Mistake> {
    match value.value {
        Value::Integer(version @ 1..=VERSION) => Ok(version),
        Value::Integer(version @ 1..) => mistake(
            &value.bytes,
            format!(
                "this tuning table has version {version}, which is newer than the {VERSION} that this slingen reads: \
                 update slingen, or delete the file and run `slingen tune` again"
            ),
        ),
        _ => mistake(&value.bytes, format!("expected the number of a version, such as {VERSION}")),
    }
}

/// The items of `entries = […]`, or the sections `[[entries]]`.
fn entry_tables(pairs: &[Pair]) -> Result<Vec<&Spanned<Value>>, Mistake> {
    let mut tables = Vec::new();
    for (at, (key, value)) in pairs.iter().enumerate() {
        match (key.value.as_str(), &value.value) {
            ("entries", Value::Table(_)) => tables.push(value),
            _ if pairs[..at].iter().any(|(other, _)| other.value == key.value) => return twice(key),
            ("entries", Value::Array(items)) => tables.add_all(items),
            ("entries", _) => return mistake(&value.bytes, "expected a list of entries in `[` and `]`"),
            ("version", _) => {}
            _ => return unknown(key, &["version", "entries"]),
        }
    }
    Ok(tables)
}

fn entry(table: &Spanned<Value>) -> Result<Entry, Mistake> {
    let fields = Fields::new(table)?;
    let form = Form::new(text(fields.required("form")?)?);
    let element = one_of(fields.required("type")?, &Element::ALL, Element::name)?;
    let backend = one_of(fields.required("backend")?, &Backend::ALL, Backend::name)?;
    let sizes = sizes(fields.required("sizes")?)?;
    let choice = Choice {
        variant: [None, fields.optional("inner", |value| one_of(value, &[0, 1], |at| INNER[at]))?],
        vectors: fields.optional("vectors", |value| number(value, 1..=4))?,
        narrow: fields.optional("narrow", boolean)?.unwrap_or(false),
        unroll: fields.optional("unroll", |value| number(value, 0..=4))?,
    };
    Ok(Entry {
        variant: fields.optional("variant", text)?,
        gain: fields.optional("gain", |value| number(value, 0..=1_000_000))?,
        ..Entry::new(form, Rule { element, backend, sizes, choice })
    })
}

/// The keys of one entry, all of them known and none repeated.
struct Fields<'a> {
    pairs: &'a [Pair],
    bytes: &'a Range<usize>,
}

impl<'a> Fields<'a> {
    fn new(table: &'a Spanned<Value>) -> Result<Self, Mistake> {
        let Value::Table(pairs) = &table.value else {
            return mistake(&table.bytes, "expected an entry in `{` and `}`");
        };
        for (at, (key, _)) in pairs.iter().enumerate() {
            if !KEYS.contains(&key.value.as_str()) {
                return unknown(key, &KEYS);
            } else if pairs[..at].iter().any(|(other, _)| other.value == key.value) {
                return twice(key);
            }
        }
        Ok(Self { pairs, bytes: &table.bytes })
    }

    fn get(&self, name: &str) -> Option<&'a Spanned<Value>> {
        lookup(self.pairs, &[name])
    }

    fn required(&self, name: &str) -> Result<&'a Spanned<Value>, Mistake> {
        self.get(name).map_or_else(|| mistake(self.bytes, format!("this entry has no `{name}`")), Ok)
    }

    fn optional<T>(
        &self,
        name: &str,
        read: impl FnOnce(&Spanned<Value>) -> Result<T, Mistake>,
    ) -> Result<Option<T>, Mistake> {
        self.get(name).map(read).transpose()
    }
}

fn unknown<T>(key: &Spanned<String>, known: &[&str]) -> Result<T, Mistake> {
    mistake(&key.bytes, format!("unknown key `{}`: the keys here are {}", key.value, known.join(", ")))
}

fn twice<T>(key: &Spanned<String>) -> Result<T, Mistake> {
    mistake(&key.bytes, format!("`{}` is given twice", key.value))
}

fn text(value: &Spanned<Value>) -> Result<String, Mistake> {
    if let Value::Text(text) = &value.value {
        Ok(text.clone())
    } else {
        mistake(&value.bytes, "expected text in quotes")
    }
}

fn boolean(value: &Spanned<Value>) -> Result<bool, Mistake> {
    if let Value::Boolean(is) = value.value { Ok(is) } else { mistake(&value.bytes, "expected `true` or `false`") }
}

fn number<T: TryFrom<i64>>(value: &Spanned<Value>, range: RangeInclusive<i64>) -> Result<T, Mistake> {
    match value.value {
        Value::Integer(number) if range.contains(&number) => T::try_from(number).ok(),
        _ => None,
    }
    .map_or_else(
        || mistake(&value.bytes, format!("expected a whole number from {} to {}", range.start(), range.end())),
        Ok,
    )
}

fn one_of<T: Copy>(value: &Spanned<Value>, all: &[T], name: impl Fn(T) -> &'static str) -> Result<T, Mistake> {
    let given = text(value)?;
    all.iter().copied().find(|each| name(*each) == given).map_or_else(
        || {
            let names: Vec<&str> = all.iter().copied().map(&name).collected();
            mistake(&value.bytes, format!("`{given}` is none of: {}", names.join(", ")))
        },
        Ok,
    )
}

fn sizes(value: &Spanned<Value>) -> Result<RangeInclusive<i64>, Mistake> {
    let size = |value| number::<i64>(value, 0..=limits::INTEGER);
    match &value.value {
        Value::Integer(_) => size(value).map(|size| size..=size),
        Value::Array(ends) if ends.len() == 2 => {
            let (first, second) = (size(&ends[0])?, size(&ends[1])?);
            Ok(first.min(second)..=first.max(second))
        }
        _ => mistake(&value.bytes, "expected one size, or the least and the largest, such as `[21, 40]`"),
    }
}
