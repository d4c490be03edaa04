//! The option `--size`: how it is written, and what its names refer to.

use crate::report::bail_usage;
use anyhow::Result;
use slingen_compiler::check::{Program, suggest};
use slingen_compiler::syntax::limits;
use slingen_compiler::unicode::nfc;
use std::collections::BTreeSet;
use std::ops::RangeInclusive;
use std::str::FromStr;

/// One `--size`: `n=28`, `n=8,12`, `n=21..=40`, `n=28@21..=40`, or any of them without the name.
#[derive(Clone, Debug)]
pub struct SizeOption {
    pub name: Option<String>,
    pub samples: Vec<Sample>,
}

/// A size, and the range that it stands for.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Sample {
    pub value: i64,
    pub range: RangeInclusive<i64>,
}

impl From<i64> for Sample {
    fn from(value: i64) -> Self {
        Self { value, range: value..=value }
    }
}

impl FromStr for SizeOption {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let (name, samples) = match text.split_once('=') {
            Some((name, samples)) if !name.ends_with("..") => (Some(nfc(name.trim())), samples),
            _ => (None, text),
        };
        Ok(Self { name, samples: samples.split(',').map(str::parse).collect::<Result<_, _>>()? })
    }
}

impl FromStr for Sample {
    type Err = String;

    fn from_str(text: &str) -> Result<Self, String> {
        let number = |text: &str| {
            let number = text.trim().parse().ok().filter(|number| (0..=limits::INTEGER).contains(number));
            number.ok_or_else(|| format!("`{text}` is not a size: write `n=28`, with one `--size` for each name"))
        };
        let (value, range) = text.split_once('@').map_or((None, text), |(value, range)| (Some(value), range));
        let range = match (range.split_once("..="), range.split_once("..")) {
            (Some((least, most)), _) => number(least)?..=number(most)?,
            (None, Some((least, end))) => number(least)?..=number(end)? - 1,
            (None, None) => number(range)?..=number(range)?,
        };
        let value = value.map_or(Ok((range.start() + range.end() + 1) / 2), number)?;
        match range.contains(&value) {
            true => Ok(Self { value, range }),
            false if range.is_empty() => Err(format!("the range `{text}` is empty")),
            false => Err(format!("{value} is not in its range, `{text}`")),
        }
    }
}

impl SizeOption {
    /// Whether it gives just one number.
    pub fn is_single(&self) -> bool {
        matches!(self.samples.as_slice(), [only] if only.range.start() == only.range.end())
    }

    /// Whether it is for a `usize` variable of `program`.
    pub fn is_index(&self, program: &Program) -> bool {
        self.name.as_deref().is_some_and(|name| variables(program).any(|variable| variable == name))
    }

    /// Whether it is for the size `name` of `program`. The case of a name matters only where it tells two apart.
    fn is_for(&self, name: &str, program: &Program) -> bool {
        let Some(own) = self.name.as_deref() else { return false };
        let is_taken = sizes(program).chain(variables(program)).any(|other| other == own);
        own == name || !is_taken && own.eq_ignore_ascii_case(name)
    }
}

fn sizes(program: &Program) -> impl Iterator<Item = &str> {
    program.sizes.values().map(|size| &*size.name)
}

fn variables(program: &Program) -> impl Iterator<Item = &str> {
    program.indices.values().filter(|index| index.is_argument).map(|index| &*index.name)
}

/// The position of the option that names the size `name` of `program`.
pub fn named(options: &[SizeOption], name: &str, program: &Program) -> Option<usize> {
    let exact = options.iter().position(|option| option.name.as_deref() == Some(name));
    exact.or_else(|| options.iter().position(|option| option.is_for(name, program)))
}

/// Fails if a name is given twice or is in no program, or if a `usize` variable gets several values.
pub fn check(options: &[SizeOption], programs: &[&Program]) -> Result<()> {
    for (at, option) in options.iter().enumerate() {
        let is_repeated = options[..at].iter().any(|other| other.name == option.name);
        let Some(name) = &option.name else {
            if is_repeated {
                bail_usage!("`--size` is given twice without a name: list several values with commas, as in `8,12`");
            }
            continue;
        };
        let is_size = programs.iter().any(|program| sizes(program).any(|size| option.is_for(size, program)));
        if is_repeated {
            bail_usage!("`--size {name}` is given twice: list several values with commas, as in `{name}=8,12`");
        } else if !is_size && !programs.iter().any(|program| option.is_index(program)) {
            bail_usage!("no size is called `{name}`; {}", advice(name, programs));
        } else if !is_size && !option.is_single() {
            bail_usage!("`{name}` is a `usize` variable, and takes one value");
        }
    }
    Ok(())
}

/// What to write in place of the unknown `name`.
fn advice(name: &str, programs: &[&Program]) -> String {
    let known: BTreeSet<&str> = programs.iter().flat_map(|each| sizes(each).chain(variables(each))).collect();
    match suggest::nearest(name, known.iter().copied()) {
        _ if known.is_empty() => "every size is a literal, so leave `--size` out".to_owned(),
        Some(near) => format!("did you mean `{near}`?"),
        None => format!("write one of {}, or a number alone for all sizes", Vec::from_iter(known).join(", ")),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_range_is_measured_in_its_middle_unless_told_where() {
        let samples = "9..=15,9..16,28@21..=40,4".parse::<SizeOption>().unwrap().samples;
        let samples: Vec<_> = samples.into_iter().map(|sample| (sample.value, sample.range)).collect();
        assert_eq!(samples, [(12, 9..=15), (12, 9..=15), (28, 21..=40), (4, 4..=4)]);
        for wrong in ["n=", "n=-1", "n=4..4", "n=3@4..=8", "n=4,k=5"] {
            assert!(wrong.parse::<SizeOption>().is_err(), "{wrong}");
        }
    }
}
