//! Shares what is costly to make between all the renderers in a process.

use crate::error::Error;
use std::sync::{Arc, Mutex, PoisonError, Weak};

/// Has a lock of its own, so that making one value does not hold up those who want another.
type Slot<V> = Arc<Mutex<Weak<V>>>;

/// Finds a value by its key for as long as anyone holds it.
pub struct Cache<K, V> {
    slots: Mutex<Vec<(K, Slot<V>)>>,
}

impl<K: PartialEq, V> Cache<K, V> {
    pub const fn new() -> Self {
        Self { slots: Mutex::new(Vec::new()) }
    }

    /// The value for `key`, from `make` unless it exists or another thread is making it.
    pub fn get(&self, key: K, make: impl FnOnce() -> Result<V, Error>) -> Result<Arc<V>, Error> {
        let slot = self.slot(key);
        let mut held = slot.lock().unwrap_or_else(PoisonError::into_inner);
        if let Some(value) = held.upgrade() {
            return Ok(value);
        }
        let value = Arc::new(make()?);
        *held = Arc::downgrade(&value);
        Ok(value)
    }

    fn slot(&self, key: K) -> Slot<V> {
        let mut slots = self.slots.lock().unwrap_or_else(PoisonError::into_inner);
        slots.retain(|(_, slot)| {
            Arc::strong_count(slot) > 1 || slot.try_lock().is_ok_and(|held| held.strong_count() > 0)
        });
        if let Some((_, slot)) = slots.iter().find(|(known, _)| *known == key) {
            return Arc::clone(slot);
        }
        let slot = Slot::default();
        slots.push((key, Arc::clone(&slot)));
        slot
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_value_is_shared_while_held_and_then_forgotten() {
        let cache = Cache::new();
        let first = cache.get("a", || Ok(1)).unwrap();
        assert_eq!(*cache.get("a", || Ok(2)).unwrap(), 1);
        assert_eq!(*cache.get("b", || Ok(3)).unwrap(), 3);
        drop(first);
        assert_eq!(*cache.get("a", || Ok(4)).unwrap(), 4);
        assert_eq!(cache.slots.lock().unwrap().len(), 1);
    }
}
