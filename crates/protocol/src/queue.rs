use alloc::vec::Vec;

/// Bytes that leave in the order they came, and can be seen as one slice.
#[derive(Debug, Default)]
pub struct Queue {
    bytes: Vec<u8>,
    start: usize,
}

impl Queue {
    /// A queue that allocates no more while it holds at most `capacity` bytes.
    pub fn with_capacity(capacity: usize) -> Self {
        Self { bytes: Vec::with_capacity(capacity), start: 0 }
    }

    #[inline]
    pub fn as_slice(&self) -> &[u8] {
        self.bytes.get(self.start..).unwrap_or_default()
    }

    #[inline]
    pub fn len(&self) -> usize {
        self.bytes.len() - self.start
    }

    #[inline]
    pub fn is_empty(&self) -> bool {
        self.len() == 0
    }

    /// Drops up to `count` of the oldest bytes.
    #[inline]
    pub fn consume(&mut self, count: usize) {
        self.start += count.min(self.len());
    }

    /// Adds bytes, unless there is no memory for them.
    pub fn push(&mut self, bytes: &[u8]) -> bool {
        let has_room = self.make_room(bytes.len());
        if has_room {
            self.bytes.extend_from_slice(bytes);
        }
        has_room
    }

    /// Gives back what an empty queue has allocated beyond `capacity`.
    pub fn shrink(&mut self, capacity: usize) {
        if self.is_empty() && self.bytes.capacity() > capacity {
            // The old buffer is freed first, so that the smaller one surely finds room.
            *self = Self::default();
            *self = Self::with_capacity(capacity);
        }
    }

    pub(crate) fn as_mut_slice(&mut self) -> &mut [u8] {
        self.bytes.get_mut(self.start..).unwrap_or_default()
    }

    /// Adds zeros or drops the newest bytes. False if there is no memory for that.
    pub fn resize(&mut self, length: usize) -> bool {
        let has_room = self.make_room(length.saturating_sub(self.len()));
        if has_room {
            self.bytes.resize(self.start + length, 0);
        }
        has_room
    }

    fn make_room(&mut self, extra: usize) -> bool {
        if self.bytes.capacity() - self.bytes.len() >= extra {
            return true;
        }
        let length = self.len();
        self.bytes.copy_within(self.start.., 0);
        self.bytes.truncate(length);
        self.start = 0;
        self.bytes.try_reserve(extra).is_ok()
    }
}
