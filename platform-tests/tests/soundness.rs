//! Safe code around a program cannot change what its kernel is told about the operands.
#![allow(non_snake_case)]
#![forbid(unsafe_code)]

use slingen::__private::Size;
use slingen::la;

/// Methods that take `self` are found before those of the same name that take `&self`.
#[allow(dead_code, reason = "the expansion must not call them")]
trait Impostor: Sized {
    fn rows(self) -> Size<1000> {
        Size::new()
    }

    fn columns(self) -> Size<1000> {
        Size::new()
    }

    fn pointer<E>(self, _: std::marker::PhantomData<E>) -> *mut E {
        std::ptr::null_mut()
    }

    fn order(self) {}
}

impl<T> Impostor for T {}

#[test]
fn the_callers_traits_do_not_answer_for_an_operand() {
    let (A, mut B) = ([[1.0, 2.0], [3.0, 4.0]], [[0.0; 2]; 2]);
    let C = la! { B = A^T; A + A };
    assert_eq!((B, C), ([[1.0, 3.0], [2.0, 4.0]], [[2.0, 4.0], [6.0, 8.0]]));
}
