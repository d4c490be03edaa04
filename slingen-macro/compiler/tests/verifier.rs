//! The verifier finds faults that are planted in plans that are right, and blames the user's statement.

use slingen_compiler::check::check_text;
use slingen_compiler::diagnostic::Diagnostic;
use slingen_compiler::ir::tile::{self, Instruction, Op, Width};
use slingen_compiler::ir::verify::{self, Stage};
use slingen_compiler::ir::{Basic, Formula, Jump, Operation, Plan, Statement, Step, Unit};
use slingen_compiler::math::Dim;
use slingen_compiler::rewrite::rewrite;
use slingen_compiler::synthesize::{Database, synthesize};
use slingen_compiler::tuning::Table;
use slingen_compiler::{Options, lower};

const PRODUCTS: &str = "Mat A(n,m), B(m,k);\nlet G = A*B;\nX = G*G^T;";
const CHOLESKY: &str = "Mat S(n,n) <PD>;\nU^T*U = S;";
const OPTIMIZED: Stage = Stage::Optimize { forwarding: true };

fn rewritten(text: &str) -> Plan<Operation> {
    let plan = rewrite(&check_text(text).unwrap(), true).unwrap();
    verify::operations(&plan, Stage::Rewrite).expect("the undamaged plan");
    plan
}

fn synthesized(text: &str) -> Plan<Unit<Statement>> {
    let plan = synthesize(rewritten(text), &Table::default(), &mut Database::default()).unwrap();
    verify::statements(&plan).expect("the undamaged plan");
    plan
}

fn lowered(text: &str, forwarding: bool) -> Plan<Unit<tile::Statement>> {
    lower(&check_text(text).unwrap(), &Options { forwarding, ..Options::default() }).unwrap()
}

#[track_caller]
fn is_found(outcome: Result<(), Diagnostic>, line: usize, fault: &str) {
    let error = outcome.expect_err("the damaged plan").to_string();
    assert!(error.starts_with(&format!("program:{line}:")) && error.contains("internal error"), "{error}");
    assert!(error.contains(fault), "{error}");
}

fn first<L>(plan: &mut Plan<L>) -> &mut L {
    let Step::Do(statement) = &mut plan.body[0] else { panic!("the plan starts with a statement") };
    statement
}

fn first_tile(plan: &mut Plan<Unit<tile::Statement>>) -> &mut tile::Tile {
    let Step::Do(tile::Statement::Sweep(sweep)) = &mut first(plan).versions[0].body[0] else { panic!("a sweep") };
    &mut sweep.tile
}

#[test]
fn a_wrong_shape() {
    let mut plan = rewritten(PRODUCTS);
    let Some(Formula::Product(product)) = first(&mut plan).formula_mut() else { panic!("a product") };
    product.left = product.left.t();
    is_found(verify::operations(&plan, Stage::Rewrite), 2, "`A^T` has the wrong shape");

    let mut plan = rewritten("Vec x(3);\ny = 2*x;");
    let Operation::Basic(Basic::Assign { target, .. }) = first(&mut plan) else { panic!("an assignment") };
    target.rows = Dim::Literal(4).into();
    is_found(verify::operations(&plan, Stage::Rewrite), 2, "a side of 3 stands for one of 4");

    let mut plan = lowered("Mat A(n,n);\nX = A + A^T + B;", true);
    let Step::Nest(_, rows) = &mut first(&mut plan).versions[0].body[0] else { panic!("a loop over rows") };
    let Step::Do(tile::Statement::Sweep(sweep)) = &mut rows[0] else { panic!("a sweep") };
    let sum = sweep.tile.values.ids().find(|value| matches!(sweep.tile.values[*value].1, Op::Zip(..))).unwrap();
    sweep.tile.values[sum].0 = Width::One;
    is_found(verify::tiles(&plan, OPTIMIZED), 2, "has the wrong shape");
}

#[test]
fn a_read_before_a_write() {
    let mut plan = rewritten(PRODUCTS);
    plan.body.swap(0, 1);
    is_found(verify::operations(&plan, Stage::Rewrite), 3, "`G` is read before it is written");

    let mut plan = lowered(PRODUCTS, true);
    first_tile(&mut plan).body.retain(|instruction| !matches!(instruction, Instruction::Loop(_)));
    is_found(verify::tiles(&plan, OPTIMIZED), 2, "is read before it is written");
}

#[test]
fn a_write_on_one_path_only() {
    let mut plan = rewritten("Mat A(n,n);\nlet G = if flag { A*A } else { A*A^T };\nX = G*A;");
    let Step::If(_, [_, otherwise]) = &mut plan.body[0] else { panic!("a branch") };
    otherwise.clear();
    is_found(verify::operations(&plan, Stage::Rewrite), 2, "`G` is read before it is written");
}

#[test]
fn an_instruction_that_a_stage_should_have_removed() {
    let masked = rewritten("Mat L(n,n) <LoTri>;\nX = A*L;");
    is_found(verify::operations(&masked, Stage::Layout), 2, "the factor `L` is not packed");

    let mut plan = synthesized(CHOLESKY);
    let unit = first(&mut plan);
    let Operation::Solve(equation) = unit.operation.clone() else { panic!("an equation") };
    unit.versions[0].body = vec![Step::Do(Statement::Solve(Box::new(equation)))];
    is_found(verify::statements(&plan), 2, "is not cut into blocks");

    is_found(verify::tiles(&lowered(CHOLESKY, false), OPTIMIZED), 2, "has left an access to a cell");
}

#[test]
fn an_operation_that_has_vanished() {
    let mut plan = synthesized(CHOLESKY);
    first(&mut plan).versions[0].body.clear();
    is_found(verify::statements(&plan), 2, "nothing is left of `solve");
}

#[test]
fn control_flow_out_of_place() {
    let mut plan = rewritten(PRODUCTS);
    plan.body.push(Step::Jump(Jump::Break));
    is_found(verify::operations(&plan, Stage::Rewrite), 3, "a jump stands in no loop");

    let mut plan = rewritten("Vec x(n);\nfor i in 0..n {\nx(i) = 2*x(i); }");
    plan.body =
        plan.body.iter().flat_map(|step| step.bodies().first().cloned().unwrap_or(vec![step.clone()])).collect();
    is_found(verify::operations(&plan, Stage::Rewrite), 2, "the index `i` is used outside its scope");
}
