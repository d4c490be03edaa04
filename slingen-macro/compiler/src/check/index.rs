//! Integer expressions, and the slices that they cut.

use super::names::Meaning;
use super::{Access, Checker, Expr, Index, Kind, Node, OperandId, Witness, all};
use crate::diagnostic::Location;
use crate::math::{Affine, Dim, Extent, IndexId, Range, SizeId, Symbol};
use crate::syntax::{self, Argument, Number, Operator, Place, Sign, limits};

const NOT_AFFINE: &str = "an index is a sum of integers, sizes, loop indices and `usize` variables, each perhaps times \
                          an integer: name a size by declaring it, as in `Vec x(n);`, and compute anything else \
                          before the macro";

impl Checker<'_> {
    pub(super) fn integer(&mut self, number: &Number, location: &Location) -> Option<i64> {
        if !number.is_integer {
            self.fail(location, format!("expected an integer, found `{}`", number.text))
        } else if number.value > limits::INTEGER as f64 {
            self.fail(location, format!("a size or an index is at most {}", limits::INTEGER))
        } else {
            Some(number.value as i64)
        }
    }

    /// The size called `place`: a Rust constant if it is upper-case, and otherwise whatever the operands make it.
    pub(super) fn size_name(&mut self, place: &Place) -> SizeId {
        *self.names.sizes.entry(place.text.clone()).or_insert_with(|| {
            if !is_constant(place) && !place.is_path_constant() {
                return self.sizes.named(&place.text, &place.location, None);
            }
            *self.constants.entry(place.text.clone()).or_insert_with(|| {
                self.sizes.named(&place.text, &place.location, Some(Witness::Constant(place.rust.clone())))
            })
        })
    }

    pub(super) fn index(&mut self, source: &syntax::Expr) -> Option<Affine> {
        let location = &source.location;
        match &source.node {
            syntax::Node::Number(number) => self.integer(number, location).map(Affine::from),
            syntax::Node::Place(place) => self.index_name(place),
            syntax::Node::Parenthesized(inner) => self.index(inner),
            syntax::Node::Negate(inner) => Some(-self.index(inner)?),
            syntax::Node::Sum(terms) => terms.iter().try_fold(Affine::default(), |sum, (sign, term)| {
                let term = self.index(term)?;
                self.scaled(if *sign == Sign::Plus { sum + term } else { sum - term }, 1, location)
            }),
            syntax::Node::Product(factors) => {
                factors.iter().try_fold(Affine::from(1), |product, (operator, factor)| {
                    let factor = self.index(factor)?;
                    match (operator, product.literal(), factor.literal()) {
                        (Operator::Times, Some(multiple), _) => self.scaled(factor, multiple, location),
                        (Operator::Times, _, Some(multiple)) => self.scaled(product, multiple, location),
                        (Operator::Over, Some(dividend), Some(divisor @ 1..)) => Some((dividend / divisor).into()),
                        _ => self.fail(location, NOT_AFFINE),
                    }
                })
            }
            _ => self.fail(location, NOT_AFFINE),
        }
    }

    /// Whether `place`, where a number is needed, is a size or an index. A name that is only compared may be a scalar.
    pub(super) fn is_integer(&self, place: &Place) -> bool {
        if self.names.get(&place.text).is_some() {
            return self.is_index_name(place);
        }
        let is_only_compared =
            self.bindings.compared.contains(&place.text) && !self.names.sizes.contains_key(&place.text);
        self.calls.is_empty() && self.roles.is_index_place(place) || self.is_index_name(place) && !is_only_compared
    }

    fn index_name(&mut self, place: &Place) -> Option<Affine> {
        let name = &place.text;
        match self.names.get(name) {
            Some(Meaning::Index(index)) => Some(index.clone()),
            _ if self.names.sizes.contains_key(name) => Some(Dim::Size(self.size_name(place)).into()),
            _ if self.is_spoiled(name) => None,
            Some(_) => self.fail(&place.location, format!("`{name}` is an operand, not an index")),
            None if is_constant(place) && !self.sequences.counts.contains(name) => {
                Some(Dim::Size(self.size_name(place)).into())
            }
            None if self.is_bool_argument(place) => {
                self.fail(&place.location, format!("`{name}` is a `bool`, not an index"))
            }
            None => self.rust_argument(place, false).map(Affine::from),
        }
    }

    /// The index that stands for a Rust variable: a `bool`, or else a `usize`.
    pub(super) fn rust_argument(&mut self, place: &Place, is_bool: bool) -> Option<IndexId> {
        let name = &place.text;
        if self.is_spoiled(name) {
            return None;
        }
        if let Some(message) = self.out_of_sight(place) {
            self.spoiled.insert(name.clone());
            return self.fail(&place.location, message);
        }
        self.check_mentions(place)?;
        if self.is_element(place) {
            return self.look_up(place, is_bool);
        }
        if !self.names.arguments.contains_key(name) {
            self.magnitudes.push(limits::INTEGER.into());
            let index = self.indices.push(Index { name: name.clone(), is_argument: true, is_bool });
            self.names.arguments.insert(name.clone(), index);
            self.bindings.arguments.push(place.clone());
        }
        Some(self.names.arguments[name])
    }

    /// A bound on the absolute value of `affine`, and of each of its partial sums.
    pub(super) fn magnitude(&self, affine: &Affine) -> i128 {
        let term = |&(symbol, coefficient): &(Symbol, i64)| match symbol {
            Symbol::Size(_) | Symbol::Derived(_) => i128::from(coefficient).abs() * i128::from(limits::INTEGER),
            Symbol::Index(index) => i128::from(coefficient).abs() * self.magnitudes[index],
        };
        affine.terms().iter().map(term).sum::<i128>() + i128::from(affine.constant()).abs()
    }

    /// `affine * factor`, unless that could overflow here or at run time.
    pub(super) fn scaled(&mut self, affine: Affine, factor: i64, location: &Location) -> Option<Affine> {
        if self.magnitude(&affine) * i128::from(factor).abs() > limits::INDEX_MAGNITUDE.into() {
            return self.fail(location, "the numbers in this index are too large: it could overflow");
        }
        Some(affine * factor)
    }

    pub(super) fn slice(&mut self, source: &syntax::Expr, operand: OperandId, arguments: &[Argument]) -> Option<Expr> {
        let (location, name) = (&source.location, self.name(operand).to_owned());
        if self.memory(operand).is_permutation {
            return self.fail(location, format!("`{name}` is a permutation, which cannot be sliced"));
        }
        let whole = self.operands[operand].operand.kind;
        let indices = match (whole, arguments) {
            (Kind::Matrix | Kind::Row, [row, column]) => [Some(row), Some(column)],
            (Kind::Vector, [row]) => [Some(row), None],
            (Kind::Row, [column]) => [None, Some(column)],
            (Kind::Scalar, _) => return self.fail(location, format!("`{name}` is a scalar, and has no slices")),
            (Kind::Matrix, _) => return self.fail(location, format!("a matrix takes two indices: `{name}(i, j)`")),
            _ => return self.fail(location, format!("{} takes one index: `{name}(i)`", whole.noun())),
        };
        let shape = self.use_operand(operand);
        let ranges = all(indices.into_iter().zip(&shape), |(index, side)| match index {
            Some(index) => self.range(source, index, side),
            None => Some(Dim::ONE.into()),
        })?;
        let kind = match indices.map(|index| matches!(index, Some(Argument::Range(_)))) {
            [true, true] => Kind::Matrix,
            [true, false] => Kind::Vector,
            [false, true] => Kind::Row,
            [false, false] => Kind::Scalar,
        };
        let ranges: [Range; 2] = ranges.try_into().ok()?;
        let [rows, columns] = ranges.clone().map(|range| range.extent);
        let node = Node::Read(Access { operand, slice: Some(ranges) });
        Some(Expr { node, kind, rows, columns, location: location.clone() })
    }

    fn range(&mut self, slice: &syntax::Expr, index: &Argument, side: &Extent) -> Option<Range> {
        let (start, end) = match index {
            Argument::Range(bounds) => match &**bounds {
                [None, None] => return Some(side.clone().into()),
                [start, end] => (
                    start.as_ref().map_or(Some(0.into()), |start| self.index(start))?,
                    end.as_ref().map_or(Some(side.len.clone()), |end| self.index(end))?,
                ),
            },
            Argument::Value(value) => self.index(value).map(|start| (start.clone(), start + 1))?,
        };
        self.sizes.pin(side);
        let (location, text) = (&slice.location, slice.quote());
        let len = self.scaled(self.sizes.resolve(&(&end - &start)), 1, location)?;
        let outside = format!("the slice `{text}` is out of range");
        self.require(start.clone(), location, &outside)?;
        self.require(&side.len - end, location, &outside)?;
        self.require(len.clone(), location, &format!("the slice `{text}` is out of range: it ends before it starts"))?;
        Some(Range { start, extent: Extent::new(len, side.bound) })
    }
}

pub(super) fn is_constant(place: &Place) -> bool {
    !place.is_path() && place.text.starts_with(char::is_uppercase)
}
