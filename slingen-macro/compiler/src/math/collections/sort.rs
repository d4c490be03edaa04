//! A stable sort, by binary insertion of positions. Only the comparison is generic.

/// A slice.
pub trait Order<T> {
    /// As `sort`.
    fn order(&mut self)
    where
        T: Ord;

    /// As `sort_by_key`.
    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K);
}

impl<T> Order<T> for [T] {
    fn order(&mut self)
    where
        T: Ord,
    {
        exchange(self, &swaps(self.len(), &|a, b| self[a].cmp(&self[b]).is_le()));
    }

    fn order_by_key<K: Ord>(&mut self, key: impl Fn(&T) -> K) {
        exchange(self, &swaps(self.len(), &|a, b| key(&self[a]).cmp(&key(&self[b])).is_le()));
    }
}

fn exchange<T>(items: &mut [T], swaps: &[usize]) {
    for (at, other) in swaps.iter().enumerate() {
        items.swap(at, *other);
    }
}

/// For each position in turn, the one to swap it with, so that `len` items end in order.
fn swaps(len: usize, is_in_order: &dyn Fn(usize, usize) -> bool) -> Vec<usize> {
    let mut sources = Vec::new();
    for item in 0..len {
        sources.insert(sources.partition_point(|earlier| is_in_order(*earlier, item)), item);
    }
    for at in 0..len {
        // An item that an earlier swap has moved is where that swap put it.
        while sources[at] < at {
            sources[at] = sources[sources[at]];
        }
    }
    sources
}
