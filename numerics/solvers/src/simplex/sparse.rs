//! Sparse matrices that keep their memory, and the nonzeros of full vectors.

/// Full vectors are padded to a multiple of this.
pub(super) const BLOCK: usize = 64;

/// One nonzero of a row or a column.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Entry {
    index: u32,
    pub value: f64,
}

impl Entry {
    pub fn new(index: usize, value: f64) -> Entry {
        Entry { index: index as u32, value }
    }

    pub fn index(&self) -> usize {
        self.index as usize
    }
}

#[derive(Clone, Copy)]
struct Span {
    start: u32,
    end: u32,
    /// Where its room ends.
    limit: u32,
}

/// The rows or the columns of a matrix, in one block of memory.
#[derive(Clone, Default)]
pub(super) struct Lists {
    spans: Vec<Span>,
    entries: Vec<Entry>,
    used: u32,
}

impl Lists {
    /// Starts anew with empty lists, which have room for so many entries each.
    pub fn lay_out(&mut self, rooms: impl IntoIterator<Item = u32>) {
        let mut used = 0;
        self.spans.clear();
        self.spans.extend(rooms.into_iter().map(|room| {
            used += room;
            Span { start: used - room, end: used - room, limit: used }
        }));
        self.used = 0;
        self.reserve(used);
    }

    fn reserve(&mut self, room: u32) -> Span {
        let start = self.used;
        self.used += room;
        if self.entries.len() < self.used as usize {
            self.entries.resize(self.used as usize, Entry::default());
        }
        Span { start, end: start, limit: self.used }
    }

    #[inline(always)]
    pub fn get(&self, list: usize) -> &[Entry] {
        let Span { start, end, .. } = self.spans[list];
        &self.entries[start as usize..end as usize]
    }

    pub fn get_mut(&mut self, list: usize) -> &mut [Entry] {
        let Span { start, end, .. } = self.spans[list];
        &mut self.entries[start as usize..end as usize]
    }

    #[inline(always)]
    pub fn push(&mut self, list: usize, entry: Entry) {
        if self.spans[list].end == self.spans[list].limit {
            self.move_to_more_room(list);
        }
        let span = &mut self.spans[list];
        self.entries[span.end as usize] = entry;
        span.end += 1;
    }

    #[cold]
    fn move_to_more_room(&mut self, list: usize) {
        let Span { start, end, .. } = self.spans[list];
        let room = self.reserve(2 * (end - start) + 4);
        self.entries.copy_within(start as usize..end as usize, room.start as usize);
        self.spans[list] = Span { end: room.start + (end - start), ..room };
    }

    /// Takes out the entry with this index, and gives its value. The others' order changes.
    #[inline]
    pub fn remove(&mut self, list: usize, index: usize) -> f64 {
        let entries = self.get_mut(list);
        let place = entries.iter().position(|entry| entry.index() == index).expect("the list has it");
        let value = entries[place].value;
        entries[place] = entries[entries.len() - 1];
        self.spans[list].end -= 1;
        value
    }
}

/// Visits the places whose items pass a test. The test runs on many at once, and so costs no branch for each.
#[inline(always)]
pub(super) fn visit_where<T>(items: &[T], test: impl Fn(&T) -> bool, mut visit: impl FnMut(usize)) {
    for (block, items) in items.as_chunks::<BLOCK>().0.iter().enumerate() {
        let mut passed = 0_u64;
        for (place, item) in items.iter().enumerate() {
            passed |= u64::from(test(item)) << place;
        }
        while passed != 0 {
            visit(BLOCK * block + passed.trailing_zeros() as usize);
            passed &= passed - 1;
        }
    }
}
