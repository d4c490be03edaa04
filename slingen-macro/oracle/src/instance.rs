//! What a caller brings to a program: its sizes, its `usize` variables and its operands.

use crate::matrix::{Matrix, is_stored};
use crate::sequence::LENGTH;
use fastrand::Rng;
use slingen_compiler::check::Element;
use slingen_compiler::check::{Home, Program, Properties, Storage, StorageId, walk};
use slingen_compiler::math::{
    Affine, Arena, Definiteness, DerivedId, DerivedSize, Dim, Id, IndexId, SizeId, Structure, Symbol,
};

/// What each storage holds. A permutation is a column of indices.
pub type Memory = Arena<StorageId, Matrix>;

/// One call of a program.
#[derive(Clone, Debug)]
pub struct Instance {
    /// The sizes, and the indices that are arguments.
    pub integers: Integers,
    /// The operands on entry. Those that are not the caller's are zero.
    pub memory: Memory,
}

/// A square operand that is known by the start of its name.
#[derive(Clone, Copy)]
pub enum Special {
    /// An input whose elements double with each step of elimination.
    Growing,
    /// An input whose last row is a multiple of its first.
    Dependent,
    /// A result that must have no negative number on its diagonal, however much it depends on rounding.
    Posterior,
}

impl Special {
    pub fn prefix(self) -> &'static str {
        match self {
            Self::Growing => "Growing",
            Self::Dependent => "Dependent",
            Self::Posterior => "Posterior",
        }
    }

    pub fn names(self, storage: &Storage) -> bool {
        storage.name.starts_with(self.prefix())
    }
}

/// The values of sizes, and of the indices that are in scope.
#[derive(Clone, Debug)]
pub struct Integers {
    sizes: Arena<SizeId, i64>,
    derived: Arena<DerivedId, DerivedSize>,
    indices: Vec<Option<i64>>,
}

impl Integers {
    /// Which element of its sequence `element` is.
    ///
    /// Subscripts are Rust, which the oracle cannot run. It knows those that add up integers and indices, modulo the length.
    pub fn position(&self, element: &Element) -> usize {
        let subscript = element.name.split(['[', '%', ']']).nth(1).unwrap_or_default();
        let literals = subscript.split(['(', '+', ')']).filter_map(|term| term.trim().parse::<i64>().ok());
        (literals.chain(element.indices.iter().map(|index| self.of(index))).sum::<i64>() as usize) % LENGTH
    }

    /// # Panics
    /// If an index is not in scope.
    pub fn of(&self, affine: &Affine) -> i64 {
        affine.evaluate(|symbol| self.value(symbol))
    }

    /// # Panics
    /// If it is an index that is not in scope.
    pub fn value(&self, symbol: Symbol) -> i64 {
        match symbol {
            Symbol::Size(size) => self.sizes[size],
            Symbol::Derived(size) => self.derived[size].evaluate(|size| self.sizes[size]),
            Symbol::Index(index) => self.indices.get(index.index()).copied().flatten().expect("an index in scope"),
        }
    }

    pub fn dim(&self, dim: Dim) -> usize {
        self.of(&dim.into()).max(0) as usize
    }

    /// Brings an index into scope, or takes it out.
    pub fn bind(&mut self, index: IndexId, value: Option<i64>) {
        self.indices.resize(self.indices.len().max(index.index() + 1), None);
        self.indices[index.index()] = value;
    }

    /// The values of a loop's index, in order.
    pub fn steps(&self, start: &Affine, end: &Affine, step: i64, reversed: bool) -> Vec<i64> {
        let mut values: Vec<i64> = (self.of(start)..self.of(end)).step_by(step as usize).collect();
        if reversed {
            values.reverse();
        }
        values
    }
}

impl Instance {
    /// Random operands that keep the promises of their declarations, with NaN wherever the program may not read.
    /// `integer` gives each size and `usize` variable by its name. Every number is exact as an `f32`.
    pub fn random(program: &Program, integer: impl Fn(&str) -> i64, seed: u64) -> Self {
        let integers = Integers {
            sizes: program.sizes.map(|size| integer(&size.name)),
            derived: program.derived.clone(),
            indices: program.indices.values().map(|index| index.is_argument.then(|| integer(&index.name))).collect(),
        };
        let mut random = Rng::with_seed(seed);
        let contents = |(id, storage): (StorageId, &Storage)| {
            let shape @ [rows, columns] = [storage.rows, storage.columns].map(|side| integers.dim(side));
            let owner = program.operands.values().find(|operand| operand.storage == id);
            match storage.home {
                _ if storage.is_sequence => {
                    let properties = owner.expect("an owner").properties;
                    let elements = (0..LENGTH).flat_map(|_| operand(shape, properties, &mut random).elements).collect();
                    Matrix { rows: LENGTH * rows, columns, elements }
                }
                _ if storage.is_permutation => permutation(rows, &mut random),
                Home::Local | Home::Tail => Matrix::new(rows, columns, |_, _| 0.0),
                Home::Caller { .. } if is_pure_output(program, id) => Matrix::new(rows, columns, |_, _| f64::NAN),
                Home::Caller { .. } if Special::Growing.names(storage) => growing(rows),
                Home::Caller { .. } if Special::Dependent.names(storage) => dependent(rows, &mut random),
                Home::Caller { .. } => operand(shape, owner.expect("an owner").properties, &mut random),
            }
        };
        Self { memory: program.storages.iter().map(contents).collect(), integers }
    }
}

/// Whether a storage has one name, which is not read on entry and is written only as a whole.
fn is_pure_output(program: &Program, storage: StorageId) -> bool {
    program.storages[storage].home == Home::Caller { written: true, preserved: false }
        && program.operands.values().filter(|operand| operand.storage == storage).count() == 1
        && !writes_slice(program, storage)
}

fn writes_slice(program: &Program, storage: StorageId) -> bool {
    let mut targets = walk(&program.body).into_iter().flat_map(|statement| statement.action.targets());
    targets.any(|target| target.slice.is_some() && program.operands[target.operand].storage == storage)
}

/// Ones on the diagonal and in the last column, and nearly -1 below the diagonal.
fn growing(side: usize) -> Matrix {
    Matrix::new(
        side,
        side,
        |row, column| if column < row { -0.9375 } else { f64::from(column == row || column + 1 == side) },
    )
}

fn dependent(side: usize, random: &mut Rng) -> Matrix {
    let (multiple, corner) = (f64::from(random.u8(3..10)), f64::from(random.u8(1..10)));
    Matrix::new(side, side, |row, column| {
        let first = if column == 0 { corner } else { f64::from(column + 1 == side) };
        match row {
            0 => first,
            _ if row + 1 == side => multiple * first,
            _ => f64::from(row == column),
        }
    })
}

fn permutation(len: usize, random: &mut Rng) -> Matrix {
    let mut indices = Matrix::new(len, 1, |row, _| row as f64);
    random.shuffle(&mut indices.elements);
    indices
}

/// A matrix of norm near 1. A triangular, definite or `NS` one is well conditioned, by a dominant positive diagonal.
fn operand([rows, columns]: [usize; 2], properties: Properties, random: &mut Rng) -> Matrix {
    let Properties { structure, definiteness, nonsingular, .. } = properties;
    let is_dominant = nonsingular
        || definiteness > Definiteness::Unknown
        || matches!(structure, Structure::Triangular { .. } | Structure::Diagonal);
    let scale = (rows.max(columns) as f64).sqrt().recip() * if is_dominant { 0.5 } else { 1.0 };
    let mut element = |row, column| match random.f64() {
        unit if is_dominant && row == column => 1.0 + unit,
        unit => (2.0 * unit - 1.0) * scale,
    };
    let mut full = Matrix::new(rows, columns, |row, column| f64::from(element(row, column) as f32));
    if structure.is_symmetric() {
        full = full.through(Structure::UPPER_SYMMETRIC);
    }
    Matrix::new(
        rows,
        columns,
        |row, column| if is_stored(structure, row, column) { full[(row, column)] } else { f64::NAN },
    )
}
