//! Wrong programs, each with the errors that it must get. `TRYBUILD=overwrite` records new ones.

#[test]
fn wrong_programs() {
    trybuild::TestCases::new().compile_fail("ui-tests/*.rs");
}
