//! A read-only map, packed into one sorted slice.

pub struct Table<K, V>(Box<[(K, V)]>);

impl<K: Ord + Copy, V: Copy> Table<K, V> {
    pub fn get(&self, key: K) -> Option<V> {
        let index = self.0.binary_search_by_key(&key, |(key, _)| *key).ok()?;
        Some(self.0[index].1)
    }
}

impl<K: Ord + Copy, V> FromIterator<(K, V)> for Table<K, V> {
    fn from_iter<I: IntoIterator<Item = (K, V)>>(entries: I) -> Self {
        let mut entries: Box<[(K, V)]> = entries.into_iter().collect();
        entries.sort_unstable_by_key(|(key, _)| *key);
        Table(entries)
    }
}
