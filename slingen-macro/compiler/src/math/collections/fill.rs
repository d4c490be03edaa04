//! Fills a collection from an iterator by a plain loop, which instantiates only the iterator's `next`.

use proc_macro2::{TokenStream, TokenTree};

/// As `FromIterator`.
pub trait FromItems<T>: Sized {
    /// As `from_iter`.
    fn of(items: impl IntoIterator<Item = T>) -> Self;
}

/// As `Extend`.
pub trait AddAll<T> {
    /// As `extend`.
    fn add_all(&mut self, items: impl IntoIterator<Item = T>);
}

/// Any iterator.
pub trait Collected: Iterator + Sized {
    /// As `collect`.
    fn collected<C: FromItems<Self::Item>>(self) -> C {
        C::of(self)
    }
}

impl<I: Iterator> Collected for I {}

impl<T> FromItems<T> for Vec<T> {
    fn of(items: impl IntoIterator<Item = T>) -> Self {
        let mut all = Self::new();
        for item in items {
            all.push(item);
        }
        all
    }
}

impl<T> AddAll<T> for Vec<T> {
    fn add_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.push(item);
        }
    }
}

impl<'a, T: Copy> AddAll<&'a T> for Vec<T> {
    fn add_all(&mut self, items: impl IntoIterator<Item = &'a T>) {
        for item in items {
            self.push(*item);
        }
    }
}

impl<T, C: FromItems<T>> FromItems<Option<T>> for Option<C> {
    fn of(items: impl IntoIterator<Item = Option<T>>) -> Self {
        let mut all = Vec::new();
        for item in items {
            all.push(item?);
        }
        Some(C::of(all))
    }
}

impl<T, E, C: FromItems<T>> FromItems<Result<T, E>> for Result<C, E> {
    fn of(items: impl IntoIterator<Item = Result<T, E>>) -> Self {
        let mut all = Vec::new();
        for item in items {
            all.push(item?);
        }
        Ok(C::of(all))
    }
}

/// Goes through a vector, so that the collection's own code is instantiated once for each type of item.
macro_rules! by_way_of_a_vector {
    ($($Collection:ty: $($Item:ty),*;)*) => {$($(
        impl<'a> FromItems<$Item> for $Collection {
            fn of(items: impl IntoIterator<Item = $Item>) -> Self {
                Self::from_iter(Vec::of(items))
            }
        }

        impl<'a> AddAll<$Item> for $Collection {
            fn add_all(&mut self, items: impl IntoIterator<Item = $Item>) {
                self.extend(Vec::of(items));
            }
        }
    )*)*};
}
by_way_of_a_vector! {
    String: char, &'a char, &'a str, String;
    TokenStream: TokenTree, TokenStream;
}
