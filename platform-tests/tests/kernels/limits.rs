//! Values at the edge of what a type can hold.

use slingen_platform_tests as programs;
use std::array::from_fn;
use std::hint::black_box;

/// Every lane of every register meets a NaN on each side.
macro_rules! passes_over_any_nan {
    ($($name:ident: $T:ty, $n:literal;)*) => {$(
        #[test]
        fn $name() {
            let signalling = <$T>::from_bits(<$T>::INFINITY.to_bits() + 1);
            for nan in [<$T>::NAN, -<$T>::NAN, signalling, -signalling] {
                let (numbers, nans): ([$T; $n], _) = black_box((from_fn(|i| i as $T - 2.0), [nan; $n]));
                assert_eq!(programs::extremes(&numbers, &nans), (numbers, numbers, -2.0, -2.0));
                assert_eq!(programs::extremes(&nans, &numbers), (numbers, numbers, -2.0, -2.0));
                let (min, max, first_min, first_max) = programs::extremes(&nans, &nans);
                assert!(min.iter().chain(&max).chain([&first_min, &first_max]).all(|each| each.is_nan()));
            }
        }
    )*};
}
passes_over_any_nan! {
    min_and_max_pass_over_any_nan_in_short_f32: f32, 3;
    min_and_max_pass_over_any_nan_in_long_f32: f32, 23;
    min_and_max_pass_over_any_nan_in_long_f64: f64, 19;
}

/// The firmware runs the same program with 32 bits.
#[test]
fn large_terms_of_an_index_cancel() {
    let (mut x, largest) = ([0.0; 4], i32::MAX as usize);
    programs::cancelling_indices::<f64>(&mut x, largest, largest);
    assert_eq!(x, [1.0, 13.0, 201.0, 4000.0]);
}
