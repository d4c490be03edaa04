//! Appends instructions to a tile, and evaluates formulas in its registers.

use crate::ir::tile::{Access, BEYOND_ALL_LANES, Instruction, Loop, Op, Phase, Stride, Tile, Value, Width};
use crate::ir::{Axis, Formula, Map, Names, Splice, View, Zip};
use crate::math::collections::prelude::*;
use crate::math::{Affine, Dim, Extent, IndexId, Range};

/// The shape of the registers that hold a formula.
#[derive(Clone)]
pub struct Window {
    /// At most four. A row beyond them is padding: it is loaded as zeros and not stored.
    pub rows: Extent,
    pub columns: Extent,
    pub width: Width,
    /// Unless all these are positive, the whole window is padding.
    pub guards: Vec<Affine>,
}

impl Window {
    pub fn new(rows: &Extent, columns: &Extent, width: Width) -> Self {
        Self { rows: rows.clone(), columns: columns.clone(), width, guards: Vec::new() }
    }

    /// How many registers.
    pub fn height(&self) -> usize {
        unrolled(&self.rows)
    }

    /// One row of `columns` that exists if `row` of this window does.
    pub fn line(&self, row: usize, columns: &Extent, width: Width) -> Self {
        Self { rows: Dim::ONE.into(), columns: columns.clone(), width, guards: self.guards_of(row) }
    }

    /// One number that exists if `row` of this window does.
    pub fn number(&self, row: usize) -> Self {
        self.line(row, &Dim::ONE.into(), Width::One)
    }

    /// What is all positive if `row` exists.
    pub fn guards_of(&self, row: usize) -> Vec<Affine> {
        self.guards.iter().cloned().chain(guard(&self.rows, row)).collected()
    }
}

/// How many copies of a body cover a block of this length.
pub fn unrolled(block: &Extent) -> usize {
    block.len.literal().map_or(4, |len| len.clamp(0, 4) as usize)
}

/// What is positive if `index` lies within a block, unless it surely does. No block is empty.
pub fn guard(block: &Extent, index: usize) -> Option<Affine> {
    let room = &block.len - index as i64;
    (index > 0 && !room.is_at_least(1)).then_some(room)
}

/// A tile that is being built.
pub struct Builder<'a> {
    pub names: &'a mut Names,
    pub tile: Tile,
    /// An invariant that was found broken.
    pub fault: Option<&'static str>,
}

impl<'a> Builder<'a> {
    pub fn new(names: &'a mut Names) -> Self {
        Self { names, tile: Tile::default(), fault: None }
    }

    /// Records a broken invariant, which makes the compilation fail.
    pub fn report(&mut self, fault: &'static str) {
        self.fault.get_or_insert(fault);
    }

    pub fn push(&mut self, width: Width, op: Op) -> Value {
        let value = self.tile.values.push((width, op));
        self.tile.body.push(Instruction::Let(value));
        value
    }

    pub fn width(&self, value: Value) -> Width {
        self.tile.values[value].0
    }

    pub fn constant(&mut self, width: Width, value: f64) -> Value {
        self.push(width, Op::Constant(value.into()))
    }

    /// A number in every lane; a vector as it is.
    pub fn widen(&mut self, value: Value, width: Width) -> Value {
        if self.width(value) == width { value } else { self.push(width, Op::Splat(value)) }
    }

    pub fn lane(&mut self, value: Value, lane: usize) -> Value {
        if self.width(value) == Width::One { value } else { self.push(Width::One, Op::Lane(value, lane)) }
    }

    pub fn map(&mut self, function: Map, value: Value) -> Value {
        self.push(self.width(value), Op::Map(function, value))
    }

    /// Either value may be a number beside a vector.
    pub fn zip(&mut self, function: Zip, a: Value, b: Value) -> Value {
        let width = if self.width(a) == Width::One { self.width(b) } else { self.width(a) };
        let pair = [a, b].map(|value| self.widen(value, width));
        self.push(width, Op::Zip(function, pair))
    }

    pub fn add_product(&mut self, sum: Value, a: Value, b: Value, negated: bool) -> Value {
        let width = self.width(sum);
        let [a, b] = [a, b].map(|value| self.widen(value, width));
        self.push(width, Op::AddProduct([sum, a, b], negated))
    }

    pub fn splice(&mut self, low: Value, high: Value, at: impl Into<Affine>) -> Value {
        self.push(self.width(low), Op::Splice([low, high], at.into()))
    }

    /// `value` if `guard` is positive, and otherwise `other` in every lane.
    pub fn guarded(&mut self, value: Value, guard: Affine, other: f64) -> Value {
        let other = self.constant(self.width(value), other);
        self.splice(value, other, guard * BEYOND_ALL_LANES)
    }

    /// A loop that starts with `initial`, and the values that it ends with. `body` gets the phase's stride and the
    /// carried values, and returns what they become.
    pub fn repeat(
        &mut self,
        index: IndexId,
        [starts, ends]: [Vec<Affine>; 2],
        initial: &[Value],
        strides: &[Stride],
        mut body: impl FnMut(&mut Self, Stride, &[Value]) -> Vec<Value>,
    ) -> Vec<Value> {
        let carried: Vec<Value> =
            initial.iter().map(|value| self.tile.values.push((self.width(*value), Op::Carried))).collected();
        let mut phase = |&stride: &Stride| {
            let outer = std::mem::take(&mut self.tile.body);
            let next = body(self, stride, &carried);
            Phase { stride, body: std::mem::replace(&mut self.tile.body, outer), next }
        };
        let phases = strides.iter().map(&mut phase).collected();
        let pairs = carried.iter().zip(initial).map(|(carried, initial)| [*carried, *initial]).collected();
        self.tile.body.push(Instruction::Loop(Loop { index, starts, ends, carried: pairs, phases }));
        carried
    }

    /// The strides of a loop over whole registers and then over what is left, and the extent of one iteration.
    pub fn lane_strides(&mut self, width: Width) -> ([Stride; 2], Extent) {
        let len = self.names.index("w");
        ([Stride::Lanes(width, len), Stride::Rest(len)], Extent { len: len.into(), bound: Dim::Literal(16) })
    }

    pub fn store(&mut self, view: &View, window: &Window, rows: &[Value]) {
        for (row, value) in rows.iter().enumerate() {
            self.tile.body.push(Instruction::Store(row_access(view, window, row), *value));
        }
    }

    /// Stores the rows of a window to a view whose columns are contiguous.
    pub fn store_transposed(&mut self, view: &View, window: &Window, rows: &[Value]) {
        let rows = [0, 1, 2, 3].map(|row| match (rows.get(row), guard(&window.rows, row)) {
            (Some(value), Some(guard)) => self.guarded(*value, guard, 0.0),
            (Some(value), None) => *value,
            (None, _) => self.constant(window.width, 0.0),
        });
        let columns = self.transpose(rows);
        let across = Window::new(&window.columns, &window.rows, window.width);
        for (column, value) in columns.into_iter().enumerate() {
            let access = Access { guards: Vec::new(), ..row_access(&view.t(), &across, column) };
            self.tile.body.push(Instruction::StoreQuads(access, &window.columns.len - column as i64, value));
        }
    }

    /// The rows of a formula whose corner is the window's.
    pub fn evaluate(&mut self, formula: &Formula, window: &Window) -> Vec<Value> {
        let everywhere = |value: Value| vec![value; window.height()];
        match formula {
            Formula::Constant(constant) => everywhere(self.push(window.width, Op::Constant(*constant))),
            Formula::Integer(value) => everywhere(self.push(window.width, Op::Integer(value.clone()))),
            Formula::Read(view) => self.load(view, window),
            Formula::Scalar(view) => {
                let number = self.push(Width::One, Op::Load(row_access(view, &window.number(0), 0)));
                everywhere(self.widen(number, window.width))
            }
            Formula::Diagonal(view) => {
                everywhere(self.push(window.width, Op::Load(Access { step: [1, 1], ..row_access(view, window, 0) })))
            }
            Formula::Spread(Axis::Columns, row) => {
                everywhere(self.evaluate_line(row, &window.line(0, &window.columns, window.width)))
            }
            // Rule R0: the numbers of four rows are computed as one vector.
            Formula::Spread(Axis::Rows, row) => {
                let width = if window.height() == 1 { Width::One } else { Width::Quad };
                let column = self.evaluate_line(row, &window.line(0, &window.rows, width));
                let mut spread = |row| {
                    let number = self.lane(column, row);
                    self.widen(number, window.width)
                };
                (0..window.height()).map(&mut spread).collected()
            }
            Formula::Product(_) => self.accumulate(None, false, formula, window),
            Formula::Sum(terms) => {
                let add = |sum, (negated, term): &(bool, Formula)| Some(self.accumulate(sum, *negated, term, window));
                terms.iter().fold(None, add).unwrap_or_else(|| self.evaluate(&Formula::ZERO, window))
            }
            Formula::Map(function, inner) => {
                self.evaluate(inner, window).into_iter().map(|row| self.map(*function, row)).collected()
            }
            Formula::Zip(function, pair) => {
                let (a, b) = (self.evaluate(&pair[0], window), self.evaluate(&pair[1], window));
                a.into_iter().zip(b).map(|(a, b)| self.zip(*function, a, b)).collected()
            }
            Formula::Splice(splice) => self.evaluate_splice(splice, window),
        }
    }

    /// The value of a formula of one row.
    pub fn evaluate_line(&mut self, formula: &Formula, window: &Window) -> Value {
        self.evaluate(formula, window)[0]
    }

    fn evaluate_splice(&mut self, splice: &Splice, window: &Window) -> Vec<Value> {
        let (low, high) = (self.evaluate(&splice.low, window), self.evaluate(&splice.high, window));
        let masks_memory = [&splice.low, &splice.high].iter().any(|side| matches!(side, Formula::Read(_)));
        let row = |(row, (low, high)): (usize, (Value, Value))| {
            let at = &splice.at - splice.slope[0] * row as i64;
            let spliced = match splice.slope[1] {
                0 => return self.splice(low, high, at * BEYOND_ALL_LANES),
                1 => self.splice(low, high, at),
                _ => self.splice(high, low, -at + 1),
            };
            if masks_memory { self.push(window.width, Op::Seal(spliced)) } else { spliced }
        };
        low.into_iter().zip(high).enumerate().map(row).collected()
    }

    /// `sum ± term`, where a product goes straight into the sum.
    fn accumulate(&mut self, sum: Option<Vec<Value>>, negated: bool, term: &Formula, window: &Window) -> Vec<Value> {
        match (term, sum) {
            (Formula::Product(product), sum) => {
                let sum = sum.unwrap_or_else(|| self.evaluate(&Formula::ZERO, window));
                self.add_matrix_product(&sum, negated, product, window)
            }
            (Formula::Zip(Zip::Multiply, pair), Some(sum)) => {
                let (a, b) = (self.evaluate(&pair[0], window), self.evaluate(&pair[1], window));
                (0..sum.len()).map(|row| self.add_product(sum[row], a[row], b[row], negated)).collected()
            }
            (_, Some(sum)) => {
                let function = if negated { Zip::Subtract } else { Zip::Add };
                self.evaluate(term, window)
                    .into_iter()
                    .zip(sum)
                    .map(|(term, sum)| self.zip(function, sum, term))
                    .collected()
            }
            (_, None) if negated => self.evaluate(&term.clone().map(Map::Negate), window),
            (_, None) => self.evaluate(term, window),
        }
    }

    /// The loader. It supplies what the structure implies, and transposes in registers what is strided.
    fn load(&mut self, view: &View, window: &Window) -> Vec<Value> {
        if let Some(formula) = view.spelled_out() {
            let [rows, columns] = [&window.rows, &window.columns].map(|extent| Range::from(extent.clone()));
            return self.evaluate(&formula.slice(&rows, &columns), window);
        }
        let view = self.names.buffers.along_rows(view);
        if window.height() == 1 || window.width == Width::One || self.names.buffers.has_contiguous_rows(&view) {
            return (0..window.height())
                .map(|row| self.push(window.width, Op::Load(row_access(&view, window, row))))
                .collected();
        }
        let across = Window { rows: window.columns.clone(), columns: window.rows.clone(), ..window.clone() };
        let columns = [0, 1, 2, 3].map(|column| {
            let op = match window.width {
                Width::Quad => Op::Load(row_access(&view.t(), &across, column)),
                _ => {
                    let access = Access { guards: window.guards.clone(), ..row_access(&view.t(), &across, column) };
                    Op::LoadQuads(access, &window.columns.len - column as i64)
                }
            };
            self.push(window.width, op)
        });
        self.transpose(columns)[..window.height()].to_vec()
    }

    /// Transposes each 4×4 block of four rows in its place.
    pub fn transpose(&mut self, rows: [Value; 4]) -> [Value; 4] {
        self.rows(self.width(rows[0]), Op::Transpose(rows))
    }

    /// The rows of an operation that gives four.
    pub fn rows(&mut self, width: Width, op: Op) -> [Value; 4] {
        let block = self.push(width, op);
        [0, 1, 2, 3].map(|row| self.push(width, Op::Row(block, row)))
    }
}

/// One row of a window whose corner is the view's.
fn row_access(view: &View, window: &Window, row: usize) -> Access {
    let (mut origin, mut step) = ([&view.rows.start + row as i64, view.columns.start.clone()], [0, 1]);
    if view.transposed {
        origin.reverse();
        step.reverse();
    }
    Access {
        buffer: view.buffer,
        origin,
        step,
        len: window.columns.len.clone(),
        guards: window.guards_of(row),
        is_padded: false,
    }
}
