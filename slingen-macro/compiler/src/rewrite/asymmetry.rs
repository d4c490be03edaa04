//! Lets a symmetric operand pass through a value that is not symmetric, as in `P = F*P; P = P*F^T;`.
//!
//! Such an operand gets *shadows*: general locals that are written whenever it is. A statement that only serves to
//! compute the operand's next value reads a shadow, and any other reads the operand, which stays symmetric.
//!
//! There are two, since a write to a slice may mean two things. `P(0, 1) += 1;` changes both halves, as a later
//! `P = F*P*F^T;` must see. But if a later statement updates the mirrored slice, as when a row and then its column are
//! scaled, it must find that slice as a plain array would have it.

use crate::check::{
    Access, Action, Block, Expr, Home, Node, Operand, OperandId, Program, Properties, Statement, Storage, StorageId,
    walk,
};
use crate::math::collections::prelude::*;
use crate::math::collections::{HashMap, HashSet, SortedMap, SortedSet};
use crate::math::{Extent, Range, Structure};

/// A statement of the program that was checked, by its address.
pub type StatementKey = *const Statement;

/// What a statement computes, as far as one symmetric operand is concerned.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Purpose {
    /// The operand's next value as a whole.
    Whole,
    /// The next value of a slice of it.
    Slice,
    /// Anything else, for which it has to be symmetric.
    Other,
}

/// `program` with shadows, if any operand needs one. `asymmetric` are the assignments to symmetric operands whose value
/// is not proved to be symmetric.
pub fn with_shadows(program: &Program, asymmetric: &HashSet<StatementKey>) -> Option<Program> {
    let statements = walk(&program.body);
    let suspects = statements.iter().filter(|statement| asymmetric.contains(&key(statement)));
    let operands: SortedSet<OperandId> = suspects.flat_map(|it| it.action.targets()).map(|it| it.operand).collected();
    let mut shadowed = Program { body: Vec::new(), ..program.clone() };
    let survey = |operand| Shadowed::new(program, &statements, operand, asymmetric, &mut shadowed);
    let operands = Vec::of(operands.into_iter().filter_map(survey));
    let first = statements.first().filter(|_| !operands.is_empty())?;
    for operand in operands.iter().filter(|it| program.storages[it.storage].home != Home::Local) {
        let whole = Access { operand: operand.operand, slice: None };
        shadowed
            .body
            .add_all(operand.shadows.values().map(|shadow| copy(program, first, *shadow, &whole, whole.operand)));
    }
    let body = rewritten(&shadowed, &program.body, &operands);
    shadowed.body.add_all(body);
    Some(shadowed)
}

fn key(statement: &Statement) -> StatementKey {
    statement
}

/// What a statement reads outside its blocks.
fn reads(statement: &Statement) -> impl Iterator<Item = &Access> {
    statement.action.expressions().into_iter().flat_map(Expr::parts).filter_map(Expr::access)
}

/// One symmetric operand, and how the statements use it.
struct Shadowed<'p> {
    program: &'p Program,
    operand: OperandId,
    storage: StorageId,
    /// What the readers of each local compute.
    locals: HashMap<StorageId, Purpose>,
    /// Its storage, and the locals that are computed from it for the next value of a slice.
    derived: HashSet<StorageId>,
    /// The slices of the operand that are assigned to.
    slices: Vec<&'p Access>,
    /// The statements after which, and the loops at whose start, some path leads to a read of a shadow.
    live: HashSet<StatementKey>,
    live_loops: HashSet<StatementKey>,
    shadows: SortedMap<Purpose, OperandId>,
}

impl<'p> Shadowed<'p> {
    /// Surveys the uses of `operand`. If it needs shadows, they are added to `shadowed`.
    fn new(
        program: &'p Program,
        statements: &[&'p Statement],
        operand: OperandId,
        asymmetric: &HashSet<StatementKey>,
        shadowed: &mut Program,
    ) -> Option<Self> {
        let targets = statements.iter().flat_map(|statement| statement.action.targets());
        let slices = targets.filter(|target| target.operand == operand && target.slice.is_some()).collected();
        let (storage, (locals, live, live_loops, shadows)) = (program.operands[operand].storage, Default::default());
        let mut this = Self {
            program,
            operand,
            storage,
            locals,
            derived: HashSet::from([storage]),
            slices,
            live,
            live_loops,
            shadows,
        };
        this.find_purposes(statements);
        for statement in statements {
            if this.purpose(statement) == Some(Purpose::Slice)
                && reads(statement).any(|read| this.derived.contains(&this.storage_of(read)))
            {
                this.derived
                    .add_all(statement.action.targets().iter().map(|target| program.operands[target.operand].storage));
            }
        }
        loop {
            let before = this.live_loops.len();
            this.find_live(&program.body, false, [false; 2]);
            if this.live_loops.len() == before {
                break;
            }
        }
        for purpose in [Purpose::Whole, Purpose::Slice] {
            let differs = |it: &&Statement| asymmetric.contains(&key(it)) && this.keeps_whole(it, purpose);
            let is_read = |it: &&Statement| reads(it).any(|read| this.shadow_for(it, read) == Some(purpose));
            if statements.iter().any(differs) && statements.iter().any(is_read) {
                this.shadows.insert(purpose, add_shadow(shadowed, operand));
            }
        }
        (!this.shadows.is_empty()).then_some(this)
    }

    fn storage_of(&self, access: &Access) -> StorageId {
        self.program.operands[access.operand].storage
    }

    /// What `statement` computes, or `None` if it writes only locals of which that is not known yet.
    fn purpose(&self, statement: &Statement) -> Option<Purpose> {
        let of = |target: &Access| match self.program.storages[self.storage_of(target)].home {
            _ if target.operand == self.operand => {
                Some(if target.slice.is_some() { Purpose::Slice } else { Purpose::Whole })
            }
            Home::Local if self.storage_of(target) != self.storage => {
                self.locals.get(&self.storage_of(target)).copied()
            }
            _ => Some(Purpose::Other),
        };
        match statement.action.targets() {
            [] => Some(Purpose::Other),
            targets => targets.iter().filter_map(of).max(),
        }
    }

    /// Passes the purpose of each statement on to the locals that it reads, until nothing changes.
    fn find_purposes(&mut self, statements: &[&Statement]) {
        let read: HashSet<StorageId> =
            statements.iter().flat_map(|it| reads(it)).map(|it| self.storage_of(it)).collected();
        self.locals =
            self.program.storages.ids().filter(|id| !read.contains(id)).map(|id| (id, Purpose::Other)).collected();
        let mut has_changed = true;
        while std::mem::take(&mut has_changed) {
            for statement in statements.iter().rev() {
                let Some(purpose) = self.purpose(statement) else { continue };
                for storage in Vec::of(reads(statement).map(|read| self.storage_of(read))) {
                    if self.locals.get(&storage) < Some(&purpose) {
                        self.locals.insert(storage, purpose);
                        has_changed = true;
                    }
                }
            }
        }
    }

    /// The shadow that `read`, in `statement`, is to take its elements from.
    ///
    /// A statement on single elements may rely on mirrored ones, as one that works through a triangle does. So it sees
    /// the shadow only in the elements that it updates, unless it takes whole rows or columns.
    fn shadow_for(&self, statement: &Statement, read: &Access) -> Option<Purpose> {
        let storage = &self.program.storages[self.storage];
        let spans = |access: &Access| access.slice.iter().flatten().any(|range| *range == storage.rows.into());
        let is_updated = match statement.action.targets() {
            [target] if target.operand == self.operand => spans(target) || target == read,
            _ => spans(read) || self.slices.contains(&read),
        };
        let purpose = self.purpose(statement).filter(|_| read.operand == self.operand)?;
        (purpose == Purpose::Whole || purpose == Purpose::Slice && is_updated).then_some(purpose)
    }

    /// Whether a shadow is live before `statements`, given that after them and at the targets of `break` and `continue`.
    fn find_live(&mut self, statements: &[Statement], mut is_live: bool, jumps: [bool; 2]) -> bool {
        for statement in statements.iter().rev() {
            self.live.add_all(is_live.then_some(key(statement)));
            let (action, after) = (&statement.action, is_live);
            is_live = match action {
                Action::Break => jumps[0],
                Action::Continue => jumps[1],
                _ if action.is_loop() => {
                    let again = after || self.live_loops.contains(&key(statement));
                    let at_start = self.find_live(&action.blocks()[0].statements, again, [after, again]);
                    self.live_loops.add_all(at_start.then_some(key(statement)));
                    at_start || after
                }
                _ if action.blocks().is_empty() => {
                    after
                        && !action.targets().iter().any(|it| self.storage_of(it) == self.storage && it.slice.is_none())
                }
                _ => action.blocks().iter().fold(false, |any, it| self.find_live(&it.statements, after, jumps) | any),
            };
            if reads(statement).any(|read| self.shadow_for(statement, read).is_some()) {
                is_live = true;
            } else if reads(statement).any(|read| read.operand == self.operand) {
                is_live &= self.purpose(statement) == Some(Purpose::Slice);
            }
        }
        is_live
    }

    /// Whether `statement` gives its value to a shadow as it is, without making it symmetric.
    fn keeps_whole(&self, statement: &Statement, shadow: Purpose) -> bool {
        let Action::Assign { target, .. } = &statement.action else { return false };
        let feeds = |read: &Access| self.derived.contains(&self.storage_of(read));
        target.operand == self.operand
            && self.live.contains(&key(statement))
            && (target.slice.is_none() || shadow == Purpose::Slice && reads(statement).any(feeds))
    }

    /// Makes the reads in `expr`, of the statement `original`, take the shadows.
    fn redirect(&self, original: &Statement, expr: &mut Expr) {
        if let Node::Read(read) = &mut expr.node
            && let Some(shadow) = self.shadow_for(original, read).and_then(|purpose| self.shadows.get(&purpose))
        {
            read.operand = *shadow;
        }
        expr.children_mut().iter_mut().for_each(|child| self.redirect(original, child));
    }

    /// The statements that follow `statement`, the new form of `original`, to keep the operand and its shadows in step.
    fn follow(&self, shadowed: &Program, original: &Statement, statement: &mut Statement) -> Vec<Statement> {
        let Some(written) = original.action.targets().iter().find(|it| self.storage_of(it) == self.storage) else {
            return Vec::new();
        };
        let (whole, symmetric): (Vec<_>, Vec<_>) =
            self.shadows.iter().partition(|(purpose, _)| self.keeps_whole(original, **purpose));
        let mut following = Vec::new();
        if let (Some((_, first)), Action::Assign { target, .. }) = (whole.first(), &mut statement.action) {
            target.operand = **first;
            let others = whole[1..].iter().map(|(_, shadow)| **shadow).chain([self.operand]);
            following.add_all(others.map(|other| copy(shadowed, original, other, written, **first)));
        }
        let mirrored = written
            .slice
            .clone()
            .filter(|[rows, columns]| rows != columns)
            .map(|[rows, columns]| Access { slice: Some([columns, rows]), ..*written });
        for (_, shadow) in symmetric {
            following.add_all(
                mirrored.iter().chain([written]).map(|part| copy(shadowed, original, *shadow, part, written.operand)),
            );
        }
        following
    }
}

/// A general local of the shape of `operand`. It keeps the promise of a sign, which counts while it is symmetric.
fn add_shadow(program: &mut Program, operand: OperandId) -> OperandId {
    let operand = program.operands[operand].clone();
    let storage = Storage { home: Home::Local, is_read_on_entry: false, ..program.storages[operand.storage].clone() };
    let properties = Properties { structure: Structure::General, ..operand.properties };
    let storage = program.storages.push(storage);
    program.operands.push(Operand { storage, properties, ..operand })
}

/// `target = source` on the elements of `part`, as a part of `statement`.
fn copy(program: &Program, statement: &Statement, target: OperandId, part: &Access, source: OperandId) -> Statement {
    let operand = &program.operands[source];
    let storage = &program.storages[operand.storage];
    let whole = || [storage.rows, storage.columns].map(Extent::from);
    let [rows, columns] = part.slice.clone().map_or_else(whole, |ranges| ranges.map(|range: Range| range.extent));
    let node = Node::Read(Access { operand: source, slice: part.slice.clone() });
    let value = Expr { node, kind: operand.kind, rows, columns, location: statement.location.clone() };
    let action = Action::Assign { target: Access { operand: target, slice: part.slice.clone() }, value };
    Statement { action, location: statement.location.clone(), text: statement.text.clone() }
}

fn rewritten(shadowed: &Program, statements: &[Statement], operands: &[Shadowed<'_>]) -> Vec<Statement> {
    let mut all = Vec::new();
    for original in statements {
        let mut statement = original.clone();
        for (block, Block { statements, .. }) in statement.action.blocks_mut().iter_mut().zip(original.action.blocks())
        {
            block.statements = rewritten(shadowed, statements, operands);
            let own = Vec::of(operands.iter().filter(|operand| block.locals.contains(&operand.storage)));
            block
                .locals
                .add_all(own.iter().flat_map(|it| it.shadows.values()).map(|it| shadowed.operands[*it].storage));
        }
        let mut following = Vec::new();
        for operand in operands {
            statement.action.visit_expressions(&mut |expr| operand.redirect(original, expr));
            following.add_all(operand.follow(shadowed, original, &mut statement));
        }
        all.push(statement);
        all.append(&mut following);
    }
    all
}
