//! A program with a function, a loop on a condition and a branch takes each of its paths.

use slingen::ErrorKind;
use slingen_platform_tests as programs;
use std::array::from_fn;

macro_rules! takes_each_path {
    ($($name:ident: $T:ty, $n:literal;)*) => {$(
        #[test]
        fn $name() {
            let last = |value: $T| from_fn(|i| if i + 1 == $n { value } else { 0.0 });
            let run = |pivot: $T, value: $T, solves: bool| {
                let (L, mut x) = (from_fn(|i| from_fn(|j| if i == j { pivot } else { 0.0 })), last(value));
                (programs::shrink::<$T, $n>(&L, &mut x, solves).map_err(|error| error.kind()), x)
            };
            assert_eq!(run(4.0, 1.0, true), (Ok(false), last(0.25)));
            assert_eq!(run(4.0, 6.0, true), (Ok(true), last(0.1875)));
            assert_eq!(run(0.0, 6.0, false), (Ok(true), last(0.75)));
            assert_eq!(run(0.0, 6.0, true), (Err(ErrorKind::Singular), last(6.0)));
            assert_eq!(run(4.0, <$T>::NAN, false).0, Ok(false));
        }
    )*};
}
takes_each_path! {
    in_f32: f32, 3;
    in_f64: f64, 9;
}
