//! The values of a program's sizes, and what follows from them.

use crate::report::bail_usage;
use crate::size_option::{self, Sample, SizeOption};
use anyhow::{Result, bail};
use slingen_compiler::check::{Action, Program, Requirement};
use slingen_compiler::ir::Step;
use slingen_compiler::math::{Affine, Arena, DerivedId, DerivedSize, Dim, Extent, IndexId, SizeId, Symbol};

/// A value for each size of a program, and for each `usize` variable that it reads.
#[derive(Clone, Debug)]
pub struct Sizes {
    pub sizes: Arena<SizeId, Sample>,
    derived: Arena<DerivedId, DerivedSize>,
    /// That of a loop index is 0.
    pub indices: Arena<IndexId, i64>,
}

impl Sizes {
    /// Every combination that `options` ask for. A size that none names has the value of the one without a name,
    /// or else of the first, since the names of undeclared sizes are the compiler's own.
    pub fn all(program: &Program, options: &[SizeOption]) -> Result<Vec<Self>> {
        let fallback = options.iter().position(|option| option.name.is_none());
        let fallback = fallback.or_else(|| options.iter().position(|option| !option.is_index(program)));
        let mut sources = Vec::new();
        for size in program.sizes.values() {
            let Some(source) = size_option::named(options, &size.name, program).or(fallback) else {
                bail_usage!("the size `{0}` has no value: give one, as in `--size {0}=28`", size.name);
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
        Ok(picks
            .iter()
            .map(|pick| Self { sizes: sizes(pick), derived: program.derived.clone(), indices: indices.clone() })
            .collect())
    }

    pub fn dim(&self, dim: Dim) -> i64 {
        match dim {
            Dim::Literal(value) => value,
            Dim::Size(size) => self.sizes[size].value,
            Dim::Derived(size) => self.derived[size].evaluate(|size| self.sizes[size].value),
        }
    }

    /// The length that scratch for `dim` has room for.
    pub fn room(&self, dim: Dim) -> i64 {
        if let Dim::Derived(size) = dim { self.fixed(&self.derived[size].bound()).unwrap_or(0) } else { self.dim(dim) }
    }

    /// The longest of `sides`, by which a rule goes, with the range that it stands for.
    pub fn largest(&self, sides: &[Dim]) -> Sample {
        let sample = |side: &Dim| match side {
            Dim::Size(size) => self.sizes[*size].clone(),
            Dim::Literal(_) | Dim::Derived(_) => Sample::from(self.dim(*side)),
        };
        let width = |sample: &Sample| sample.range.end() - sample.range.start();
        sides.iter().map(sample).max_by_key(|sample| (sample.value, width(sample))).unwrap_or(Sample::from(0))
    }

    /// What rustc knows a length not to exceed, and whether that is the length.
    pub fn bound(&self, extent: &Extent) -> (isize, bool) {
        let exact = self.fixed(&extent.len);
        (exact.unwrap_or_else(|| self.dim(extent.bound)) as isize, exact.is_some())
    }

    /// The value of an expression in sizes alone.
    pub fn fixed(&self, affine: &Affine) -> Option<i64> {
        let size = |symbol: Symbol| Affine::from(symbol).dim().map_or(0, |dim| self.dim(dim));
        affine.is_static().then(|| affine.evaluate(size))
    }

    /// The statements of a plan, but for those under a condition that these sizes rule out.
    pub fn units<'a, L>(&self, steps: &'a [Step<L>]) -> Vec<&'a L> {
        let units = |step: &'a Step<L>| match step {
            Step::Do(unit) => vec![unit],
            _ => match self.settled_arm(step) {
                Some(arm) => self.units(arm),
                None => step.bodies().iter().flat_map(|body| self.units(body)).collect(),
            },
        };
        steps.iter().flat_map(units).collect()
    }

    /// The arm that runs, if `step` is a branch that these sizes settle.
    pub fn settled_arm<'a, L>(&self, step: &'a Step<L>) -> Option<&'a [Step<L>]> {
        let Step::If(condition, arms) = step else { return None };
        condition.decide(&|value| self.fixed(value)).map(|holds| &arms[usize::from(!holds)][..])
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

#[cfg(test)]
mod tests {
    use super::*;

    fn values(options: &[&str]) -> Vec<String> {
        let program = slingen_compiler::check::check_text("Mat A(m,k), B(k,n); C = A*B;").unwrap();
        let options: Vec<SizeOption> = options.iter().map(|option| option.parse().unwrap()).collect();
        Sizes::all(&program, &options).unwrap().iter().map(|sizes| sizes.describe(&program)).collect()
    }

    #[test]
    fn unnamed_sizes_follow_the_first_option() {
        assert_eq!(values(&["N=8,12", "k=3"]), ["m = 8, k = 3, n = 8", "m = 12, k = 3, n = 12"]);
        assert_eq!(values(&["k=3", "5"]), ["m = 5, k = 3, n = 5"]);
    }

    #[test]
    fn case_tells_two_names_apart() {
        let program = slingen_compiler::check::check_text("Mat A(n,N); B = A;").unwrap();
        let options = ["N=3", "5"].map(|option| option.parse().unwrap());
        assert_eq!(Sizes::all(&program, &options).unwrap()[0].describe(&program), "n = 5, N = 3");
    }
}
