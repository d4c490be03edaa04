//! Pivoting and permutations. Each lane may want another row, so an index that depends on data is a number, and every
//! row that it could name is compared with it.

use super::Lowering;
use super::formula::{if_positive, read};
use crate::ir::element::{Fold, Scalar, Statement};
use crate::ir::{Blocks, Collect, Condition, Control, Grain, Indices, Map, Relation, View};
use crate::math::{Affine, IndexId, Range};

/// An index that depends on data.
#[derive(Clone)]
pub struct Lookup {
    /// The name that stands for it.
    index: IndexId,
    /// Its value.
    value: Scalar,
    /// It is below this.
    end: Affine,
}

impl Lookup {
    /// Whether a loop over its name has reached its value.
    fn is_reached(&self) -> Condition<Scalar> {
        Condition::compare(self.value.clone(), Relation::Equal, Scalar::Integer(self.index.into()))
    }

    fn is_in(&self, value: &Scalar) -> bool {
        value.parts().into_iter().flat_map(Scalar::integers).flat_map(Affine::indices).any(|index| index == self.index)
    }
}

/// Row `at` of a column.
fn entry(column: &View, at: impl Into<Affine>) -> View {
    column.raw_slice(&Range::unit(at), &Range::unit(0))
}

impl Lowering<'_> {
    /// Builds steps that read elements at `index`, which is the one entry of a permutation that `entry` holds.
    pub(super) fn looking_up(&mut self, index: IndexId, entry: &View, build: impl FnOnce(&mut Self)) {
        let whole = self.names.buffers[entry.buffer].shape[0].into();
        let end = self.permutation_lengths.get(&entry.buffer).map_or(whole, |extent| extent.len.clone());
        self.lookups.push(Lookup { index, value: Scalar::load(entry), end });
        build(self);
        self.lookups.pop();
    }

    pub(super) fn is_looked_up(&self, value: &Scalar) -> bool {
        self.lookups.iter().any(|lookup| lookup.is_in(value))
    }

    /// `value`, chosen among what it is at each value of the indices that depend on data.
    pub(super) fn resolve_lookups(&self, mut value: Scalar) -> Scalar {
        for lookup in &self.lookups {
            if lookup.is_in(&value) {
                let next = Scalar::choose(lookup.is_reached(), value.clone(), Scalar::Total);
                value = Scalar::fold(
                    lookup.index,
                    &lookup.end,
                    Some(Scalar::number(0.0)),
                    if_positive(lookup.index.into(), next, value),
                );
            }
        }
        value
    }

    /// Builds steps that exchange rows, with `index` at the first element of largest magnitude in `column`.
    pub(super) fn at_largest(&mut self, index: IndexId, column: &View, build: impl FnOnce(&mut Self)) {
        let magnitude = |at: &Affine| Scalar::load(&entry(column, at)).map(Map::Abs);
        let (position, largest) = (self.names.buffers.scalar(), self.names.buffers.scalar());
        self.store(&position, Scalar::number(0.0));
        self.store(&largest, magnitude(&0.into()));
        self.each_index(&Range::rest(1, &column.rows.extent), &mut |this, row| {
            let is_larger = Condition::compare(Scalar::load(&largest), Relation::Less, magnitude(&row.start));
            this.store(
                &position,
                Scalar::choose(is_larger.clone(), Scalar::Integer(row.start.clone()), Scalar::load(&position)),
            );
            this.store(&largest, Scalar::choose(is_larger, magnitude(&row.start), Scalar::load(&largest)));
        });
        let rows = Blocks { start: index, ..Blocks::new(self.names, &column.rows.extent, Grain::One, false) };
        self.lookups.push(Lookup { index, value: Scalar::load(&position), end: column.rows.extent.len.clone() });
        self.nest(Control::Blocks(rows), |this| this.when(Condition::positive(index.into()), build));
        self.lookups.pop();
    }

    /// Exchanges two rows in the lanes where the innermost search has found the second.
    pub(super) fn exchange(&mut self, rows: &[View; 2]) {
        let Some(is_found) = self.lookups.last().map(Lookup::is_reached) else {
            return self.fault = Some("rows are exchanged with no search for a pivot");
        };
        self.each_element(&rows[0], None, |this, row, column| {
            this.push(Statement::Swap(
                rows.each_ref().map(|view| (&view.raw_slice(row, column)).into()),
                is_found.clone(),
            ));
        });
    }

    pub(super) fn indices(&mut self, indices: Indices) {
        match indices {
            Indices::Reset(target) => {
                self.permutation_lengths.insert(target.buffer, target.rows.extent.clone());
                self.each_index(&target.whole()[0], &mut |this, row| {
                    this.store(&entry(&target, &row.start), Scalar::Integer(row.start.clone()));
                });
            }
            Indices::Validate(view, name) => self.push(Statement::Validate(view, name)),
            Indices::Swap(entries) => self.exchange(&entries),
            Indices::Copy([target, source]) => self.each_index(&source.whole()[0], &mut |this, row| {
                this.store(&entry(&target, &row.start), Scalar::load(&entry(&source, &row.start)));
            }),
            Indices::Sign([target, source]) => {
                // Each pair of entries that is out of order changes the sign.
                let (later, earlier) = (self.names.index("i"), self.names.index("k"));
                let [a, b] = [later, earlier].map(|at| Scalar::load(&entry(&source, at)));
                let next = Scalar::choose(
                    Condition::compare(a, Relation::Less, b),
                    Scalar::Total.map(Map::Negate),
                    Scalar::Total,
                );
                self.store(&target, Scalar::number(1.0));
                let rows = Blocks { start: later, ..Blocks::new(self.names, &source.rows.extent, Grain::One, false) };
                self.nest(Control::Blocks(rows), |this| {
                    this.store(&target, Scalar::fold(earlier, &later.into(), Some(Scalar::load(&target)), next));
                });
            }
        }
    }

    /// Row `i` of `target` is row `permutation[i]` of `source`; or the other way round, if `inverse`.
    pub(super) fn permute(&mut self, target: &View, source: &View, permutation: &View, inverse: bool) {
        let index = self.names.index("p");
        self.each_element(target, None, |this, row, column| {
            let [position, value] =
                if inverse { [index.into(), row.start.clone()] } else { [row.start.clone(), index.into()] };
            let is_source = Condition::compare(
                Scalar::load(&entry(permutation, position)),
                Relation::Equal,
                Scalar::Integer(value),
            );
            let element =
                |at: Affine| source.slice(&Range::unit(at), column).map_or(Scalar::number(0.0), |view| read(&view));
            let (first, next) =
                (Some(element(0.into())), Scalar::choose(is_source, element(index.into()), Scalar::Total));
            let (starts, ends) = (vec![1.into()], vec![target.rows.extent.len.clone()]);
            let fold = Fold { index, starts, ends, reversed: false, first, next };
            this.store(&target.raw_slice(row, column), Scalar::Fold(Box::new(fold)));
        });
    }
}
