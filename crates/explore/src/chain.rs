//! A list that grows at one end, and whose copies share all that they have in common.

use std::sync::Arc;

pub struct Chain<T>(Option<Arc<Link<T>>>);

struct Link<T> {
    item: T,
    len: usize,
    earlier: Chain<T>,
}

impl<T> Chain<T> {
    pub fn len(&self) -> usize {
        self.0.as_ref().map_or(0, |link| link.len)
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_none()
    }

    pub(crate) fn push(&mut self, item: T) {
        let len = self.len() + 1;
        self.0 = Some(Arc::new(Link { item, len, earlier: std::mem::take(self) }));
    }

    pub(crate) fn last(&self) -> Option<&T> {
        self.0.as_ref().map(|link| &link.item)
    }

    /// The chain itself, and then each shorter one.
    fn beginnings(&self) -> impl Iterator<Item = &Self> {
        std::iter::successors(Some(self), |chain| Some(&chain.0.as_ref()?.earlier))
    }

    pub(crate) fn truncate(&mut self, len: usize) {
        let kept = self.beginnings().find(|chain| chain.len() <= len).cloned();
        *self = kept.unwrap_or_default();
    }

    pub(crate) fn newest_first(&self) -> impl Iterator<Item = &T> {
        self.beginnings().filter_map(Self::last)
    }

    /// In order, all but the first `len`.
    pub(crate) fn after(&self, len: usize) -> Vec<&T> {
        let mut items: Vec<_> = self.newest_first().take(self.len().saturating_sub(len)).collect();
        items.reverse();
        items
    }

    /// How many items both have from the chain that they were copied from.
    pub(crate) fn shared_len(&self, other: &Self) -> usize {
        let len = self.len().min(other.len());
        let [own, others] = [self, other].map(|it| it.beginnings().skip(it.len() - len));
        let address = |chain: &Self| chain.0.as_ref().map(Arc::as_ptr);
        let shared = own.zip(others).find(|(own, other)| address(own) == address(other));
        shared.map_or(0, |(chain, _)| chain.len())
    }
}

impl<T> Extend<T> for Chain<T> {
    fn extend<I: IntoIterator<Item = T>>(&mut self, items: I) {
        items.into_iter().for_each(|item| self.push(item));
    }
}

impl<T> Clone for Chain<T> {
    fn clone(&self) -> Self {
        Self(self.0.clone())
    }
}

impl<T> Default for Chain<T> {
    fn default() -> Self {
        Self(None)
    }
}

/// The usual drop would recurse once for each item.
impl<T> Drop for Chain<T> {
    fn drop(&mut self) {
        while let Some(mut link) = self.0.take().and_then(Arc::into_inner) {
            self.0 = link.earlier.0.take();
        }
    }
}
