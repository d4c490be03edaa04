//! A set, as the keys of a map. Its methods mean what those of the standard library's sets do.

use super::fill::{AddAll, FromItems};
use super::map::Map;
use super::search::{Search, Sorted};
use std::borrow::Borrow;
use std::cmp::Ordering;
use std::ops::BitAnd;
use std::{fmt, iter, slice, vec};

/// A set that finds its items by `S`.
#[derive(Clone)]
pub struct Set<T, S>(Map<T, (), S>);

type Iter<'a, T> = iter::Map<slice::Iter<'a, (T, ())>, fn(&(T, ())) -> &T>;

#[expect(missing_docs, reason = "see the module")]
impl<T, S: Default> Set<T, S> {
    pub fn new() -> Self {
        Self(Map::new())
    }

    pub fn len(&self) -> usize {
        self.0.len()
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }

    pub fn iter(&self) -> Iter<'_, T> {
        self.into_iter()
    }

    pub fn first(&self) -> Option<&T> {
        self.iter().next()
    }

    pub fn contains<Q: ?Sized>(&self, item: &Q) -> bool
    where
        T: Borrow<Q>,
        S: Search<Q>,
    {
        self.0.contains_key(item)
    }

    pub fn remove<Q: ?Sized>(&mut self, item: &Q) -> bool
    where
        T: Borrow<Q>,
        S: Search<Q>,
    {
        self.0.remove(item).is_some()
    }
}

#[expect(missing_docs, reason = "see the module")]
impl<T, S: Search<T>> Set<T, S> {
    pub fn insert(&mut self, item: T) -> bool {
        self.0.insert(item, ()).is_none()
    }

    /// Keeps the items that `keep` accepts. It sees the last one first.
    pub fn retain(&mut self, mut keep: impl FnMut(&T) -> bool) {
        self.0.retain(|item, ()| keep(item));
    }

    pub fn difference<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        self.iter().filter(|item| !other.contains(*item))
    }

    pub fn intersection<'a>(&'a self, other: &'a Self) -> impl Iterator<Item = &'a T> {
        self.iter().filter(|item| other.contains(*item))
    }

    pub fn is_subset(&self, other: &Self) -> bool {
        self.difference(other).next().is_none()
    }

    pub fn is_disjoint(&self, other: &Self) -> bool {
        self.intersection(other).next().is_none()
    }
}

impl<T, S: Default> Default for Set<T, S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<T, S> IntoIterator for Set<T, S> {
    type Item = T;
    type IntoIter = iter::Map<vec::IntoIter<(T, ())>, fn((T, ())) -> T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.entries.into_iter().map(|(item, ())| item)
    }
}

impl<'a, T, S> IntoIterator for &'a Set<T, S> {
    type Item = &'a T;
    type IntoIter = Iter<'a, T>;

    fn into_iter(self) -> Self::IntoIter {
        self.0.entries.iter().map(|(item, ())| item)
    }
}

impl<T, S: Search<T>> AddAll<T> for Set<T, S> {
    fn add_all(&mut self, items: impl IntoIterator<Item = T>) {
        for item in items {
            self.insert(item);
        }
    }
}

impl<'a, T: Copy, S: Search<T>> AddAll<&'a T> for Set<T, S> {
    fn add_all(&mut self, items: impl IntoIterator<Item = &'a T>) {
        for item in items {
            self.insert(*item);
        }
    }
}

impl<T, S: Search<T>> FromItems<T> for Set<T, S> {
    fn of(items: impl IntoIterator<Item = T>) -> Self {
        let mut set = Self::new();
        set.add_all(items);
        set
    }
}

impl<T, S: Search<T>> FromIterator<T> for Set<T, S> {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        Self::of(items)
    }
}

impl<T, S: Search<T>, const N: usize> From<[T; N]> for Set<T, S> {
    fn from(items: [T; N]) -> Self {
        Self::of(items)
    }
}

impl<T: Clone, S: Search<T>> BitAnd for &Set<T, S> {
    type Output = Set<T, S>;

    fn bitand(self, other: Self) -> Set<T, S> {
        Set::of(self.intersection(other).cloned())
    }
}

impl<T, S: Search<T>> PartialEq for Set<T, S> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.is_subset(other)
    }
}

impl<T, S: Search<T>> Eq for Set<T, S> {}

impl<T: Ord> PartialOrd for Set<T, Sorted> {
    fn partial_cmp(&self, other: &Self) -> Option<Ordering> {
        Some(self.cmp(other))
    }
}

impl<T: Ord> Ord for Set<T, Sorted> {
    fn cmp(&self, other: &Self) -> Ordering {
        self.0.entries.cmp(&other.0.entries)
    }
}

impl<T: fmt::Debug, S> fmt::Debug for Set<T, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_set().entries(self).finish()
    }
}
