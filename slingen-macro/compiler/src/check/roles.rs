//! Which names are conditions or indices. A Rust `bool` or `usize` is spelled like a vector, so only its uses tell,
//! and those may lie behind `let` names and calls.
//!
//! This is type inference by unification, before the statements are checked. Each name has a variable. Those that
//! hold one value form a class, and a use gives the class a [`Role`]. A call works on a copy of its function's classes,
//! so that one function can take a `bool` here and a vector there.

mod classes;

pub(super) use classes::Role;

use super::call_graph::Functions;
use super::function::takes_sizes;
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet};
use crate::syntax::{Argument, Block, Branch, Exponent, Expr, Form, Function, Name, Node, Place, Statement};
use classes::{Classes, Variable};

#[derive(Default)]
pub(super) struct Roles<'a> {
    /// The role of each Rust place.
    of_places: HashMap<&'a str, Role>,
    /// The role of each parameter and of each `let` name, by the address of its token.
    of_names: HashMap<*const Name, Role>,
    /// The position of each name that, as in `A(i, j)`, looks like a matrix with two indices.
    elements: HashSet<usize>,
}

impl<'a> Roles<'a> {
    /// `callees_first` has every function after those that it calls. With `has_control_flow`, a file's `true` is a `bool`.
    pub fn infer(
        program: &'a Block,
        functions: &Functions<'a>,
        callees_first: &[&'a Function],
        has_control_flow: bool,
    ) -> Self {
        let mut inference = Inference {
            functions,
            has_control_flow,
            declared: HashSet::new(),
            arrays: HashSet::new(),
            operands: HashSet::new(),
            integers: HashSet::new(),
            elements: HashSet::new(),
            classes: Classes::default(),
            signatures: HashMap::new(),
            scopes: Vec::new(),
            free: HashMap::new(),
            names: Vec::new(),
            unknowns: HashSet::new(),
            sums: Vec::new(),
        };
        callees_first.iter().for_each(|function| inference.function(function));
        inference.body(program);

        let role =
            |(name, variable): &(&Name, Variable)| (std::ptr::from_ref(*name), inference.classes.role(*variable));
        Self {
            of_places: inference
                .free
                .iter()
                .map(|(name, variable)| (*name, inference.classes.role(*variable)))
                .collected(),
            of_names: inference.names.iter().map(role).collected(),
            elements: inference.elements,
        }
    }

    pub fn is_bool_place(&self, place: &Place) -> bool {
        self.of_places.get(&*place.text) == Some(&Role::Condition)
    }

    pub fn is_index_place(&self, place: &Place) -> bool {
        self.of_places.get(&*place.text) == Some(&Role::Index)
    }

    /// Whether `place(…)` looks like an element of a matrix.
    pub fn is_element(&self, place: &Place) -> bool {
        self.elements.contains(&place.position)
    }

    /// The role of a parameter or of a `let` name.
    pub fn of(&self, name: &Name) -> Role {
        self.of_names.get(&std::ptr::from_ref(name)).copied().unwrap_or_default()
    }
}

/// The variable of a value, or one for each part of a tuple.
type Value = Vec<Variable>;

#[derive(Clone)]
struct Signature {
    parameters: Vec<Variable>,
    value: Value,
}

struct Inference<'f, 'a> {
    functions: &'f Functions<'a>,
    has_control_flow: bool,
    /// The names that the program, or the current function, declares anywhere.
    declared: HashSet<&'a str>,
    /// The names that it writes, slices or transposes anywhere, and which are thus no indices.
    arrays: HashSet<&'a str>,
    /// The names that it has without arguments, or writes.
    operands: HashSet<&'a str>,
    /// The `let` names whose values may be integers.
    integers: HashSet<Variable>,
    /// As [`Roles::elements`].
    elements: HashSet<usize>,
    classes: Classes,
    signatures: HashMap<&'a str, Signature>,
    /// The names that each open block has bound, outermost first.
    scopes: Vec<HashMap<&'a str, Variable>>,
    /// The names that nothing has bound.
    free: HashMap<&'a str, Variable>,
    /// The parameters and the `let` names.
    names: Vec<(&'a Name, Variable)>,
    /// The variables of the names in a `let X;`, which an assignment gives their role.
    unknowns: HashSet<Variable>,
    /// Each `let` whose value has the form of an index, with a name in that value.
    sums: Vec<[Variable; 2]>,
}

impl<'a> Inference<'_, 'a> {
    fn function(&mut self, function: &'a Function) {
        self.scopes.push(HashMap::new());
        let parameters = function.parameters.iter().map(|parameter| self.introduce(parameter)).collected();
        let value = self.body(&function.body);
        self.scopes.pop();
        self.free.clear();
        self.signatures.insert(&function.name.text, Signature { parameters, value });
    }

    /// All of the program, or of a function.
    fn body(&mut self, body: &'a Block) -> Value {
        self.declared.clear();

        let (parts, mut names) = (Vec::of(body.all_parts()), HashSet::new());
        names.add_all(body.all_statements().filter_map(|statement| Some(&*statement.target()?.place()?.text)));
        (self.arrays, self.operands) = (names.clone(), names);
        for part in parts {
            match &part.node {
                Node::Place(place) => _ = self.operands.insert(&place.text),
                Node::Apply(place, _) => _ = self.arrays.insert(&place.text),
                Node::Power(base, Exponent::Transpose) => self.arrays.add_all(base.place().map(|place| &*place.text)),
                _ => {}
            }
        }
        for statement in body.all_statements() {
            if let Form::Declaration(declaration) = &statement.form {
                self.declared.add_all(declaration.operands.iter().map(|(place, _)| &*place.text));
            }
        }
        let value = self.block(body);
        while let Some([sum, term]) = self.sums.pop() {
            if self.classes.role(sum) == Role::Index {
                self.classes.mark(term, Role::Index);
            }
        }
        value
    }

    fn block(&mut self, block: &'a Block) -> Value {
        self.scopes.push(HashMap::new());
        for statement in &block.statements {
            self.statement(statement);
        }
        let value = block.value.as_ref().map(|value| self.value(value)).unwrap_or_default();
        self.scopes.pop();
        value
    }

    fn statement(&mut self, statement: &'a Statement) {
        match &statement.form {
            Form::Declaration(declaration) => {
                for (place, _) in &declaration.operands {
                    let variable = self.bound(&place.text).unwrap_or_else(|| self.classes.fresh(Role::Unknown));
                    self.classes.mark(variable, Role::Numbers);
                    self.bind(&place.text, variable);
                }
            }
            Form::Unknowns(names) => {
                for name in names {
                    let variable = self.introduce(name);
                    self.unknowns.insert(variable);
                }
            }
            Form::Let(name, value) => {
                let variable = self.single(value);
                for place in value.places().filter(|_| is_affine(value)) {
                    let term = self.name(place);
                    self.sums.push([variable, term]);
                }
                self.integers.add_all(self.may_be_subscript(value).then_some(variable));
                self.bind(&name.text, variable);
                self.names.push((name, variable));
            }
            Form::Promise(names, _, value) => {
                value.iter().for_each(|value| self.integer(value, Role::Numbers));
                for name in names {
                    let variable = self.classes.fresh(Role::Numbers);
                    self.bind(&name.text, variable);
                }
            }
            Form::LetBlocks(unpacking) => {
                self.single(&unpacking.value);
                for name in &unpacking.names {
                    let variable = self.classes.fresh(Role::Numbers);
                    self.bind(&name.text, variable);
                }
            }
            Form::LetTuple(names, value) => {
                for (name, variable) in names.iter().zip(self.value(value)) {
                    self.bind(&name.text, variable);
                }
            }
            Form::Equal(left, right) | Form::Update(left, _, right) | Form::Scale(left, right) => {
                let (target, value) = (self.single(left), self.single(right));
                if self.unknowns.contains(&target) {
                    self.classes.unify(target, value);
                }
            }
            Form::For(inner) => {
                self.integer(&inner.range.start, Role::Index);
                self.integer(&inner.range.end, Role::Index);
                let index = self.classes.fresh(Role::Index);
                self.scopes.push(HashMap::from([(&*inner.index.text, index)]));
                self.block(&inner.body);
                self.scopes.pop();
            }
            Form::While(condition, body) => {
                self.condition(condition);
                self.block(body);
            }
            Form::If(branch) => _ = self.branch(branch),
            Form::Call(call) => _ = self.value(call),
            Form::Break | Form::Continue => {}
        }
    }

    fn branch(&mut self, branch: &'a Branch) -> Value {
        self.condition(&branch.condition);
        let (then, otherwise) = (self.block(&branch.arms[0]), self.block(&branch.arms[1]));
        then.iter().zip(&otherwise).for_each(|(a, b)| self.classes.unify(*a, *b));
        if then.is_empty() { otherwise } else { then }
    }

    fn value(&mut self, source: &'a Expr) -> Value {
        let mut role = Role::Condition;
        match &source.node {
            Node::Parenthesized(inner) => return self.value(inner),
            Node::Place(place) => return vec![self.name(place)],
            Node::Tuple(parts) => return parts.iter().map(|part| self.single(part)).collected(),
            Node::If(branch) => return self.branch(branch),
            Node::Apply(place, arguments) => return self.apply(place, arguments),
            Node::Truth(_) => {}
            Node::Compare(_, sides) => {
                let role =
                    if sides.iter().all(|side| self.may_be_index(side)) { Role::Compared } else { Role::Numbers };
                sides.iter().for_each(|side| self.integer(side, role));
            }
            Node::Not(_) | Node::Join(..) => source.children().into_iter().for_each(|part| self.condition(part)),
            Node::Number(_)
            | Node::Blocks(_)
            | Node::Sum(_)
            | Node::Product(_)
            | Node::Negate(_)
            | Node::Power(..)
            | Node::Raise(..) => {
                role = Role::Numbers;
                source.children().into_iter().for_each(|part| self.integer(part, role));
            }
        }
        vec![self.classes.fresh(role)]
    }

    /// The variable of a value that should be no tuple.
    fn single(&mut self, source: &'a Expr) -> Variable {
        match self.value(source)[..] {
            [only] => only,
            _ => self.classes.fresh(Role::Unknown),
        }
    }

    fn condition(&mut self, source: &'a Expr) {
        let variable = self.single(source);
        self.classes.mark(variable, Role::Condition);
    }

    /// Gives `role` to the terms and factors of what may be an integer expression.
    fn integer(&mut self, source: &'a Expr, role: Role) {
        if matches!(source.node, Node::Sum(_) | Node::Product(_) | Node::Negate(_) | Node::Parenthesized(_)) {
            source.children().into_iter().for_each(|part| self.integer(part, role));
        } else {
            let variable = self.single(source);
            self.classes.mark(variable, role);
        }
    }

    /// Whether `source` has the form of an index, and none of its names is computed.
    fn may_be_index(&self, source: &Expr) -> bool {
        let is_computed =
            |place: &Place| self.bound(&place.text).is_some_and(|name| self.classes.role(name) == Role::Numbers);
        is_affine(source) && !source.places().any(is_computed)
    }

    /// Whether `source` is made of integers, and of names that the program does not show to be numbers.
    fn may_be_subscript(&self, source: &Expr) -> bool {
        source.parts().iter().all(|part| match &part.node {
            Node::Number(number) => number.is_integer,
            Node::Place(place) => match self.bound(&place.text) {
                Some(name) => self.classes.role(name) != Role::Numbers || self.integers.contains(&name),
                None => !self.arrays.contains(&*place.text),
            },
            Node::Sum(_) | Node::Product(_) | Node::Negate(_) | Node::Parenthesized(_) => true,
            _ => false,
        })
    }

    /// A call or a slice.
    fn apply(&mut self, place: &'a Place, arguments: &'a [Argument]) -> Value {
        let (name, is_operand) = (&*place.text, self.bound(&place.text).is_some());
        let has_range = arguments.iter().any(|argument| matches!(argument, Argument::Range(_)));
        let arguments = Vec::of(arguments.iter().flat_map(Argument::expressions));
        let signature = self.signatures.get(name).filter(|it| !is_operand && it.parameters.len() == arguments.len());
        if let Some(signature) = signature {
            return self.call(signature.clone(), &arguments);
        }
        let is_capital = place.last().starts_with(char::is_uppercase);
        let is_element = is_capital && arguments.len() == 2 && arguments.iter().all(|it| self.may_be_subscript(it));
        self.elements.add_all(is_element.then_some(place.position));
        let is_array =
            self.declared.contains(name) || is_element || is_capital && (has_range || self.operands.contains(name));
        let is_slice = is_operand || (is_array || takes_sizes(name)) && !self.functions.contains_key(name);
        for argument in arguments {
            self.integer(argument, if is_slice { Role::Index } else { Role::Numbers });
        }
        vec![self.classes.fresh(Role::Numbers)]
    }

    fn call(&mut self, Signature { mut parameters, mut value }: Signature, arguments: &[&'a Expr]) -> Value {
        let mut copies = HashMap::new();
        for variable in parameters.iter_mut().chain(&mut value) {
            let (root, role, _) = self.classes.class(*variable);
            *variable = *copies.entry(root).or_insert_with(|| self.classes.fresh(role));
        }
        for (parameter, argument) in parameters.into_iter().zip(arguments) {
            match self.classes.role(parameter) {
                role @ (Role::Compared | Role::Index) if self.may_be_index(argument) => self.integer(argument, role),
                _ => {
                    let argument = self.single(argument);
                    self.classes.unify(parameter, argument);
                }
            }
        }
        value
    }

    fn name(&mut self, place: &'a Place) -> Variable {
        if let Some(variable) = self.bound(&place.text).or_else(|| self.free.get(&*place.text).copied()) {
            return variable;
        }
        let variable = self.classes.fresh(if self.has_control_flow && place.truth().is_some() {
            Role::Condition
        } else {
            Role::Unknown
        });
        self.free.insert(&place.text, variable);
        variable
    }

    fn bound(&self, name: &str) -> Option<Variable> {
        self.scopes.iter().rev().find_map(|scope| scope.get(name).copied())
    }

    fn bind(&mut self, name: &'a str, variable: Variable) {
        if let Some(scope) = self.scopes.last_mut() {
            scope.insert(name, variable);
        }
    }

    /// Binds a name whose role the checker will ask for.
    fn introduce(&mut self, name: &'a Name) -> Variable {
        let variable = self.classes.fresh(Role::Unknown);
        self.bind(&name.text, variable);
        self.names.push((name, variable));
        variable
    }
}

/// Whether `source` is a sum of integers and names, each perhaps times an integer.
fn is_affine(source: &Expr) -> bool {
    source.parts().iter().all(|part| match &part.node {
        Node::Number(number) => number.is_integer,
        Node::Product(factors) => factors.iter().filter(|(_, it)| it.places().next().is_some()).count() <= 1,
        Node::Place(_) | Node::Sum(_) | Node::Negate(_) | Node::Parenthesized(_) => true,
        _ => false,
    })
}
