//! The values of a TOML file.

use std::ops::Range;

/// Something, and the bytes that spell it.
#[derive(Clone, Debug)]
pub struct Spanned<T> {
    pub value: T,
    pub bytes: Range<usize>,
}

/// One part of a dotted key.
pub type Key = Spanned<String>;

pub type Pair = (Key, Spanned<Value>);

/// What is wrong, and where.
pub type Mistake = Spanned<String>;

#[derive(Debug)]
pub enum Value {
    Text(String),
    Integer(i64),
    Boolean(bool),
    Array(Vec<Spanned<Value>>),
    /// Each `[[name]]` section is a pair of its own, whose value is a table.
    Table(Vec<Pair>),
    /// A float, a date, a time or any other bare word. No key that slingen reads takes one, so it is not checked.
    Other,
}

pub fn mistake<T>(bytes: &Range<usize>, message: impl Into<String>) -> Result<T, Mistake> {
    Err(Spanned { value: message.into(), bytes: bytes.clone() })
}

/// The value of the dotted key `path`.
pub fn lookup<'a>(pairs: &'a [Pair], path: &[&str]) -> Option<&'a Spanned<Value>> {
    let (first, rest) = path.split_first()?;
    let (_, found) = pairs.iter().find(|(key, _)| key.value == *first)?;
    match &found.value {
        _ if rest.is_empty() => Some(found),
        Value::Table(inner) => lookup(inner, rest),
        _ => None,
    }
}

/// The pairs of the table at `path`, which is created if there is none. Each table on the way grows to cover `bytes`.
pub fn table_at<'a>(pairs: &'a mut Vec<Pair>, path: &[Key], bytes: &Range<usize>) -> &'a mut Vec<Pair> {
    let Some((first, rest)) = path.split_first() else { return pairs };
    let last = pairs.iter().rposition(|(key, _)| key.value == first.value);
    let at = last.filter(|at| matches!(pairs[*at].1.value, Value::Table(_))).unwrap_or_else(|| {
        pairs.push((first.clone(), Spanned { value: Value::Table(Vec::new()), bytes: bytes.clone() }));
        pairs.len() - 1
    });
    let table = &mut pairs[at].1;
    table.bytes.end = bytes.end;
    let Value::Table(inner) = &mut table.value else { unreachable!("a table was found or created") };
    table_at(inner, rest, bytes)
}
