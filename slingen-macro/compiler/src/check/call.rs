//! Calls of the program's own functions. Each call is checked anew and expanded in place, so that kinds, sizes and
//! properties come from its arguments, and later stages see through it.

use super::attributes::Direction;
use super::condition::tested_names;
use super::item::Item;
use super::names::{Meaning, Names, Origin};
use super::{Access, Checker, Expr, all, function, index};
use crate::math::Affine;
use crate::syntax::{self, Argument, Form, Function, Name, Node, Place, limits};

/// What a call gives to a parameter.
enum Passed {
    Item(Item),
    Index(Affine),
}

impl<'a> Checker<'a> {
    /// Takes in the definitions, which hold in all of the program.
    pub(super) fn define_functions(&mut self) {
        for function @ Function { name, parameters, .. } in &self.tree.functions {
            if self.functions.insert(&name.text, function).is_some() {
                self.report(&name.location, format!("the function `{}` is defined twice", name.text));
            }
            let mut seen = std::collections::HashSet::new();
            for twice in parameters.iter().filter(|it| it.text != "_" && !seen.insert(&it.text)) {
                self.report(&twice.location, format!("`{}` has two parameters called `{}`", name.text, twice.text));
            }
        }
    }

    /// Whether `place(…)` calls one of the program's functions. A declared or `let` name hides it.
    pub(super) fn is_function(&self, place: &Place) -> bool {
        let is_hidden = self.names.operand(&place.text).is_some_and(|it| self.operands[it].origin != Origin::Use);
        !is_hidden && self.functions.contains_key(&*place.text)
    }

    /// The value of a call. That of a function without one is the empty tuple.
    pub(super) fn call_function(&mut self, call: &syntax::Expr, place: &Place, arguments: &[Argument]) -> Option<Item> {
        let (function, name, at) = (*self.functions.get(&*place.text)?, &place.text, &call.location);
        if let Some(start) = self.calls.iter().position(|open| open == name) {
            let cycle = Vec::from_iter(self.calls[start..].iter().chain([name]).map(|name| format!("`{name}`")));
            return self.fail(at, format!("a function cannot recurse, but {}: write a loop", cycle.join(" calls ")));
        }
        if arguments.len() != function.parameters.len() {
            let parameters = Vec::from_iter(function.parameters.iter().map(|it| &*it.text)).join(", ");
            return self.fail(at, format!("this does not match `fn {name}({parameters})`: give one argument for each"));
        }
        let before = self.expanded_tokens;
        self.expanded_tokens += function.tokens;
        if self.expanded_tokens > limits::TOKENS {
            let message = format!("the calls expand to more than {} tokens: use a loop", limits::TOKENS);
            return if before > limits::TOKENS { None } else { self.fail(at, message) };
        }
        let passed = all(function.parameters.iter().zip(arguments), |(parameter, argument)| match argument {
            Argument::Value(source) => Some((source, self.pass(function, parameter, source)?)),
            Argument::Range(_) => self.fail(at, format!("`{name}` is a function, and a range is no argument")),
        })?;

        let errors = self.errors.len();
        let value = self.in_function(name, |checker| checker.function_body(function, passed, call));
        for error in self.errors[errors..].iter_mut().filter(|_| self.calls.is_empty()) {
            error.message += &format!(" (in the call `{}`)", call.quote());
        }
        value
    }

    /// A Rust `usize` or `bool` looks like a vector, so the function's use of the parameter tells what is passed.
    fn pass(&mut self, function: &Function, parameter: &Name, source: &syntax::Expr) -> Option<Passed> {
        let is_index =
            source.places().any(|place| self.is_index_name(place)) || self.is_indexed_by(function, parameter);
        if is_index && self.may_be_index(source) {
            self.index(source).map(Passed::Index)
        } else if tested_names(&function.body).contains(&parameter.text) {
            self.condition(source).map(|condition| Passed::Item(Item::Truth(condition)))
        } else {
            self.item(source).map(Passed::Item)
        }
    }

    /// Whether `parameter` stands in a slice or in the bounds of a loop.
    fn is_indexed_by(&self, function: &Function, parameter: &Name) -> bool {
        let is_sliced =
            |place: &Place| !self.functions.contains_key(&*place.text) && !function::is_built_in(&place.text);
        let slices =
            function.body.all_parts().filter(|it| matches!(&it.node, Node::Apply(place, _) if is_sliced(place)));
        let bounds = function.body.all_statements().flat_map(|statement| match &statement.form {
            Form::For(inner) => vec![&inner.range.start, &inner.range.end],
            _ => Vec::new(),
        });
        let mut indices = slices.flat_map(syntax::Expr::children).chain(bounds);
        indices.any(|index| index.places().any(|place| place.text == parameter.text))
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
        let mut declared = Vec::new();
        for (parameter, (source, passed)) in function.parameters.iter().zip(passed) {
            match (passed, declared_sizes(function, parameter)) {
                (Passed::Index(index), None) => self.names.bind(&parameter.text, Meaning::Index(index)),
                (Passed::Item(item), None) => _ = self.define(&parameter.into(), Origin::Let, item, &call.quote())?,
                (Passed::Item(item), Some(sizes)) => {
                    declared.push((parameter, source, self.expect_numbers(source, item)?, sizes));
                }
                (Passed::Index(_), Some(_)) => {
                    let message =
                        format!("`{}` is an index, but `{}` is declared as an operand", source.quote(), parameter.text);
                    return self.fail(&source.location, message);
                }
            }
        }
        // Where two parameters name one size, the first gives it and the other must agree.
        declared.iter().rev().for_each(|(.., value, sizes)| self.name_sizes(sizes, value));
        self.declare_all(&function.body);
        all(declared, |(parameter, source, value, _)| self.initialize(parameter, source, value, call))?;
        self.statements(&function.body.statements);
        function.body.value.as_ref().map_or(Some(Item::Tuple(Vec::new())), |value| self.whole_item(value))
    }

    /// Makes the size names in a parameter's declaration stand for the sides of its argument.
    fn name_sizes(&mut self, sizes: &[syntax::Expr], argument: &Expr) {
        for (size, side) in sizes.iter().zip([&argument.rows, &argument.columns]) {
            if let Some(place) = size.place().filter(|place| !index::is_constant(place)) {
                self.names.sizes.insert(place.text.clone(), self.sizes.alias(&place.text, &place.location, side));
            }
        }
    }

    /// Gives a declared parameter the value of its argument.
    fn initialize(&mut self, parameter: &Name, source: &syntax::Expr, value: Expr, call: &syntax::Expr) -> Option<()> {
        let operand = self.operand(&parameter.into())?;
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

/// The sizes that `function` declares `parameter` with, which may be none, if it declares it.
fn declared_sizes<'f>(function: &'f Function, parameter: &Name) -> Option<&'f [syntax::Expr]> {
    function.body.all_statements().find_map(|statement| {
        let Form::Declaration(declaration) = &statement.form else { return None };
        let (_, sizes) = declaration.operands.iter().find(|(place, _)| place.text == parameter.text)?;
        Some(sizes.as_deref().unwrap_or_default())
    })
}
