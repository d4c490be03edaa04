//! Block algebra in the user's names: `U_TR` is the top right quadrant of `U`, and `U_12` a block of three by three.

use super::case::Case;
use super::naming;
use slingen_compiler::ir::{Equation, Formula, Hlac, Names, Term, View};
use slingen_compiler::synthesize::{Block, BlockTerm, Position, SubEquation};

/// How many parts a dimension is cut into.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Cut {
    Two,
    Three,
}

/// A matrix that has a name.
#[derive(Clone)]
struct Symbol {
    name: String,
    transposed: bool,
}

/// Spells the blocks of an equation. They come from its derivation, which is of the transposed equation if that is
/// how it lies in memory; here they are turned back.
pub struct Algebra<'a> {
    equation: &'a Equation,
    names: &'a Names,
    /// The equation that was derived.
    pub hlac: Hlac,
    pub is_transposed: bool,
    operands: Vec<Symbol>,
    /// `None` for the identity.
    right: Option<Symbol>,
    /// The definitions of the names that the user did not give.
    pub definitions: Vec<String>,
}

impl<'a> Algebra<'a> {
    pub fn new(equation: &'a Equation, case: &'a Case<'_>) -> Self {
        let names = &case.names;
        let is_transposed = names.buffers.is_written_by_columns(equation.unknown());
        let hlac = if is_transposed { equation.hlac.t() } else { equation.hlac.clone() };
        let mut this =
            Self { equation, names, hlac, is_transposed, operands: Vec::new(), right: None, definitions: Vec::new() };
        for (operand, slot) in equation.operands.iter().zip(&equation.hlac.slots) {
            let View { buffer, transposed, .. } = operand.view;
            let original = naming::original(buffer, &case.plan.names, &case.units).filter(|original| {
                !this.is_unknown(original) && original.shape() == operand.view.t_if(transposed).shape()
            });
            let view = original.map_or(operand.view.clone(), |original| original.t_if(transposed));
            let symbol = this.symbol(&view, if slot.unknown { "X" } else { "A" });
            this.operands.push(symbol);
        }
        this.right = match &equation.right {
            right if *right == Formula::identity() || *right == Formula::identity().t() => None,
            // A right side in the unknown's memory needs a name of its own.
            Formula::Read(view) if !this.is_unknown(view) => Some(this.symbol(view, "B")),
            Formula::Read(view) => Some(this.define("B", &format!("{} before this step", names.show(view)))),
            right => Some(this.define("B", &names.show(right).to_string())),
        };
        this
    }

    fn is_unknown(&self, view: &View) -> bool {
        self.equation.hlac.unknowns().any(|slot| self.equation.operands[slot].view.buffer == view.buffer)
    }

    /// The name of a whole matrix, or a new one for a slice.
    fn symbol(&mut self, view: &View, letter: &str) -> Symbol {
        let name = self.names.show(&view.t_if(view.transposed)).to_string();
        let is_whole = name == self.names.show(&view.buffer).to_string();
        let name = if is_whole { name } else { self.define(letter, &name).name };
        Symbol { name, transposed: view.transposed }
    }

    fn define(&mut self, letter: &str, meaning: &str) -> Symbol {
        let name =
            self.unused(&if letter != "A" && self.is_vector() { letter.to_lowercase() } else { letter.to_owned() });
        self.definitions.push(format!("{name} is {meaning}"));
        plain(&name)
    }

    fn is_vector(&self) -> bool {
        self.equation.shape()[1].is_one()
    }

    /// `letter`, with a number if that is needed to set it apart from the names in use.
    fn unused(&self, letter: &str) -> String {
        let named = self.names.buffers.values().filter_map(|buffer| buffer.name.as_ref());
        let taken: Vec<&String> = named.chain(self.operands.iter().map(|symbol| &symbol.name)).collect();
        let numbered = (1..).map(|number| format!("{letter}{number}"));
        [letter.to_owned()].into_iter().chain(numbered).find(|name| !taken.contains(&name)).unwrap_or_default()
    }

    /// The name of the operand in `slot`.
    pub fn name(&self, slot: usize) -> &str {
        &self.operands[slot].name
    }

    /// Whether the operand in `slot` is the transpose of what has that name.
    pub fn is_transposed(&self, slot: usize) -> bool {
        self.operands[slot].transposed
    }

    /// The whole equation.
    pub fn whole(&self) -> String {
        let operands = (0..self.operands.len()).map(|slot| Block { slot, position: [None; 2], transposed: false });
        let own = SubEquation { hlac: self.hlac.clone(), operands: operands.collect() };
        format!("{} = {}", self.left(&own, Cut::Two), self.right([None; 2], &[], Cut::Two))
    }

    /// The left side of a sub-equation.
    pub fn left(&self, own: &SubEquation, cut: Cut) -> String {
        let term = |term: &Term| {
            let block = |slot: usize, turn: bool| Block {
                transposed: own.operands[slot].transposed != turn,
                ..own.operands[slot]
            };
            let blocks: Vec<Block> = term.factors.iter().map(|factor| block(factor.slot, factor.transposed)).collect();
            (term.negated, self.product(term, &blocks, cut))
        };
        sum(own.hlac.terms.iter().map(term))
    }

    /// The block of the right side at `position`, less `updates`.
    pub fn right(&self, position: Position, updates: &[&BlockTerm], cut: Cut) -> String {
        let base = match &self.right {
            Some(symbol) => Some(self.spell(symbol, position, false, cut)),
            None if position[0].is_some() != position[1].is_some() => {
                Some(self.spell(&plain("I"), position, false, cut))
            }
            None => (position[0] == position[1]).then(|| "I".to_owned()),
        };
        self.less(base, updates, cut)
    }

    /// The name of the copy of the right side that an algorithm may update.
    pub fn copy(&self) -> String {
        self.unused(if self.is_vector() { "w" } else { "W" })
    }

    /// The block of that copy at `position`, less `updates`.
    pub fn copied(&self, position: Position, updates: &[&BlockTerm]) -> String {
        self.less(Some(self.spell(&plain(&self.copy()), position, false, Cut::Three)), updates, Cut::Three)
    }

    fn less(&self, base: Option<String>, updates: &[&BlockTerm], cut: Cut) -> String {
        let update = |update: &&BlockTerm| {
            let term = &self.hlac.terms[update.term];
            (!term.negated, self.product(term, &update.blocks, cut))
        };
        sum(base.map(|base| (false, base)).into_iter().chain(updates.iter().map(update)))
    }

    /// The blocks that a sub-equation is solved for.
    pub fn unknowns(&self, own: &SubEquation, cut: Cut) -> Vec<String> {
        let blocks = own.hlac.unknowns().map(|slot| own.operands[slot]);
        blocks
            .map(|block| self.spell(&self.operands[block.slot], block.position, self.is_transposed(block.slot), cut))
            .collect()
    }

    /// The blocks of the operand in `slot`, as it is named, when `rows` and `columns` of the derivation are cut in two.
    pub fn partition(&self, slot: usize, [rows, columns]: [bool; 2]) -> Vec<Vec<String>> {
        let turned = self.is_transposed != self.is_transposed(slot);
        let structure = self.hlac.slots[slot].structure;
        let structure = if turned { structure.transposed() } else { structure };
        let parts = |is_cut: bool| if is_cut { vec![Some(0), Some(1)] } else { vec![None] };
        let [rows, columns] = if turned { [columns, rows] } else { [rows, columns] }.map(parts);
        let block = |row: Option<u8>, column: Option<u8>| match structure.half() {
            _ if structure.is_zero_at(row, column) => "0".to_owned(),
            Some(half) if !half.contains(row, column) => {
                format!("{}{}^T", self.name(slot), subscript([column, row], Cut::Two))
            }
            _ => format!("{}{}", self.name(slot), subscript([row, column], Cut::Two)),
        };
        rows.iter().map(|row| columns.iter().map(|column| block(*row, *column)).collect()).collect()
    }

    fn product(&self, term: &Term, blocks: &[Block], cut: Cut) -> String {
        let spell = |block: &Block| self.spell(&self.operands[block.slot], block.position, block.transposed, cut);
        let mut factors: Vec<String> = blocks.iter().map(spell).collect();
        if self.is_transposed {
            factors.reverse();
        }
        let scale = term.scale.map(|scale| match &self.equation.scales[scale] {
            sum @ Formula::Sum(_) => format!("({})", self.names.show(sum)),
            scale => self.names.show(scale).to_string(),
        });
        Vec::from_iter(scale.into_iter().chain(factors)).join("*")
    }

    fn spell(&self, symbol: &Symbol, [row, column]: Position, transposed: bool, cut: Cut) -> String {
        let position = if self.is_transposed == symbol.transposed { [row, column] } else { [column, row] };
        format!(
            "{}{}{}",
            symbol.name,
            subscript(position, cut),
            if transposed == symbol.transposed { "" } else { "^T" }
        )
    }
}

fn plain(name: &str) -> Symbol {
    Symbol { name: name.to_owned(), transposed: false }
}

fn subscript([row, column]: Position, cut: Cut) -> String {
    let [rows, columns]: [&[u8]; 2] = if cut == Cut::Two { [b"TB", b"LR"] } else { [b"012"; 2] };
    let letters = [row.map(|row| rows[usize::from(row)]), column.map(|column| columns[usize::from(column)])];
    let letters: String = letters.into_iter().flatten().map(char::from).collect();
    if letters.is_empty() { letters } else { format!("_{letters}") }
}

/// Terms, of which those marked `true` are subtracted.
fn sum(terms: impl Iterator<Item = (bool, String)>) -> String {
    let signed = |(at, (negated, term)): (usize, (bool, String))| {
        [["", "-"], [" + ", " - "]][usize::from(at > 0)][usize::from(negated)].to_owned() + &term
    };
    let sum: String = terms.enumerate().map(signed).collect();
    if sum.is_empty() { "0".to_owned() } else { sum }
}
