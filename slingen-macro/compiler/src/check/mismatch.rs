//! The error for kinds that do not fit, with the declaration that would mend it.

use super::kinds::Checked;
use super::names::Origin;
use super::readings::Hints;
use super::{Checker, Kind};
use crate::diagnostic::Location;
use crate::math::collections::prelude::*;

impl Checker<'_> {
    /// Reports kinds that do not fit. Each of `remedies` is an expression with the kind that would fit; where it
    /// has its kind only from the spelling of a name, the error offers the declaration.
    pub(super) fn wrong_kind<T>(
        &mut self,
        location: &Location,
        mut message: String,
        remedies: &[(Checked<'_>, Kind)],
    ) -> Option<T> {
        let (mut suspects, hints) = (Vec::new(), self.trace.hints);
        for &((source, value), wanted) in remedies {
            // No declaration of `x` makes a scalar of `A*x`.
            let has_matrix = value.children().iter().any(|child| child.kind == Kind::Matrix);
            if wanted == Kind::Scalar && value.kind != Kind::Matrix && has_matrix {
                continue;
            }
            for place in source.places() {
                let Some(operand) = self.names.operand(&place.text) else { continue };
                // A parameter has the kind of its argument, so it is the argument that needs the declaration.
                let entry = &self.operands[*self.passed_operands.get(&operand).unwrap_or(&operand)];
                let direction = match entry.origin {
                    Origin::Use => "",
                    Origin::Unknown => " <Tmp>",
                    _ => continue,
                };
                if suspects.len() <= 2 && entry.operand.kind == value.kind && wanted != Kind::Row {
                    let (name, noun, keyword) = (&entry.operand.name, wanted.noun(), wanted.keyword());
                    let advice = format!("; if `{name}` is {noun}, declare `{keyword} {name}{direction};`");
                    let is_offered = hints == Hints::Offered || entry.origin == Origin::Unknown;
                    let suspect = (name.clone(), if is_offered { advice } else { String::new() });
                    suspects.add_all((!suspects.contains(&suspect)).then_some(suspect));
                }
            }
        }
        // One missing declaration would otherwise be reported at each use.
        if hints != Hints::Searching && suspects.iter().any(|(name, _)| self.suspected.contains(name)) {
            return None;
        }
        for (name, advice) in suspects.into_iter().take(2) {
            self.suspected.insert(name);
            message += &advice;
        }
        self.report(location, message);
        self.trace.blame_kinds();
        None
    }
}
