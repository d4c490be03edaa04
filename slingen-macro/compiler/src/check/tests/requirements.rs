//! The requirements that keep slices in range.

use super::*;
use crate::math::{Id, Symbol};

/// How many loops are around each requirement.
fn depths(text: &str) -> Vec<usize> {
    let program = checked(text);
    let requirements = flatten(&program.body).into_iter().filter(|(_, action)| matches!(action, Action::Require(_)));
    requirements.map(|(depth, _)| depth).collect()
}

#[test]
fn only_what_is_undecided_is_required() {
    for (text, want) in [
        ("Mat A(n,n); for i in 0..n { for j in i+1..n { A(j,i+1:n) = A(i,i+1:n); } }", &[][..]),
        ("Vec x(n); for i in (1..n).rev() { x(i) = x(i-1) + x(0); }", &[]),
        ("Vec x(n); for i in (0..n).rev().step_by(3) { x(i) = 0; }", &[]),
        ("Vec x(8); for (i = 0; i < 8; i += 4) { x(i:i+4) = y; }", &[]),
        ("Vec x; x(k) = x(k) + x(k);", &[0]),
        ("Vec x(n), y; for i in 0..n { y(i) = x(i); }", &[0]),
        ("Vec x; for i in 0..5 { x(i) = 0; }", &[0]),
        ("Vec x; for i in 0..k { x(3) = 0; }", &[1]),
        ("Vec x(n); for (i = 0; i < n; i += 4) { x(i:i+4) = y; }", &[1]),
        ("let X; for i in 0..k { X = A; } X", &[0]),
        ("lstsq(A, b)", &[0]),
    ] {
        assert_eq!(depths(text), want, "{text}");
    }
}

/// Runs the loops of a program for given sizes and arguments.
struct Walk<'a> {
    program: &'a Program,
    sizes: Vec<i64>,
    indices: Vec<i64>,
    slices: usize,
}

impl Walk<'_> {
    fn value(&self, affine: &Affine) -> i64 {
        affine.evaluate(|symbol| match symbol {
            Symbol::Derived(_) => unreachable!("these programs have no sums of sizes"),
            Symbol::Size(size) => self.sizes[size.index()],
            Symbol::Index(index) => self.indices[index.index()],
        })
    }

    /// Goes on as long as the requirements hold.
    fn run(&mut self, body: &[Statement]) -> Option<()> {
        for statement in body {
            match &statement.action {
                Action::Require(Requirement { value, exact, .. }) => {
                    (self.value(value) == 0 || !exact && self.value(value) > 0).then_some(())?;
                }
                Action::For(inner) => {
                    for index in (self.value(&inner.start)..self.value(&inner.end)).step_by(inner.step as usize) {
                        assert!(index >= 0);
                        self.indices[inner.index.index()] = index;
                        self.run(&inner.body.statements)?;
                    }
                }
                Action::Assign { target, value } => {
                    assert_eq!(self.rows(target), self.value(&value.rows.len));
                    assert_eq!(self.rows(value.access().unwrap()), self.value(&value.rows.len));
                }
                other => panic!("the programs hold no {other:?}"),
            }
        }
        Some(())
    }

    /// The length of a vector or a slice, which must lie within its storage.
    fn rows(&mut self, access: &Access) -> i64 {
        let room = self.value(&self.program.storages[self.program.operands[access.operand].storage].rows.into());
        let Some([rows, _]) = &access.slice else { return room };
        let (start, len) = (self.value(&rows.start), self.value(&rows.extent.len));
        assert!(start >= 0 && len >= 0 && start + len <= room && len <= self.value(&rows.extent.bound.into()));
        self.slices += 1;
        len
    }
}

#[test]
fn every_slice_that_is_reached_is_in_range() {
    let (mut random, mut slices) = (Random(7), 0);
    for _ in 0..1_500 {
        let mut index = |names: &[&str]| {
            format!("{} {}", random.pick(names), random.pick(&["", "", "", "+ 1", "- 1", "+ k", "+ 2"]))
        };
        let [a, b] = [index(&["0", "0", "k"]), index(&["n", "m", "k", "3"])];
        let [c, d] = [index(&["0", "i", "n - i"]), index(&["n", "i", "m", "2*i"])];
        let [e, f, g] = [index(&["0", "i", "j"]), index(&["n", "j", "n - j"]), index(&["0", "j", "j - i"])];
        let adaptor = random.pick(&["", "", ".step_by(2)", ".rev().step_by(2)"]);
        let last = random.pick(&["y(0) = v(0);", "y(j:) = v;", "y(i:m) = x(i:n);", ""]);
        let text = format!(
            "Vec x(n), y(m); for i in ({a}..{b}){adaptor} {{ for j in {c}..{d} {{ let v = x({e}:{f}); \
             y({g}) = x(j); {last} }} }}"
        );
        let Ok(program) = check_text(&text) else { continue };
        for case in 0..75 {
            let (sizes, indices) = (vec![case % 5, case / 5 % 5], vec![case / 25; program.indices.len()]);
            let mut walk = Walk { program: &program, sizes, indices, slices: 0 };
            walk.run(&program.body);
            slices += walk.slices;
        }
    }
    assert!(slices > 10_000, "only {slices} slices were reached");
}
