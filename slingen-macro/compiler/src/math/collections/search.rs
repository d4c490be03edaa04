//! How a map finds a key among its entries, which are one vector.

use std::borrow::Borrow;
use std::cmp::Ordering;
use std::hash::{Hash, Hasher};

/// A way to find keys by a `Q`.
pub trait Search<Q: ?Sized>: Default {
    /// The position of `key`, or else what [`Search::insert`] needs to add it.
    fn find<K: Borrow<Q>, V>(&self, entries: &[(K, V)], key: &Q) -> Result<usize, usize>;
    /// Notes a key that [`Search::find`] has missed, and gives the position to insert it at.
    fn insert(&mut self, missed: usize) -> usize;
    /// Takes out the entry at a position. No earlier entry moves.
    fn remove<E>(&mut self, entries: &mut Vec<E>, at: usize) -> E;
}

/// Binary search. An insertion moves all greater keys, so it suits few keys, or keys that mostly grow.
#[derive(Clone, Copy, Default)]
pub struct Sorted;

fn bisect(len: usize, compare: &dyn Fn(usize) -> Ordering) -> Result<usize, usize> {
    let (mut low, mut high) = (0, len);
    while low < high {
        let middle = low + (high - low) / 2;
        match compare(middle) {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return Ok(middle),
            Ordering::Greater => high = middle,
        }
    }
    Err(low)
}

impl<Q: Ord + ?Sized> Search<Q> for Sorted {
    fn find<K: Borrow<Q>, V>(&self, entries: &[(K, V)], key: &Q) -> Result<usize, usize> {
        bisect(entries.len(), &|at| entries[at].0.borrow().cmp(key))
    }

    fn insert(&mut self, missed: usize) -> usize {
        missed
    }

    fn remove<E>(&mut self, entries: &mut Vec<E>, at: usize) -> E {
        entries.remove(at)
    }
}

/// A hash table with chaining, of positions.
#[derive(Clone, Default)]
pub struct Hashed {
    /// The hash of each entry.
    hashes: Vec<usize>,
    /// For each entry, the next in its bucket.
    next: Vec<Option<usize>>,
    /// The first entry of each bucket. There are at least as many buckets as entries.
    buckets: Vec<Option<usize>>,
}

impl Hashed {
    fn position(&self, hash: usize, is_key: &dyn Fn(usize) -> bool) -> Result<usize, usize> {
        let mut link = if self.buckets.is_empty() { None } else { self.buckets[hash % self.buckets.len()] };
        while let Some(at) = link {
            if self.hashes[at] == hash && is_key(at) {
                return Ok(at);
            }
            link = self.next[at];
        }
        Err(hash)
    }

    fn link(&mut self, at: usize) {
        let bucket = self.hashes[at] % self.buckets.len();
        self.next[at] = self.buckets[bucket].replace(at);
    }

    fn unlink(&mut self, at: usize) {
        let bucket = self.hashes[at] % self.buckets.len();
        let (mut before, mut link) = (None, self.buckets[bucket]);
        while let Some(other) = link.filter(|other| *other != at) {
            (before, link) = (link, self.next[other]);
        }
        match before {
            Some(before) => self.next[before] = self.next[at],
            None => self.buckets[bucket] = self.next[at],
        }
    }

    fn push(&mut self, hash: usize) -> usize {
        let at = self.hashes.len();
        if at == self.buckets.len() {
            self.buckets = vec![None; 2 * at + 7];
            (0..at).for_each(|at| self.link(at));
        }
        self.hashes.push(hash);
        self.next.push(None);
        self.link(at);
        at
    }

    fn swap_remove(&mut self, at: usize) {
        let last = self.hashes.len() - 1;
        self.unlink(last);
        if at != last {
            self.unlink(at);
            self.hashes[at] = self.hashes[last];
            self.link(at);
        }
        self.hashes.pop();
        self.next.pop();
    }
}

impl<Q: Hash + Eq + ?Sized> Search<Q> for Hashed {
    fn find<K: Borrow<Q>, V>(&self, entries: &[(K, V)], key: &Q) -> Result<usize, usize> {
        let mut hasher = WordHasher(0);
        key.hash(&mut hasher);
        self.position(hasher.finish() as usize, &|at| Q::eq(entries[at].0.borrow(), key))
    }

    fn insert(&mut self, hash: usize) -> usize {
        self.push(hash)
    }

    fn remove<E>(&mut self, entries: &mut Vec<E>, at: usize) -> E {
        self.swap_remove(at);
        entries.swap_remove(at)
    }
}

/// Multiplicative hashing, a word at a time. Unoptimized, SipHash takes many times as long.
struct WordHasher(u64);

impl Hasher for WordHasher {
    fn write_u64(&mut self, word: u64) {
        const GOLDEN_RATIO: u64 = 0x9E37_79B9_7F4A_7C15;
        self.0 = (self.0 ^ self.0 >> 29 ^ word).wrapping_add(1).wrapping_mul(GOLDEN_RATIO);
    }

    fn write_usize(&mut self, word: usize) {
        self.write_u64(word as u64);
    }

    fn write(&mut self, bytes: &[u8]) {
        bytes.iter().for_each(|byte| self.write_u64((*byte).into()));
    }

    fn finish(&self) -> u64 {
        self.0 ^ self.0 >> 32
    }
}
