//! The functions that build a matrix from sizes or from blocks.

use super::kinds::is;
use super::{Binary, Checker, Expr, Kind, Node, Unary, all};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use crate::math::{Dim, Extent};
use crate::syntax::{self, Argument};

#[derive(Clone, Copy)]
pub(super) enum Constructor {
    Zeros,
    Ones,
    Eye,
    BlockDiagonal,
    Kronecker,
    Skew,
    Cross,
}

/// The most blocks that `kron` makes, each of which adds to the code.
const MAX_KRONECKER_BLOCKS: i64 = 1 << 10;

impl Constructor {
    fn usage(self) -> &'static str {
        match self {
            Self::Zeros => "`zeros(n)` for a vector, or `zeros(m, n)`",
            Self::Ones => "`ones(n)` for a vector, or `ones(m, n)`",
            Self::Eye => "`eye(n)`",
            Self::BlockDiagonal => "`blkdiag(A, B, …)`",
            Self::Kronecker => "`kron(A, B)`",
            Self::Skew => "`skew(x)`",
            Self::Cross => "`cross(x, y)`",
        }
    }
}

impl Checker<'_> {
    pub(super) fn construct(
        &mut self,
        function: Constructor,
        call: &syntax::Expr,
        arguments: &[Argument],
    ) -> Option<Expr> {
        use Constructor::{BlockDiagonal, Cross, Eye, Kronecker, Ones, Skew, Zeros};
        let at = &call.location;
        let has_range = arguments.iter().any(|argument| matches!(argument, Argument::Range(_)));
        let sources = Vec::of(arguments.iter().filter(|_| !has_range).flat_map(Argument::expressions));
        match (function, &sources[..]) {
            (Zeros | Ones, [_] | [_, _]) => {
                let mut sides = all(&sources, |source| self.size(source))?.into_iter();
                let kind = if sources.len() == 1 { Kind::Vector } else { Kind::Matrix };
                let shape = [sides.next()?, sides.next().unwrap_or(Dim::ONE.into())];
                Some(Expr::scalar(Node::Literal(f64::from(matches!(function, Ones))), at).filled(kind, shape))
            }
            (Eye, [side]) => self.size(side).map(|side| Expr::identity(side, at)),
            (BlockDiagonal, [_, ..]) => {
                let blocks = all(&sources, |source| self.expression(source))?;
                let row = |own: usize| {
                    let zeros =
                        |other: &Expr| Expr::zeros(Kind::Matrix, [blocks[own].rows.clone(), other.columns.clone()], at);
                    Vec::of(
                        blocks
                            .iter()
                            .enumerate()
                            .map(|(at, block)| if at == own { block.clone() } else { zeros(block) }),
                    )
                };
                self.assemble((0..blocks.len()).map(row).collected(), Kind::Matrix, &call.quote(), at)
            }
            (Kronecker, [_, _]) => {
                let factors = all(&sources, |source| self.expression(source))?;
                self.kronecker(factors.try_into().ok()?, call)
            }
            (Skew, [x]) => self.three_vector(x).map(|x| skew(x, at)),
            (Cross, [x, y]) => {
                let (x, y) = (self.three_vector(x), self.three_vector(y));
                let (x, y) = (skew(x?, at), y?);
                Some(y.wrap(at, |y| Node::Product(vec![x, *y])))
            }
            _ => self.fail(at, format!("this takes other arguments: write {}", function.usage())),
        }
    }

    fn three_vector(&mut self, source: &syntax::Expr) -> Option<Expr> {
        const WHY: &str = "`cross` and `skew` take vectors of 3 elements";
        let value = self.expression(source)?;
        if value.kind != Kind::Vector {
            let advice = super::shapes::as_column(source).unwrap_or_default();
            let message = format!("{}, but {WHY}{advice}", is((source, &value)));
            return self.wrong_kind(&source.location, message, &[((source, &value), Kind::Vector)]);
        }
        let three = Extent::from(Dim::Literal(3));
        self.agree([&value.rows, &three], &source.location, |len, _| {
            format!("`{}` has {len} elements, but {WHY}", source.quote())
        })?;
        Some(value)
    }

    fn kronecker(&mut self, factors: [Expr; 2], call: &syntax::Expr) -> Option<Expr> {
        let at = &call.location;
        let [a, b] =
            factors.each_ref().map(|factor| [&factor.rows, &factor.columns].map(|side| self.sizes.resolve(&side.len)));
        let literals = |shape: &[crate::math::Affine; 2]| Some([shape[0].literal()?, shape[1].literal()?]);
        let (counts, other) = match (literals(&a), literals(&b)) {
            _ if !a.iter().chain(&b).all(|side| side.is_static()) => {
                return self.fail(at, "`kron` takes no slice whose length varies");
            }
            (Some(counts), _) => (counts, &factors[1]),
            (None, Some(counts)) => (counts, &factors[0]),
            (None, None) => {
                let message = "the sizes of one side of `kron` must be integers: declare them, as in `Mat A(2, 2);`";
                return self.fail(at, message);
            }
        };
        if counts[0].max(1) * counts[1].max(1) > MAX_KRONECKER_BLOCKS {
            return self
                .fail(at, format!("this makes more than {MAX_KRONECKER_BLOCKS} blocks: write a loop over slices"));
        }
        let [rows, columns] =
            [(counts[0], &other.rows, "rows"), (counts[1], &other.columns, "columns")].map(|(count, side, noun)| {
                let what = format!("the {noun} of `{}`", call.quote());
                match literals(&a) {
                    Some(_) if count > 0 => self.total(vec![side.clone(); count as usize], &what, at),
                    _ => self.sum_of_sizes(side.len.clone() * count, &what, at),
                }
            });
        let kind = match factors.each_ref().map(|factor| factor.kind) {
            [Kind::Scalar, kind] | [kind, Kind::Scalar] => kind,
            [first, second] => {
                if first == second {
                    first
                } else {
                    Kind::Matrix
                }
            }
        };
        Some(Expr {
            node: Node::Binary(Binary::Kronecker, Box::new(factors)),
            kind,
            rows,
            columns,
            location: at.clone(),
        })
    }
}

fn skew(vector: Expr, at: &Location) -> Expr {
    let matrix = vector.wrap(at, |vector| Node::Unary(Unary::Skew, vector));
    Expr { kind: Kind::Matrix, columns: matrix.rows.clone(), ..matrix }
}
