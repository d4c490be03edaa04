//! The option `--size`, and the values that it gives to a program's sizes.

use anyhow::{Result, bail};
use slingen_compiler::check::{Action, Program, Requirement};
use slingen_compiler::math::{Affine, Arena, Dim, IndexId, SizeId, Symbol};
use slingen_compiler::rewrite::plan::{Control, Step};
use slingen_compiler::syntax::limits;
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
            Some((name, samples)) if !name.ends_with("..") => (Some(name.trim().to_owned()), samples),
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

/// A value for each size of a program, and for each `usize` variable that it reads.
#[derive(Clone, Debug)]
pub struct Sizes {
    pub sizes: Arena<SizeId, Sample>,
    /// That of a loop index is 0.
    pub indices: Arena<IndexId, i64>,
}

impl Sizes {
    /// Every combination that `options` ask for. A size that none names has the value of the one without a name,
    /// or else of the first, since the names of undeclared sizes are the compiler's own.
    pub fn all(program: &Program, options: &[SizeOption]) -> Result<Vec<Self>> {
        let fallback = options.iter().position(|option| option.name.is_none());
        let fallback = fallback.or_else(|| options.iter().position(|option| !is_index(program, option)));
        let mut sources = Vec::new();
        for size in program.sizes.values() {
            let Some(source) = named(options, &size.name).or(fallback) else {
                bail!("the size `{0}` has no value: give one, as in `--size {0}=28`", size.name);
            };
            sources.push(source);
        }
        let indices = program.indices.map(|index| {
            let option = options.iter().find(|option| index.is_argument && option.name.as_ref() == Some(&index.name));
            option.map_or(0, |option| option.samples[0].value)
        });
        let mut picks: Vec<Vec<&Sample>> = vec![Vec::new()];
        for (at, option) in options.iter().enumerate() {
            let samples = &option.samples[..if sources.contains(&at) { option.samples.len() } else { 1 }];
            picks = picks.iter().flat_map(|pick| samples.iter().map(|sample| [pick, &[sample][..]].concat())).collect();
        }
        let sizes = |pick: &Vec<&Sample>| sources.iter().map(|source| pick[*source].clone()).collect();
        Ok(picks.iter().map(|pick| Self { sizes: sizes(pick), indices: indices.clone() }).collect())
    }

    pub fn dim(&self, dim: Dim) -> i64 {
        match dim {
            Dim::Literal(value) => value,
            Dim::Size(size) => self.sizes[size].value,
        }
    }

    /// The longest of `sides`, by which a rule goes, with the range that it stands for.
    pub fn largest(&self, sides: &[Dim]) -> Sample {
        let sample = |side: &Dim| match side {
            Dim::Literal(value) => Sample::from(*value),
            Dim::Size(size) => self.sizes[*size].clone(),
        };
        let width = |sample: &Sample| sample.range.end() - sample.range.start();
        sides.iter().map(sample).max_by_key(|sample| (sample.value, width(sample))).unwrap_or(Sample::from(0))
    }

    /// The value of an expression in sizes alone.
    pub fn fixed(&self, affine: &Affine) -> Option<i64> {
        let size = |symbol| if let Symbol::Size(size) = symbol { self.sizes[size].value } else { 0 };
        affine.is_static().then(|| affine.evaluate(size))
    }

    /// The statements of a plan, but for those under a condition that these sizes rule out.
    pub fn units<'a, L>(&self, steps: &'a [Step<L>]) -> Vec<&'a L> {
        let units = |step: &'a Step<L>| match step {
            Step::Do(unit) => vec![unit],
            Step::Nest(Control::If(value), _) if self.fixed(value).is_some_and(|value| value <= 0) => Vec::new(),
            Step::Nest(_, body) => self.units(body),
            Step::Require(_) => Vec::new(),
        };
        steps.iter().flat_map(units).collect()
    }

    /// Fails if the program would not compile with these sizes.
    pub fn check(&self, program: &Program) -> Result<()> {
        for statement in &program.body {
            if let Action::Require(Requirement { value, exact, message }) = &statement.action
                && self.fixed(value).is_some_and(|value| value < 0 || *exact && value > 0)
            {
                bail!("with {}: {message}", self.describe(program));
            }
        }
        Ok(())
    }

    /// Such as `n = 28, k = 4`.
    pub fn describe(&self, program: &Program) -> String {
        let sizes = program.sizes.iter().map(|(id, size)| (&size.name, self.sizes[id].value));
        let arguments = program.indices.iter().filter(|(_, index)| index.is_argument);
        let values = sizes.chain(arguments.map(|(id, index)| (&index.name, self.indices[id])));
        values.map(|(name, value)| format!("{name} = {value}")).collect::<Vec<_>>().join(", ")
    }
}

/// The option for the size `name`, which may be spelled in the other case: `n` for `N`.
pub fn named(options: &[SizeOption], name: &str) -> Option<usize> {
    let find = |is_same: fn(&str, &str) -> bool| {
        options.iter().position(|option| option.name.as_ref().is_some_and(|own| is_same(own, name)))
    };
    find(|a, b| a == b).or_else(|| find(str::eq_ignore_ascii_case))
}

fn is_index(program: &Program, option: &SizeOption) -> bool {
    program.indices.values().any(|index| index.is_argument && option.name.as_ref() == Some(&index.name))
}

/// Fails if a name is given twice, or if any but the first, which also stands for unnamed sizes, is in no program.
pub fn check_names<'a>(options: &[SizeOption], programs: impl Iterator<Item = &'a Program> + Clone) -> Result<()> {
    let mut known: Vec<&str> = programs.clone().flat_map(|each| each.sizes.values()).map(|size| &*size.name).collect();
    known.sort_unstable();
    known.dedup();
    for (at, option) in options.iter().enumerate() {
        let name = option.name.as_deref().unwrap_or_default();
        if options[..at].iter().any(|other| other.name == option.name) {
            bail!("`--size {name}` is given twice: list several values with commas, as in `n=8,12`");
        }
        let is_known = known.iter().any(|size| size.eq_ignore_ascii_case(name))
            || programs.clone().any(|program| is_index(program, option));
        if at > 0 && option.name.is_some() && !is_known {
            bail!(
                "no size is called `{name}`; the sizes are: {}",
                if known.is_empty() { "none".into() } else { known.join(", ") }
            );
        }
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use super::*;

    fn values(options: &[&str]) -> Vec<String> {
        let program = slingen_compiler::check::check_text("Mat A(m,k), B(k,n); C = A*B;").unwrap();
        let options: Vec<SizeOption> = options.iter().map(|option| option.parse().unwrap()).collect();
        Sizes::all(&program, &options).unwrap().iter().map(|sizes| sizes.describe(&program)).collect()
    }

    #[test]
    fn a_range_is_measured_in_its_middle_unless_told_where() {
        let samples = "9..=15,9..16,28@21..=40,4".parse::<SizeOption>().unwrap().samples;
        let samples: Vec<_> = samples.into_iter().map(|sample| (sample.value, sample.range)).collect();
        assert_eq!(samples, [(12, 9..=15), (12, 9..=15), (28, 21..=40), (4, 4..=4)]);
        for wrong in ["n=", "n=-1", "n=4..4", "n=3@4..=8", "n=4,k=5"] {
            assert!(wrong.parse::<SizeOption>().is_err(), "{wrong}");
        }
    }

    #[test]
    fn unnamed_sizes_follow_the_first_option() {
        assert_eq!(values(&["N=8,12", "k=3"]), ["m = 8, k = 3, n = 8", "m = 12, k = 3, n = 12"]);
        assert_eq!(values(&["k=3", "5"]), ["m = 5, k = 3, n = 5"]);
    }
}
