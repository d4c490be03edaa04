//! The errors for equations that cannot be solved as they stand, each with what to write instead.

use super::Rewriter;
use super::hlac::Problem;
use super::polynomial::{Piece, Written, unknowns_in};
use crate::check::{Access, Binary, Decomposition, Expr, Home, Kind, Node, Unary};
use crate::diagnostic::Diagnostic;
use crate::math::Structure;
use crate::math::collections::prelude::*;

/// A name has one declaration, and a `let` name has none.
const INSTEAD: &str = "in place of any `let` or other declaration";

impl Rewriter<'_> {
    fn name(&self, unknown: &Access) -> &str {
        &self.program.operands[unknown.operand].name
    }

    /// The first of `names` that no operand has.
    fn unused(&self, names: [&str; 2]) -> String {
        let numbered = (1..).map(|number| format!("{}{number}", names[0]));
        let is_free = |name: &String| self.program.operands.values().all(|operand| operand.name != *name);
        names.into_iter().map(str::to_owned).chain(numbered).find(is_free).unwrap_or_default()
    }

    /// The declarations that give unknowns these properties, and leave them in their memory.
    fn declarations<'u>(&self, unknowns: impl IntoIterator<Item = (&'u Access, &'u str)>) -> String {
        let declaration = |(unknown, properties): (&Access, &str)| {
            let operand = &self.program.operands[unknown.operand];
            let (name, storage) = (&operand.name, &self.program.storages[operand.storage]);
            match storage.home {
                _ if storage.name != *name => format!("Mat {name} <Out, {properties}, ow({})>;", storage.name),
                Home::Local => format!("Mat {name} <Tmp, {properties}>;"),
                _ => format!("Mat {name} <Out, {properties}>;"),
            }
        };
        format!("`{}`", Vec::of(unknowns.into_iter().map(declaration)).join(" "))
    }

    /// The error for `part`, an operation that does not multiply out and holds an unknown.
    pub(super) fn not_polynomial(&self, part: &Expr, Written { unknowns, sides, .. }: Written<'_>) -> Diagnostic {
        if Decomposition::find(sides, &|_| true).is_some_and(|found| std::ptr::eq(found.middle(), part)) {
            let message = "a decomposition needs its outer factors declared orthonormal, as in `let U, V <Orth>;` or `Mat V <Out, Orth>;`";
            return Diagnostic::new(&self.source.location, message);
        }
        let inside = unknowns_in(part);
        let culprit = part.children().iter().rev().find_map(|child| unknowns_in(child).first().copied()).unwrap_or(0);
        let name = self.name(&unknowns[culprit]);
        let is_only_here = sides.into_iter().flat_map(unknowns_in).count() == inside.len();
        let advice = if is_only_here {
            let new = self.unused(match part.kind {
                Kind::Scalar => ["tau", "sigma"],
                Kind::Vector => ["y", "z"],
                Kind::Row | Kind::Matrix => ["Y", "Z"],
            });
            format!("write `let {new};`, solve with `{new}` in place of this part, and compute `{name}` from `{new}`")
        } else {
            format!("rearrange the equation, or iterate in a `for` loop with the last value of `{name}` in this part")
        };
        let message = format!(
            "this equation cannot be derived: `{name}` {}, but an unknown may only be added, multiplied, scaled and \
             transposed; {advice}",
            role(&part.node)
        );
        Diagnostic::new(&part.location, message)
    }

    /// Refuses a product of unknowns of which one is full, whose blocks all need each other. Those that are `is_transposed`
    /// stand transposed in the user's text.
    pub(super) fn check_factors(
        &self,
        problem: &Problem,
        unknowns: &[Access],
        is_transposed: &[bool],
    ) -> Result<(), Diagnostic> {
        let factor = |piece: &Piece| match *piece {
            Piece::Unknown { index, transposed } => Some((index, transposed)),
            Piece::Known(_) => None,
        };
        let mut products = problem.terms.iter().map(|term| Vec::of(term.pieces.iter().filter_map(factor)));
        let is_full = |at: &usize| problem.structures[*at] == Structure::General;
        let full_in = |factors: &[(usize, bool)]| factors.iter().map(|factor| factor.0).find(is_full);
        let found = products.find_map(|factors| Some((full_in(&factors).filter(|_| factors.len() > 1)?, factors)));
        let Some((full, factors)) = found.filter(|_| !self.graph.is_scalar(problem.right)) else { return Ok(()) };

        let declare = |wanted: &[(usize, &str)]| self.declarations(wanted.iter().map(|&(at, it)| (&unknowns[at], it)));
        let [lower, upper] = [["LoTri", "UpTri"], ["UpTri", "LoTri"]]
            .map(|words| move |at: usize| words[usize::from(is_transposed[at])]);
        let unit = |half: &str| format!("{half}, UnitDiag");
        let advice = match (&factors[..], unknowns.len()) {
            (&[(l, _), (u, _)], 2) if l != u => {
                let lu = format!("for LU declare {}", declare(&[(l, &unit(lower(l))), (u, upper(u))]));
                let is_plain = matches!(&problem.terms[..], [term] if term.pieces.len() == 2 && term.scale.is_none());
                if is_plain && !is_transposed.contains(&true) {
                    format!("{lu}, or for QR {},", declare(&[(l, "Orth"), (u, "UpTri")]))
                } else {
                    lu
                }
            }
            (&[(l, first), (d, _), (again, last)], 2) if l == again && l != d && first != last => {
                let ldl = declare(&[(l, &unit(if first { "UpTri" } else { "LoTri" })), (d, "Diag")]);
                let eigenvectors = declare(&[(l, "Orth"), (d, "Diag")]);
                if first {
                    format!("declare {ldl}")
                } else {
                    format!("declare {ldl}, or for eigenvalues {eigenvectors},")
                }
            }
            (&[(l, _), (d, _), (u, _)], 3) if l != d && d != u && l != u => {
                format!("declare {}", declare(&[(l, &unit(lower(l))), (d, "Diag"), (u, &unit(upper(u)))]))
            }
            _ => format!("if it is triangular, declare {} or the same with `UpTri`,", declare(&[(full, "LoTri")])),
        };
        let message = format!(
            "no algorithm can be derived for this equation: a product of unknowns needs them triangular or diagonal, \
             and `{}` is full; {advice} {INSTEAD}",
            self.name(&unknowns[full])
        );
        Err(Diagnostic::new(&self.source.location, message))
    }

    /// The error for an equation whose unknown number `p` is a `Perm`, and that is not pivoted LU.
    pub(super) fn not_pivoted_lu(&self, unknowns: &[Access], p: usize) -> Diagnostic {
        let name = self.name(&unknowns[p]);
        let form = match Vec::of(unknowns.iter().filter(|other| **other != unknowns[p]))[..] {
            [l, u] => format!(
                "`{name}*… = {}*{}`, with {} {INSTEAD}",
                self.name(l),
                self.name(u),
                self.declarations([(l, "LoTri, UnitDiag"), (u, "UpTri")])
            ),
            _ => {
                let [l, u] = [["L", "K"], ["U", "V"]].map(|names| self.unused(names));
                format!("`let {l}, {u}; {name}*… = {l}*{u};`")
            }
        };
        Diagnostic::new(&self.source.location, format!("the `Perm` unknown `{name}` is solved for only in {form}"))
    }

    /// The error for an equation whose unknown number `q` is `Orth`, and that is not thin QR.
    pub(super) fn not_thin_qr(&self, unknowns: &[Access], q: usize) -> Diagnostic {
        let (name, r) = (self.name(&unknowns[q]), &unknowns[usize::from(q == 0)]);
        let message = format!(
            "the `Orth` unknown `{name}` is solved for only in `{name}*diag(d)*{name}^T = …`, in `U*diag(s)*V^T = …` with \
             both `U` and `V` `Orth`, and in `{name}*{} = …`, with {} {INSTEAD}",
            self.name(r),
            self.declarations([(&unknowns[q], "Orth"), (r, "UpTri")])
        );
        Diagnostic::new(&self.source.location, message)
    }
}

/// What an operation that does not multiply out does to an unknown in it.
fn role(operation: &Node) -> String {
    let function = match operation {
        Node::Unary(Unary::Inverse, _) => return "is inverted".to_owned(),
        Node::Binary(Binary::Divide, pair) if !unknowns_in(&pair[1]).is_empty() => return "is a divisor".to_owned(),
        Node::Binary(Binary::Divide, _) => "./",
        Node::Binary(Binary::Multiply, _) => ".*",
        Node::Binary(Binary::Power, _) | Node::Unary(Unary::Power(_), _) => return "stands in a power".to_owned(),
        Node::Binary(Binary::Min, _) | Node::Unary(Unary::Least, _) => "min",
        Node::Binary(Binary::Max, _) | Node::Unary(Unary::Greatest, _) => "max",
        Node::Binary(Binary::AtLeast | Binary::AtMost, _) => "clamp",
        Node::Binary(Binary::Atan2, _) => "atan2",
        Node::Unary(Unary::Cholesky, _) => "chol",
        Node::Unary(Unary::Spectral(function), _) => function.name(),
        Node::Binary(Binary::Rank, _) => "rank",
        Node::Binary(Binary::Pseudoinverse, _) => "pinv",
        Node::Binary(Binary::Kronecker, _) => "kron",
        Node::Concat(..) => return "is a block beside known ones".to_owned(),
        Node::Binary(Binary::LeastSquares, _) => "lstsq",
        Node::Unary(Unary::DiagonalOf | Unary::DiagonalMatrix, _) => "diag",
        // The others are spelled as their variants are.
        Node::Unary(function, _) => &format!("{function:?}").to_lowercase(),
        _ => return "stands in this part".to_owned(),
    };
    format!("is an argument of `{function}`")
}
