//! Which of the program's functions call which: the order to analyse them in, and the cycles that are errors.

use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet};
use crate::syntax::{self, Form, Function, Node};

/// The functions by name.
pub(super) type Functions<'a> = HashMap<&'a str, &'a Function>;

#[derive(Default)]
pub(super) struct CallGraph<'a> {
    /// Every function, after those that it calls.
    pub order: Vec<&'a Function>,
    pub cycles: Vec<Cycle<'a>>,
}

/// Functions that each call the next, and whose last calls the first.
pub(super) struct Cycle<'a> {
    pub names: Vec<&'a str>,
    /// The call that closes the cycle.
    pub call: &'a syntax::Expr,
}

impl<'a> CallGraph<'a> {
    /// A depth-first search with its own stack, since nothing has bounded the length of a chain of calls yet.
    pub fn of(definitions: &'a [Function], functions: &Functions<'a>) -> Self {
        let (mut graph, mut seen, mut in_cycle) = (Self::default(), HashSet::new(), HashSet::new());
        let visit = |function: &'a Function| (function, calls(function, functions).into_iter());
        for root in definitions.iter().map(|function| functions[&*function.name.text]) {
            let mut open = Vec::of(seen.insert(&root.name.text).then(|| visit(root)));
            while let Some((caller, pending)) = open.last_mut() {
                let Some((call, callee)) = pending.next() else {
                    graph.order.push(*caller);
                    open.pop();
                    continue;
                };
                let name = &callee.name.text;
                if seen.insert(name) {
                    open.push(visit(callee));
                } else if let Some(start) = open.iter().position(|(function, _)| function.name.text == *name)
                    && in_cycle.insert(name)
                {
                    let names = open[start..].iter().map(|(function, _)| &*function.name.text).collected();
                    graph.cycles.push(Cycle { names, call });
                }
            }
        }
        graph
    }
}

/// The calls in `caller`, each with its function. A name that `caller` gives to an operand anywhere is left out: it
/// may be a slice, which only the expansion of a call can tell.
fn calls<'a>(caller: &'a Function, functions: &Functions<'a>) -> Vec<(&'a syntax::Expr, &'a Function)> {
    let mut operands: HashSet<&str> = caller.parameters.iter().map(|name| &*name.text).collected();
    for statement in caller.body.all_statements() {
        match &statement.form {
            Form::Let(name, _) => _ = operands.insert(&name.text),
            Form::LetBlocks(unpacking) => operands.add_all(unpacking.names.iter().map(|name| &*name.text)),
            Form::LetTuple(names, _) | Form::Unknowns(names) | Form::Promise(names, ..) => {
                operands.add_all(names.iter().map(|name| &*name.text))
            }
            Form::Declaration(declared) => operands.add_all(declared.operands.iter().map(|(place, _)| &*place.text)),
            _ => {}
        }
    }
    let call = |part: &'a syntax::Expr| match &part.node {
        Node::Apply(place, _) if !operands.contains(&*place.text) => Some((part, *functions.get(&*place.text)?)),
        _ => None,
    };
    caller.body.all_parts().filter_map(call).collected()
}
