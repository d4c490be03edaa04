//! Calls of the program's own functions. Each call is checked anew and expanded in place, so that kinds, sizes and
//! properties come from its arguments, and later stages see through it.

use super::attributes::Direction;
use super::call_graph::{CallGraph, Cycle};
use super::item::Item;
use super::kinds::is;
use super::names::{Meaning, Names, Origin};
use super::roles::{Role, Roles};
use super::{Access, Checker, Expr, Kind, all, declare, index};
use crate::diagnostic::Location;
use crate::math::Affine;
use crate::math::collections::prelude::*;
use crate::syntax::{self, Argument, Form, Function, Name, Node, Place, limits};

/// What a call gives to a parameter.
enum Passed {
    Item(Box<Item>),
    Index(Affine),
}

impl<'a> Checker<'a> {
    /// Takes in the definitions, which hold in all of the program, and finds what its names are used as.
    pub(super) fn define_functions(&mut self, program: &'a syntax::Block) {
        for function @ Function { name, parameters, .. } in &self.tree.functions {
            if self.functions.insert(&name.text, function).is_some() {
                self.report(&name.location, format!("the function `{}` is defined twice", name.text));
            }
            let mut seen = crate::math::collections::HashSet::new();
            for twice in parameters.iter().filter(|it| it.text != "_" && !seen.insert(&it.text)) {
                self.report(&twice.location, format!("`{}` has two parameters called `{}`", name.text, twice.text));
            }
        }
        let CallGraph { order, cycles } = CallGraph::of(&self.tree.functions, &self.functions);
        for Cycle { names, call } in cycles {
            self.report_recursion::<()>(&names, &call.location);
            self.recursive.add_all(names);
        }
        self.roles = Roles::infer(program, &self.functions, &order, self.has_control_flow);
    }

    /// Whether `place(…)` calls one of the program's functions. A declared or `let` name hides it.
    pub(super) fn is_function(&self, place: &Place) -> bool {
        let is_hidden = self.names.operand(&place.text).is_some_and(|it| self.operands[it].origin != Origin::Use);
        !is_hidden && self.functions.contains_key(&*place.text)
    }

    /// The value of a call. That of a function without one is the empty tuple.
    pub(super) fn call_function(&mut self, call: &syntax::Expr, place: &Place, arguments: &[Argument]) -> Option<Item> {
        let (function, name, at) = (*self.functions.get(&*place.text)?, &place.text, &call.location);
        if self.recursive.contains(&**name) {
            return None;
        }
        // The call graph leaves out a name that is also that of an operand.
        if let Some(start) = self.calls.iter().position(|open| open == name) {
            let open = self.calls[start..].to_vec();
            return self.report_recursion(&Vec::of(open.iter().map(String::as_str)), at);
        }
        if arguments.len() != function.parameters.len() {
            let parameters = Vec::of(function.parameters.iter().map(|it| &*it.text)).join(", ");
            return self.fail(at, format!("this does not match `fn {name}({parameters})`: give one argument for each"));
        }
        let before = self.expanded_tokens;
        self.expanded_tokens += function.tokens;
        if self.expanded_tokens > limits::TOKENS {
            let message = format!("the calls expand to more than {} tokens: use a loop", limits::TOKENS);
            return if before > limits::TOKENS { None } else { self.fail(at, message) };
        }
        let compares_indices = self.compares_only_indices(function, arguments);
        let passed = all(function.parameters.iter().zip(arguments), |(parameter, argument)| match argument {
            Argument::Value(source) => {
                let passed = self.pass(function, parameter, source, compares_indices)?;
                if let Some((kind, _)) = declaration(function, parameter) {
                    self.expect_kind(parameter, kind, source, &passed)?;
                }
                Some((source, passed))
            }
            Argument::Range(_) => self.fail(at, format!("`{name}` is a function, and a range is no argument")),
        })?;

        let errors = self.errors.len();
        let value = self.in_function(name, |checker| checker.function_body(function, passed, call));
        if self.calls.is_empty() {
            self.attribute_errors(errors, call);
        }
        value
    }

    /// Reports a call of the first of `cycle` from the last.
    fn report_recursion<T>(&mut self, cycle: &[&str], at: &Location) -> Option<T> {
        let names = Vec::of(cycle.iter().chain(cycle.first()).map(|name| format!("`{name}`")));
        self.fail(at, format!("a function cannot recurse, but {}: write a loop", names.join(" calls ")))
    }

    /// Says which call of the program led to the errors from `first` on, and drops those that another call has had.
    fn attribute_errors(&mut self, first: usize, call: &syntax::Expr) {
        for mut error in self.errors.split_off(first) {
            if self.reported_in_calls.insert(error.message.clone()) {
                error.message += &format!(" (in the call `{}`)", call.quote());
                self.errors.push(error);
            }
        }
    }

    /// Whether the arguments that `function` only compares are indices, so that an integer among them is one too.
    fn compares_only_indices(&self, function: &Function, arguments: &[Argument]) -> bool {
        let pairs = function.parameters.iter().zip(arguments);
        let compared = pairs.filter(|(parameter, _)| self.roles.of(parameter) == Role::Compared);
        let sources = Vec::of(compared.flat_map(|(_, argument)| argument.expressions()));
        sources.iter().all(|source| self.may_be_index(source))
            && sources.iter().any(|source| source.places().next().is_some())
    }

    /// A Rust `usize` or `bool` looks like a vector, so the function's use of the parameter tells what is passed.
    fn pass(
        &mut self,
        function: &Function,
        parameter: &Name,
        source: &syntax::Expr,
        compares_indices: bool,
    ) -> Option<Passed> {
        let mut targets = function.body.all_statements().filter_map(|statement| statement.target()?.place());
        let role = self.roles.of(parameter);
        // An index is passed as a number to a parameter that is declared or assigned to.
        let is_operand = role == Role::Numbers
            && (declaration(function, parameter).is_some() || targets.any(|place| place.text == parameter.text));
        let may_be_index = !is_operand && self.may_be_index(source);
        if role == Role::Condition {
            self.condition(source).map(|condition| Passed::Item(Box::new(Item::Truth(condition))))
        } else if may_be_index && (role == Role::Index || source.places().any(|place| self.is_index_name(place))) {
            self.index(source).map(Passed::Index)
        } else if may_be_index && role == Role::Compared && (compares_indices || source.places().next().is_some()) {
            self.compared_index(source).map(Passed::Index)
        } else {
            self.item(source).map(|item| Passed::Item(Box::new(item)))
        }
    }

    /// Checks that `passed`, the value of `source`, is of the `kind` that its parameter is declared with.
    fn expect_kind(&mut self, parameter: &Name, kind: Kind, source: &syntax::Expr, passed: &Passed) -> Option<()> {
        let declared = format!("the parameter `{}` is declared as {}", parameter.text, kind.noun());
        let Passed::Item(item) = passed else {
            let text = source.quote();
            return self.fail(&source.location, format!("`{text}` is an index, but {declared}"));
        };
        let Item::Numbers(value) = &**item else { return Some(()) };
        let is_one_number = [&value.rows, &value.columns].iter().all(|side| self.sizes.resolve(&side.len).is(1));
        if kind.common(value.kind).is_some() || is_one_number {
            return Some(());
        }
        let message = format!("{}, but {declared}", is((source, value)));
        self.wrong_kind(&source.location, message, &[((source, value), kind)])
    }

    /// Runs `check` where only the sizes are in scope, and no loop is open.
    fn in_function<T>(&mut self, name: &str, check: impl FnOnce(&mut Self) -> T) -> T {
        let names = Names::with_sizes(self.program_sizes.as_ref().unwrap_or(&self.names.sizes).clone());
        let outer = std::mem::replace(&mut self.names, names);
        let is_outermost = self.program_sizes.is_none();
        self.program_sizes.get_or_insert_with(|| outer.sizes.clone());
        let (loops, assigned) = (std::mem::take(&mut self.loops), std::mem::take(&mut self.assigned_in_loop));
        let (spoiled, flexible) = (std::mem::take(&mut self.spoiled), self.sizes.suspend());
        self.calls.push(name.to_owned());
        let result = check(self);
        self.calls.pop();
        self.sizes.resume(flexible);
        self.program_sizes.take_if(|_| is_outermost);
        (self.names, self.loops, self.assigned_in_loop, self.spoiled) = (outer, loops, assigned, spoiled);
        result
    }

    fn function_body(
        &mut self,
        function: &Function,
        passed: Vec<(&syntax::Expr, Passed)>,
        call: &syntax::Expr,
    ) -> Option<Item> {
        self.bind_parameters(function, passed, call)?;
        self.statements(&function.body.statements);
        match &function.body.value {
            Some(value) => self.whole_item(value),
            None => (!function.body.is_incomplete).then_some(Item::Tuple(Vec::new())),
        }
    }

    /// Its large frame is gone before the body calls other functions.
    fn bind_parameters(
        &mut self,
        function: &Function,
        passed: Vec<(&syntax::Expr, Passed)>,
        call: &syntax::Expr,
    ) -> Option<()> {
        let mut declared = Vec::new();
        for (parameter, (source, passed)) in function.parameters.iter().zip(passed) {
            match (passed, declaration(function, parameter)) {
                (Passed::Index(index), _) => self.names.bind(&parameter.text, Meaning::Index(index)),
                (Passed::Item(item), None) => {
                    let argument = if let Item::Numbers(value) = &*item { value.access().cloned() } else { None };
                    // Its kind follows from its own argument, and not from the others.
                    let names = if let Item::Numbers(value) = &*item { Some(self.trace.names_in(value)) } else { None };
                    let operand = self.define(&parameter.into(), Origin::Let, *item, &call.quote())?;
                    names.into_iter().for_each(|names| self.trace.set_dependencies(operand, names));
                    if let Some(Access { operand: argument, slice: None }) = argument {
                        self.passed_operands.insert(operand, *self.passed_operands.get(&argument).unwrap_or(&argument));
                    }
                }
                (Passed::Item(item), Some((_, sizes))) => {
                    declared.push((parameter, source, self.expect_numbers(source, *item)?, sizes));
                }
            }
        }
        // Where two parameters name one size, the first gives it and the other must agree.
        declared.iter().rev().for_each(|(.., value, sizes)| self.name_sizes(sizes, value));
        self.declare_all(&function.body);
        all(declared, |(parameter, source, value, _)| self.initialize(parameter, source, value, call)).map(drop)
    }

    /// Makes the size names in a parameter's declaration stand for the sides of its argument.
    fn name_sizes(&mut self, sizes: &[syntax::Expr], argument: &Expr) {
        for (size, side) in sizes.iter().zip([&argument.rows, &argument.columns]) {
            if let Node::Place(place) = &size.bare().node
                && !index::is_constant(place)
            {
                self.names.sizes.insert(place.text.clone(), self.sizes.alias(&place.text, &place.location, side));
            }
        }
    }

    /// Gives a declared parameter the value of its argument.
    fn initialize(&mut self, parameter: &Name, source: &syntax::Expr, value: Expr, call: &syntax::Expr) -> Option<()> {
        let operand = self.operand(&parameter.into())?;
        if self.memory(operand).is_permutation && !self.is_indices(&value) {
            let (name, text) = (&parameter.text, source.quote());
            let message =
                format!("the parameter `{name}` is a `Perm`, but `{text}` is not: pass a name that is declared one");
            return self.fail(&source.location, message);
        }
        let declared = self.operands[operand].direction.take();
        let name = syntax::Expr {
            node: Node::Place(Box::new(parameter.into())),
            location: parameter.location.clone(),
            levels: 0,
        };
        let old = self.whole(operand, &parameter.location);
        let action = self.assign(Access { operand, slice: None }, [&name, source], [old, value], &source.location)?;
        self.push_statement(Some(action), &call.location, call.quote());
        self.operands[operand].direction = declared.filter(|direction| *direction == Direction::In);
        Some(())
    }
}

/// The kind and the sizes, which may be none, that `function` declares `parameter` with, if it does.
fn declaration<'f>(function: &'f Function, parameter: &Name) -> Option<(Kind, &'f [syntax::Expr])> {
    function.body.all_statements().find_map(|statement| {
        let Form::Declaration(declaration) = &statement.form else { return None };
        let (_, sizes) = declaration.operands.iter().find(|(place, _)| place.text == parameter.text)?;
        Some((declare::kind(declaration), sizes.as_deref().unwrap_or_default()))
    })
}
