//! The algorithms that branch on data, which are written in the language itself, in the folder `library`.
//!
//! A function there is parsed and checked when a program first needs it, as a program of its own with generic sizes.
//! The rewrite stage then expands it in place, with the sizes of its arguments.

use crate::check::{self, OperandId, Program, StorageId, Substitution};
use crate::diagnostic::Diagnostic;
use crate::math::collections::HashMap;
use crate::math::collections::prelude::*;
use crate::math::{Affine, Arena, Dim, Extent, Id, IndexId, SizeId, Symbol};
use crate::syntax;

/// Defines [`Function`] from the file and the name of each.
macro_rules! functions {
    ($($variant:ident: $file:literal $name:literal,)*) => {
        /// A function of the library. Its file says what it does.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Function {
            $($variant,)*
        }

        impl Function {
            #[cfg(test)]
            const ALL: &[Self] = &[$(Self::$variant,)*];

            /// The name and the text of its file, and its own name.
            fn source(self) -> [&'static str; 3] {
                match self {
                    $(Self::$variant => [$file, include_str!(concat!("../library/", $file)), $name],)*
                }
            }
        }
    };
}

functions! {
    Norm: "norm.la" "norm",
    DetByCofactors: "cofactors.la" "det_by_cofactors",
    InverseByCofactors: "cofactors.la" "inverse_by_cofactors",
    TestPivots: "pivots.la" "test_pivots",
    TestUnexchangedPivots: "pivots.la" "test_unexchanged_pivots",
    UnlessSingular: "pivots.la" "unless_singular",
    LogdetWithoutOverflow: "logdet.la" "logdet_without_overflow",
    TestRank: "least_squares.la" "test_rank",
    TestSolution: "least_squares.la" "test_solution",
    TestFinite: "common.la" "test_finite",
    SymmetricEigenproblem: "symmetric_eigenproblem.la" "symmetric_eigenproblem",
    Root: "symmetric_eigenproblem.la" "root",
    SingularValueDecomposition: "singular_values.la" "singular_value_decomposition",
    Rank: "singular_values.la" "rank_of",
    Condition: "singular_values.la" "condition",
    Pseudoinverse: "singular_values.la" "pseudoinverse",
    Eigenvalues: "schur.la" "eigenvalues",
    Schur: "schur.la" "schur",
    TransposedSchur: "schur.la" "transposed_schur",
    Sylvester: "sylvester.la" "sylvester",
    Stein: "sylvester.la" "stein",
    Exponential: "exponential.la" "exponential",
    DiscreteRiccati: "riccati.la" "discrete_riccati",
    ContinuousRiccati: "riccati.la" "continuous_riccati",
    Update: "update.la" "update",
    Downdate: "update.la" "downdate",
    WeightedUpdate: "update.la" "weighted_update",
    TestFactor: "update.la" "test_factor",
}

impl Function {
    /// A function from each file that this one may call into.
    fn helpers(self) -> &'static [Self] {
        match self {
            Self::DiscreteRiccati | Self::ContinuousRiccati => &[Self::TestFinite, Self::InverseByCofactors],
            _ => &[Self::TestFinite],
        }
    }
}

/// A checked function.
#[derive(Clone)]
pub struct Body {
    pub program: Program,
    pub parameters: Vec<StorageId>,
    /// The parts of its value, each with the part of its storage that it fills.
    pub results: Vec<(StorageId, [Extent; 2])>,
}

/// The functions that one program has needed so far.
#[derive(Default)]
pub struct Library(HashMap<Function, Body>);

impl Library {
    /// `function` for arguments of these shapes, with its indices numbered from `first_index`.
    ///
    /// # Errors
    /// What is wrong with the library, in words.
    pub fn instantiate(
        &mut self,
        function: Function,
        shapes: &[[Extent; 2]],
        first_index: usize,
    ) -> Result<Body, String> {
        if !self.0.contains_key(&function) {
            self.0.insert(function, load(function)?);
        }
        let generic = &self.0[&function];
        let mut sizes = generic.program.sizes.map(|_| None);
        for (parameter, shape) in generic.parameters.iter().zip(shapes) {
            let storage = &generic.program.storages[*parameter];
            for (side, extent) in [storage.rows, storage.columns].into_iter().zip(shape) {
                if let Dim::Size(size) = side {
                    sizes[size].get_or_insert_with(|| extent.clone());
                }
            }
        }
        let sizes =
            sizes.values().cloned().collected::<Option<_>>().filter(|_| shapes.len() == generic.parameters.len());
        let sizes = sizes.ok_or_else(|| format!("the arguments of {function:?} do not fix its sizes"))?;
        let (mut body, mut instance) = (generic.clone(), Instance { generic: &generic.program, sizes, first_index });
        instance.apply(&mut body.program.body);
        for (_, shape) in &mut body.results {
            *shape = shape.each_ref().map(|side| instance.extent(side));
        }
        for id in body.program.storages.ids() {
            let storage = &mut body.program.storages[id];
            [storage.rows, storage.columns] = [storage.rows, storage.columns].map(|side| instance.bound(side));
        }
        Ok(body)
    }
}

fn load(function: Function) -> Result<Body, String> {
    let [file, text, name] = function.source();
    let mut tree = syntax::parse_text(file, text, ".".as_ref());
    for [other, text, _] in function.helpers().iter().map(|helper| helper.source()).filter(|it| it[0] != file) {
        let helpers = syntax::parse_text(other, text, ".".as_ref());
        tree.functions.add_all(helpers.functions);
        tree.errors.add_all(helpers.errors);
    }
    let source =
        tree.functions.iter().find(|own| own.name.text == name).ok_or_else(|| format!("{file} lacks `{name}`"))?;
    let messages = |errors: Vec<Diagnostic>| Vec::of(errors.iter().map(Diagnostic::to_string)).join("; ");
    let (program, bindings) = check::check_library(&tree, source).map_err(messages)?;
    let storage = |parameter: &syntax::Name| bindings.places.iter().find(|it| it.place.text == parameter.text);
    let parameters = source.parameters.iter().filter_map(storage).map(|binding| binding.storage).collected();
    if bindings.places.len() != source.parameters.len() || !bindings.arguments.is_empty() {
        return Err(format!("`{name}` in {file} names more than its parameters"));
    }
    let with_shape = |id: StorageId| (id, [program.storages[id].rows.into(), program.storages[id].columns.into()]);
    let results = bindings.tails.iter().map(|(storage, _)| with_shape(*storage)).collected();
    Ok(Body { program, parameters, results })
}

/// Puts the sizes of a call, and indices of its own, into a function.
struct Instance<'a> {
    generic: &'a Program,
    sizes: Arena<SizeId, Extent>,
    first_index: usize,
}

impl Instance<'_> {
    fn bound(&self, side: Dim) -> Dim {
        if let Dim::Size(size) = side { self.sizes[size].bound } else { side }
    }
}

impl Substitution for Instance<'_> {
    fn affine(&mut self, affine: &Affine) -> Affine {
        affine.substitute(|symbol| match symbol {
            Symbol::Size(size) => self.sizes[size].len.clone(),
            Symbol::Index(index) => self.index(index).into(),
            Symbol::Derived(_) => symbol.into(),
        })
    }

    fn extent(&mut self, extent: &Extent) -> Extent {
        Extent::new(self.affine(&extent.len), self.bound(extent.bound))
    }

    fn index(&mut self, index: IndexId) -> IndexId {
        IndexId::at(self.first_index + index.index())
    }

    fn shape(&self, operand: OperandId) -> [Extent; 2] {
        let storage = &self.generic.storages[self.generic.operands[operand].storage];
        [storage.rows.into(), storage.columns.into()]
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::check::{Action, Statement, walk};
    use crate::ir::{Condition, Relation};

    /// A requirement would reach the user as an error or a panic about code that is not theirs. Under `if n == 3`, it is
    /// enough that it holds for that size.
    #[test]
    fn every_function_checks_and_has_all_its_slices_proved_in_range() {
        let faults = Vec::of(Function::ALL.iter().filter_map(|function| load(*function).err()));
        assert!(faults.is_empty(), "{faults:#?}");
        for &function in Function::ALL {
            let body = load(function).unwrap();
            let mut proved: Vec<*const Statement> = Vec::new();
            for statement in walk(&body.program.body) {
                let Action::If(Condition::Integer(Relation::Equal, value), [then, _]) = &statement.action else {
                    continue;
                };
                let size = (value.constant() * value.terms()[0].1).abs();
                let holds = |it: &&Statement| matches!(&it.action, Action::Require(own) if !own.exact && own.value.evaluate(|_| size) >= 0);
                proved.extend(walk(&then.statements).into_iter().filter(holds).map(std::ptr::from_ref));
            }
            let is_open =
                |it: &&Statement| matches!(it.action, Action::Require(_)) && !proved.contains(&std::ptr::from_ref(*it));
            let open = walk(&body.program.body).into_iter().find(is_open);
            assert!(open.is_none(), "{function:?}: {:?}", open.map(|it| &it.text));
        }
    }

    #[test]
    fn a_program_has_no_primitives() {
        for text in ["fail(0);", "Mat P <Perm>; let p = P(0);"] {
            assert!(check::check_text(text).is_err(), "{text}");
        }
        assert!(check::check_text("max_abs(A)").unwrap().has_sequences(), "it is the user's own function");
    }
}
