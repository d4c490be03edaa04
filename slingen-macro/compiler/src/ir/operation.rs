//! The statements of a plan, and the memory that each one uses.

use super::{Buffers, Control, Equation, Formula, Jump, Product, Source, Step, Transfer, Use, View, walk};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;
use proc_macro2::Span;

use crate::math::Extent;

/// A statement of the rewritten program.
#[derive(Clone, Debug)]
pub enum Operation {
    /// One that needs no algorithm.
    Basic(Basic),
    /// An equation, for which an algorithm is derived.
    Solve(Equation),
    /// Row `i` of `target` is row `permutation[i]` of `source`; or the other way round, if `inverse`.
    Permute {
        /// What is written.
        target: View,
        /// What is read.
        source: View,
        /// The row indices.
        permutation: View,
        /// Whether the permutation stands transposed.
        inverse: bool,
    },
    /// `P*A = L*U` with partial pivoting, in place. It tests no pivot.
    Lu {
        /// `A`, and then `U` with `L` below the diagonal.
        matrix: View,
        /// `P`.
        permutation: View,
        /// The statement.
        source: Source,
    },
    /// `Q*R = A` by Householder reflections, in place.
    Qr(Reflectors),
    /// Multiplies `target` in place by the square `Q` of an [`Operation::Qr`], or by its transpose.
    Reflect {
        /// `Q`.
        reflectors: Reflectors,
        /// What is multiplied.
        target: View,
        /// Whether `Q` stands transposed.
        transposed: bool,
    },
}

/// `Q` as a product of blocks `I - V*G^-T*V^T`, each of four reflections `I - τ*v*v^T`.
#[derive(Clone, Debug)]
pub struct Reflectors {
    /// `A`, and then `R` with each `v`, whose first element is 1, below the diagonal.
    pub matrix: View,
    /// The lower triangular `G`s, one below another: `V^T*V` off the diagonal. Their diagonal is `1/τ`.
    pub gram: View,
    /// A row with each `τ`.
    pub weights: View,
    /// The statement.
    pub source: Source,
}

/// A statement that the tile stage can take as it is.
#[derive(Clone, Debug)]
pub enum Basic {
    /// An sBLAC. The target's structure says which part is computed: the zeros and ones of a triangular or
    /// diagonal one are written too, and of a symmetric one the stored half and the 4×4 blocks on the diagonal.
    /// The value reads the target's memory only element by element, or within the tile that is written.
    Assign {
        /// What is written.
        target: View,
        /// What it gets.
        value: Formula,
    },
    /// A [`Basic::Assign`] that also stores each tile transposed.
    AssignTransposed {
        /// What is computed: a general matrix, or one half of a symmetric one.
        target: View,
        /// The same matrix in memory that lies the other way round, which for a symmetric one is its other half.
        across: View,
        /// Whether `target` is written too.
        is_kept: bool,
        /// What they get.
        value: Formula,
    },
    /// Writes both halves of a symmetric matrix from the stored half of `source`, which may be the target itself.
    Mirror {
        /// What is written.
        target: View,
        /// What is read.
        source: View,
    },
    /// Combines all elements of a formula without products into one.
    Reduce {
        /// The result.
        target: View,
        /// How elements combine.
        reduction: Reduction,
        /// The elements.
        value: Formula,
        /// Their rows and columns.
        shape: [Extent; 2],
    },
    /// Tests a row of pivots, and keeps their reciprocals: rule R1 then turns each division into a product.
    Invert {
        /// The reciprocals.
        target: View,
        /// The pivots.
        pivots: Formula,
        /// The statement that a failure names.
        source: Source,
    },
    /// Swaps two rows, which may be the same.
    Exchange([View; 2]),
    /// Work on a permutation.
    Indices(Indices),
    /// Work on a sequence.
    Transfer(Transfer),
}

/// How a [`Basic::Reduce`] combines elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reduction {
    /// Their sum.
    Sum,
    /// Their product.
    Product,
    /// The largest, or 0.
    Max,
    /// The smallest that is a number, or else NaN.
    Least,
    /// The largest that is a number, or else NaN.
    Greatest,
}

/// Work on permutations, which are columns of row indices.
#[derive(Clone, Debug)]
pub enum Indices {
    /// Sets the identity.
    Reset(View),
    /// Panics unless the caller's operand of this name is a permutation.
    Validate(View, String),
    /// Swaps two entries.
    Swap([View; 2]),
    /// Copies the second view to the first.
    Copy([View; 2]),
    /// Writes the determinant of the second view to the first, which is a number.
    Sign([View; 2]),
}

impl Basic {
    /// The views that it reads and writes.
    pub fn uses(&self) -> Vec<(&View, Use)> {
        match self {
            Self::Assign { target, value }
            | Self::Reduce { target, value, .. }
            | Self::Invert { target, pivots: value, .. } => {
                let mut uses = value.uses();
                uses.push((target, Use::Write));
                uses
            }
            Self::AssignTransposed { target, across, is_kept, value } => {
                let written = is_kept.then_some(target).into_iter().chain([across]);
                value.uses().into_iter().chain(written.map(|view| (view, Use::Write))).collected()
            }
            Self::Transfer(transfer) => transfer.uses(),
            Self::Mirror { target, source } => vec![(source, Use::Element), (target, Use::Write)],
            Self::Exchange([a, b]) | Self::Indices(Indices::Swap([a, b])) => vec![(a, Use::Update), (b, Use::Update)],
            Self::Indices(Indices::Reset(target)) => vec![(target, Use::Write)],
            Self::Indices(Indices::Validate(source, _)) => vec![(source, Use::Read)],
            Self::Indices(Indices::Copy([target, source]) | Indices::Sign([target, source])) => {
                vec![(source, Use::Read), (target, Use::Write)]
            }
        }
    }
}

impl Operation {
    /// An sBLAC.
    pub fn assign(target: View, value: Formula) -> Self {
        Self::Basic(Basic::Assign { target, value })
    }

    /// The views that it reads and writes.
    pub fn uses(&self) -> Vec<(&View, Use)> {
        match self {
            Self::Basic(basic) => basic.uses(),
            Self::Solve(equation) => {
                let mut uses = equation.right.uses();
                uses.add_all(equation.scales.iter().flat_map(Formula::uses));
                for (slot, operand) in equation.hlac.slots.iter().zip(&equation.operands) {
                    let role = if slot.unknown { Use::Write } else { Use::Read };
                    uses.add_all([&operand.view].into_iter().chain(&operand.reciprocals).map(|view| (view, role)));
                }
                uses
            }
            Self::Permute { target, source, permutation, .. } => {
                vec![(source, Use::Read), (permutation, Use::Read), (target, Use::Write)]
            }
            Self::Lu { matrix, permutation, .. } => vec![(matrix, Use::Update), (permutation, Use::Write)],
            Self::Qr(q) => vec![(&q.matrix, Use::Update), (&q.gram, Use::Write), (&q.weights, Use::Write)],
            Self::Reflect { reflectors: q, target, .. } => {
                vec![(&q.matrix, Use::Read), (&q.gram, Use::Read), (&q.weights, Use::Read), (target, Use::Update)]
            }
        }
    }

    /// Whether it tests pivots.
    pub fn can_fail(&self) -> bool {
        match self {
            Self::Basic(basic) => matches!(basic, Basic::Invert { .. }),
            Self::Solve(equation) => {
                let [term] = equation.hlac.terms.as_slice() else { return true };
                let is_tested = |slot: usize| {
                    let is_unit = equation.hlac.slots[slot].structure.is_unit();
                    equation.hlac.slots[slot].unknown || is_unit || equation.operands[slot].reciprocals.is_some()
                };
                term.scale.is_some()
                    || equation.hlac.unknowns_in(term).count() > 1
                    || !term.factors.iter().all(|factor| is_tested(factor.slot))
            }
            _ => false,
        }
    }

    /// Whether it has a product of matrices, or solves for a matrix. Any other is latency-bound while it is small.
    pub fn multiplies_matrices(&self) -> bool {
        self.matrix_products() > 0
    }

    /// How many products of matrices it has. A solve for a matrix counts as one.
    pub fn matrix_products(&self) -> usize {
        let is_of_matrices =
            |product: &&Product| !product.left.rows.extent.is_one() && !product.right.columns.extent.is_one();
        match self {
            Self::Solve(equation) if !equation.hlac.is_tied() => usize::from(!equation.unknown().is_line()),
            _ => self.formula().into_iter().flat_map(Formula::products).filter(is_of_matrices).count(),
        }
    }

    /// The formula whose tiles it computes.
    pub fn formula(&self) -> Option<&Formula> {
        match self {
            Self::Basic(
                Basic::Assign { value, .. } | Basic::AssignTransposed { value, .. } | Basic::Reduce { value, .. },
            ) => Some(value),
            Self::Solve(equation) => Some(&equation.right),
            _ => None,
        }
    }

    /// As [`Operation::formula`].
    pub fn formula_mut(&mut self) -> Option<&mut Formula> {
        match self {
            Self::Basic(
                Basic::Assign { value, .. } | Basic::AssignTransposed { value, .. } | Basic::Reduce { value, .. },
            ) => Some(value),
            Self::Solve(equation) => Some(&mut equation.right),
            _ => None,
        }
    }
}

impl Step<Operation> {
    /// The views that it reads and writes, at any depth.
    pub fn uses(&self) -> Vec<(&View, Use)> {
        let mut uses = Vec::new();
        for step in walk(std::slice::from_ref(self)) {
            match step {
                Self::Do(operation) => uses.add_all(operation.uses()),
                Self::Nest(Control::Once(flag), _) => uses.push((flag, Use::Update)),
                _ => uses.add_all(step.controlling_views().into_iter().map(|view| (view, Use::Read))),
            }
        }
        uses
    }

    /// Whether it tests pivots, at any depth.
    pub fn can_fail(&self) -> bool {
        walk(std::slice::from_ref(self)).iter().any(|step| match step {
            Self::Do(operation) => operation.can_fail(),
            _ => matches!(step, Self::Jump(Jump::Fail(_))),
        })
    }
}

impl Operation {
    /// The user's statement that it comes from: the origin of the newest buffer that it uses.
    pub fn location(&self, buffers: &Buffers) -> Location {
        let used = self.uses().into_iter().map(|(view, _)| view.buffer);
        let newest = used.filter(|buffer| buffers[*buffer].origin.is_some()).max();
        newest.and_then(|buffer| buffers[buffer].origin.clone()).unwrap_or_else(|| Location::at(Span::call_site()))
    }
}
