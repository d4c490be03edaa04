//! Each collection beside the standard library's.

use super::prelude::*;
use super::{Hashed, Map, Search, Sorted, SortedSet};
use proptest::prelude::*;
use std::collections::{BTreeMap, BTreeSet};

/// Applies the same changes to both maps, and gives the entries of ours.
fn replay<S: Search<u8>>(changes: &[(u8, u8, u8)]) -> Vec<(u8, u8)> {
    let (mut ours, mut theirs) = (Map::<u8, u8, S>::new(), BTreeMap::new());
    for &(action, key, value) in changes {
        match action {
            0..8 => assert_eq!(ours.insert(key, value), theirs.insert(key, value)),
            8..12 => assert_eq!(ours.entry(key).or_insert(value), theirs.entry(key).or_insert(value)),
            12..19 => assert_eq!(ours.remove(&key), theirs.remove(&key)),
            _ => {
                ours.retain(|_, old| *old % 5 != value % 5);
                theirs.retain(|_, old| *old % 5 != value % 5);
            }
        }
        assert_eq!(ours.len(), theirs.len());
    }
    assert!((0..=u8::MAX).all(|key| ours.get(&key) == theirs.get(&key)));
    Vec::of(ours)
}

proptest! {
    #[test]
    fn maps_agree(changes in prop::collection::vec((0..20u8, 0..60u8, any::<u8>()), 0..300)) {
        let mut hashed = replay::<Hashed>(&changes);
        hashed.sort();
        prop_assert_eq!(replay::<Sorted>(&changes), hashed);
    }

    #[test]
    fn sets_agree(items in [prop::collection::vec(0..6u8, 0..8), prop::collection::vec(0..6u8, 0..8)]) {
        let ([a, b], [c, d]) = (items.clone().map(SortedSet::of), items.map(BTreeSet::from_iter));
        prop_assert!(a.difference(&b).eq(c.difference(&d)) && a.intersection(&b).eq(c.intersection(&d)));
        prop_assert_eq!([a.is_subset(&b), a.is_disjoint(&b), a == b], [c.is_subset(&d), c.is_disjoint(&d), c == d]);
    }

    #[test]
    fn sorting_is_stable(mut ours in prop::collection::vec((0..8u8, any::<u8>()), 0..60)) {
        let mut theirs = ours.clone();
        ours.order_by_key(|pair| pair.0);
        theirs.sort_by_key(|pair| pair.0);
        prop_assert_eq!(&ours, &theirs);
        ours.order();
        theirs.sort();
        prop_assert_eq!(ours, theirs);
    }
}

#[test]
fn collecting_stops_at_the_first_failure() {
    let mut items = [Ok(1), Err(2), Err(3)].into_iter();
    assert_eq!(items.by_ref().collected::<Result<Vec<u8>, u8>>(), Err(2));
    assert_eq!(items.next(), Some(Err(3)));
    assert_eq!(Option::<String>::of([Some('a'), Some('b')]).as_deref(), Some("ab"));
}
