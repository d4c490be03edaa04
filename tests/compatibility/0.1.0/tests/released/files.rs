use crate::{close, NAN};
use slingen::la;

#[test]
fn a_file_includes_another() {
    let (S, b, mut U, mut x) = ([[4.0, 2.0], [NAN, 2.0]], [8.0, 6.0], [[NAN; 2]; 2], [NAN; 2]);
    la! { include "programs/nested.la"; }
    close(U, [[2.0, 1.0], [0.0, 1.0]]);
    close(x, [1.0, 2.0]);
}

#[test]
fn the_dialect_of_the_research_tool() {
    let (mut C, r, mut e, mut r#type) = ([[4.0, 2.0], [NAN, 2.0]], [2.0, 4.0], [NAN; 2], NAN);
    let (L, S) = ([[1.0, NAN], [1.0, 1.0]], [[1.0, NAN], [2.0, 3.0]]);
    la! { include "programs/dialect.la"; }
    close(C, [[2.0, 1.0], [0.0, 1.0]]);
    close(e, [1.0, 3.0]);
    close(r#type, 61.0);
}

#[test]
fn encodings_and_line_endings() {
    let x = [1.0];
    close(la! { include "programs/utf-8-crlf.la"; }, [3.0]);
    close(la! { include "programs/utf-16.la"; }, [3.0]);
    close(la! { include "programs/latin-1-cr.la"; }, [3.0]);
}
