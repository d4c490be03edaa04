//! Control flow for the lanes of a batch.
//!
//! `mask` has the lanes that a step runs for. Both arms of a branch run, each unless none of its lanes is left, and a
//! loop runs until all lanes have left it. Every lane computes throughout, and only the stores to buffers that outlive
//! the masked steps heed the mask. A lane that fails leaves `running`, and its results are never stored.

use super::{Emitter, on_scalars};
use crate::element::divergence;
use crate::emit::kernel::numbered;
use crate::ir::element::{Scalar, Statement};
use crate::ir::{BufferId, Condition, Control, Home, Jump, Map, Plan, Roles, Step, View, Zip, falls_through, walk};
use crate::math::IndexId;
use crate::math::collections::SortedSet;
use crate::math::collections::prelude::*;
use proc_macro2::{Punct, Spacing, TokenStream};
use quote::quote;

/// What differs between the problems of a batch.
#[derive(Default)]
pub struct Varying {
    pub buffers: SortedSet<BufferId>,
    /// As [`divergence::merged`].
    pub merged: SortedSet<BufferId>,
    pub indices: Vec<IndexId>,
}

/// The most numbers that an arm computes even if none of its lanes is left. A test would cost as much.
const MAX_UNTESTED: usize = 16;

fn is_cheap(arm: &[Step<Statement>]) -> bool {
    let is_slow = |part: &&Scalar| match part {
        Scalar::Map(function, _) => function.is_transcendental() || *function == Map::Sqrt,
        Scalar::Zip(function, _) => matches!(function, Zip::Divide | Zip::Atan2 | Zip::Power),
        _ => matches!(part, Scalar::Fold(_)),
    };
    let cost = |step: &Step<Statement>| match step {
        Step::Do(statement) if !statement.scalars().iter().any(is_slow) => statement.scalars().len(),
        Step::If(..) | Step::Jump(_) => 1,
        _ => MAX_UNTESTED + 1,
    };
    walk(arm).into_iter().map(cost).sum::<usize>() <= MAX_UNTESTED
}

impl Varying {
    pub fn of(plan: &Plan<Statement>, roles: &Roles) -> Self {
        let all = &plan.names.buffers;
        let is_own =
            |buffer: &BufferId| matches!(all[*buffer].home, Home::Argument { storage, .. } if roles.varies(storage));
        let written = divergence::writes(&plan.body).into_iter().map(|(buffer, _)| buffer);
        let varying = Self {
            buffers: written.chain(all.ids().filter(is_own)).collected(),
            merged: SortedSet::new(),
            indices: roles.indices.clone(),
        };
        Self { merged: divergence::merged(plan, &|condition| varying.decides(condition)), ..varying }
    }

    fn decides(&self, condition: &Condition) -> bool {
        condition.views().any(|view| self.buffers.contains(&view.buffer))
            || condition.integers().flat_map(|value| value.indices()).any(|index| self.indices.contains(&index))
    }
}

impl Emitter<'_> {
    /// Steps in lanes. They end early where no lane is left and what follows could panic or read what was never written.
    pub(super) fn region(&mut self, steps: &[Step<Statement>]) -> TokenStream {
        let (tick, name) = (Punct::new('\'', Spacing::Joint), numbered("region", self.depth));
        let (mut code, mut is_left) = (TokenStream::new(), false);
        let mut leave_if_idle = || {
            is_left = true;
            quote!(if !running.any(mask) { break #tick #name; })
        };
        for step in steps {
            let may_panic =
                matches!(step, Step::Require(requirement) if self.depth > 0 || !requirement.value.is_static());
            if may_panic || matches!(step, Step::Nest(Control::Once(_), _)) {
                code.add_all(leave_if_idle());
            }
            code.add_all(self.step_in_lanes(step));
            if step.can_jump() {
                code.add_all(quote!(let mask = mask.and(passing);));
            }
            let may_skip_a_value = match step {
                Step::If(_, arms) => {
                    arms.iter().any(|arm| !falls_through(arm)) && arms.iter().all(|arm| !arm.is_empty())
                }
                _ => matches!(step, Step::Nest(Control::Once(_), _)),
            };
            if step.can_jump() || may_skip_a_value {
                code.add_all(leave_if_idle());
            }
        }
        if is_left { quote!(#tick #name: { #code };) } else { code }
    }

    fn step_in_lanes(&mut self, step: &Step<Statement>) -> TokenStream {
        match step {
            Step::Nest(Control::Once(flag), body) => self.once(flag, body),
            Step::Nest(control, body) if divergence::is_divergent_loop(step) => {
                let body = self.masked(body);
                let pass =
                    quote!(if !running.any(looping) { break; } let (mask, mut passing) = (looping, looping); #body);
                let passes = self.scope.control(control, &pass);
                quote!({ let mut looping = mask; #passes })
            }
            Step::If(condition, arms) if self.varying.decides(condition) => {
                let holds = self.condition(&on_scalars(condition));
                let arms = arms.iter().zip([quote!(and), quote!(without)]).filter(|(arm, _)| !arm.is_empty());
                let arms = Vec::of(arms.map(|(arm, lanes)| {
                    let body = self.masked(arm);
                    // A condition on integers may be what keeps an address in range.
                    let test =
                        (condition.integers().next().is_some() || !is_cheap(arm)).then(|| quote!(if running.any(mask)));
                    quote!({ let mask = mask.#lanes(holds); #test { #body } })
                }));
                quote!({ let holds = #holds; #(#arms)* })
            }
            Step::Jump(Jump::Break) => quote!(looping = looping.without(mask); passing = passing.without(mask);),
            Step::Jump(Jump::Continue) => quote!(passing = passing.without(mask);),
            _ => self.step(step),
        }
    }

    /// A body that may run for only some lanes.
    fn masked(&mut self, steps: &[Step<Statement>]) -> TokenStream {
        let outer = std::mem::replace(&mut self.is_masked, true);
        let code = self.nested(steps);
        self.is_masked = outer;
        code
    }

    /// Work on shared operands. If it fails, so does each problem that has reached it.
    fn once(&mut self, flag: &View, steps: &[Step<Statement>]) -> TokenStream {
        self.is_in_lanes = false;
        let body = self.nested(steps);
        self.is_in_lanes = true;
        self.unless_set(flag, &quote!(running.end(mask, rt::closure(#[inline(always)] || { #body Ok(()) })());))
    }
}
