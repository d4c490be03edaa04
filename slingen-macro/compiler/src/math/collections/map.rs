//! A map whose entries are one vector. Its methods mean what those of the standard library's maps do.

use super::fill::{AddAll, FromItems};
use super::search::Search;
use std::borrow::Borrow;
use std::fmt;
use std::ops::Index;

/// A map that finds its keys by `S`.
#[derive(Clone)]
pub struct Map<K, V, S> {
    pub(super) entries: Vec<(K, V)>,
    search: S,
}

type Iter<'a, K, V> = std::iter::Map<std::slice::Iter<'a, (K, V)>, fn(&(K, V)) -> (&K, &V)>;

/// The place of a key in a map, which may be vacant.
pub struct Entry<'a, K, V, S>(&'a mut Map<K, V, S>, K);

#[expect(missing_docs, reason = "see the module")]
impl<K, V, S: Default> Map<K, V, S> {
    pub fn new() -> Self {
        Self { entries: Vec::new(), search: S::default() }
    }

    pub fn len(&self) -> usize {
        self.entries.len()
    }

    pub fn is_empty(&self) -> bool {
        self.entries.is_empty()
    }

    pub fn clear(&mut self) {
        *self = Self::new();
    }

    pub fn iter(&self) -> Iter<'_, K, V> {
        self.into_iter()
    }

    pub fn keys(&self) -> impl DoubleEndedIterator<Item = &K> + Clone {
        self.entries.iter().map(|(key, _)| key)
    }

    pub fn values(&self) -> impl DoubleEndedIterator<Item = &V> + Clone {
        self.entries.iter().map(|(_, value)| value)
    }

    pub fn values_mut(&mut self) -> impl Iterator<Item = &mut V> {
        self.entries.iter_mut().map(|(_, value)| value)
    }

    pub fn into_keys(self) -> impl Iterator<Item = K> {
        self.entries.into_iter().map(|(key, _)| key)
    }

    pub fn into_values(self) -> impl Iterator<Item = V> {
        self.entries.into_iter().map(|(_, value)| value)
    }

    pub fn contains_key<Q: ?Sized>(&self, key: &Q) -> bool
    where
        K: Borrow<Q>,
        S: Search<Q>,
    {
        self.search.find(&self.entries, key).is_ok()
    }

    pub fn get<Q: ?Sized>(&self, key: &Q) -> Option<&V>
    where
        K: Borrow<Q>,
        S: Search<Q>,
    {
        let Ok(at) = self.search.find(&self.entries, key) else { return None };
        Some(&self.entries[at].1)
    }

    pub fn get_mut<Q: ?Sized>(&mut self, key: &Q) -> Option<&mut V>
    where
        K: Borrow<Q>,
        S: Search<Q>,
    {
        let Ok(at) = self.search.find(&self.entries, key) else { return None };
        Some(&mut self.entries[at].1)
    }

    pub fn remove<Q: ?Sized>(&mut self, key: &Q) -> Option<V>
    where
        K: Borrow<Q>,
        S: Search<Q>,
    {
        let Ok(at) = self.search.find(&self.entries, key) else { return None };
        Some(self.search.remove(&mut self.entries, at).1)
    }
}

#[expect(missing_docs, reason = "see the module")]
impl<K, V, S: Search<K>> Map<K, V, S> {
    pub fn insert(&mut self, key: K, value: V) -> Option<V> {
        match self.search.find(&self.entries, &key) {
            Ok(at) => return Some(std::mem::replace(&mut self.entries[at].1, value)),
            Err(missed) => self.entries.insert(self.search.insert(missed), (key, value)),
        }
        None
    }

    pub fn entry(&mut self, key: K) -> Entry<'_, K, V, S> {
        Entry(self, key)
    }

    /// Keeps the entries that `keep` accepts. It sees the last one first.
    pub fn retain(&mut self, mut keep: impl FnMut(&K, &mut V) -> bool) {
        for at in (0..self.entries.len()).rev() {
            let (key, value) = &mut self.entries[at];
            if !keep(key, value) {
                self.search.remove(&mut self.entries, at);
            }
        }
    }
}

#[expect(missing_docs, reason = "see the module")]
impl<'a, K, V, S: Search<K>> Entry<'a, K, V, S> {
    pub fn or_insert_with(self, value: impl FnOnce() -> V) -> &'a mut V {
        let Self(Map { entries, search }, key) = self;
        let at = match search.find(entries, &key) {
            Ok(at) => at,
            Err(missed) => {
                let at = search.insert(missed);
                entries.insert(at, (key, value()));
                at
            }
        };
        &mut entries[at].1
    }

    pub fn or_insert(self, value: V) -> &'a mut V {
        self.or_insert_with(|| value)
    }

    pub fn or_default(self) -> &'a mut V
    where
        V: Default,
    {
        self.or_insert_with(V::default)
    }
}

impl<K, V, S: Default> Default for Map<K, V, S> {
    fn default() -> Self {
        Self::new()
    }
}

impl<K: Borrow<Q>, V, S: Search<Q>, Q: ?Sized> Index<&Q> for Map<K, V, S> {
    type Output = V;

    fn index(&self, key: &Q) -> &V {
        self.get(key).expect("the key is in the map")
    }
}

impl<K, V, S> IntoIterator for Map<K, V, S> {
    type Item = (K, V);
    type IntoIter = std::vec::IntoIter<(K, V)>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.into_iter()
    }
}

impl<'a, K, V, S> IntoIterator for &'a Map<K, V, S> {
    type Item = (&'a K, &'a V);
    type IntoIter = Iter<'a, K, V>;

    fn into_iter(self) -> Self::IntoIter {
        self.entries.iter().map(|(key, value)| (key, value))
    }
}

impl<K, V, S: Search<K>> AddAll<(K, V)> for Map<K, V, S> {
    fn add_all(&mut self, entries: impl IntoIterator<Item = (K, V)>) {
        for (key, value) in entries {
            self.insert(key, value);
        }
    }
}

impl<K, V, S: Search<K>> FromItems<(K, V)> for Map<K, V, S> {
    fn of(entries: impl IntoIterator<Item = (K, V)>) -> Self {
        let mut map = Self::new();
        map.add_all(entries);
        map
    }
}

impl<K, V, S: Search<K>, const N: usize> From<[(K, V); N]> for Map<K, V, S> {
    fn from(entries: [(K, V); N]) -> Self {
        Self::of(entries)
    }
}

impl<K, V: PartialEq, S: Search<K>> PartialEq for Map<K, V, S> {
    fn eq(&self, other: &Self) -> bool {
        self.len() == other.len() && self.iter().all(|(key, value)| other.get(key) == Some(value))
    }
}

impl<K, V: Eq, S: Search<K>> Eq for Map<K, V, S> {}

impl<K: fmt::Debug, V: fmt::Debug, S> fmt::Debug for Map<K, V, S> {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.debug_map().entries(self).finish()
    }
}
