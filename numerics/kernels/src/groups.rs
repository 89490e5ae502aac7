//! Lists of lists in one piece of memory.

/// Items sorted into numbered groups. It keeps its memory from one sorting to the next.
#[derive(Debug, Default)]
pub struct Groups<T> {
    items: Vec<T>,
    /// Where each group starts, and where the last one ends.
    starts: Vec<usize>,
}

impl<T: Clone> Clone for Groups<T> {
    fn clone(&self) -> Self {
        Groups { items: self.items.clone(), starts: self.starts.clone() }
    }

    /// Unlike the derived one, it keeps its memory.
    fn clone_from(&mut self, other: &Self) {
        self.items.clone_from(&other.items);
        self.starts.clone_from(&other.starts);
    }
}

impl<T: Copy + Default> Groups<T> {
    /// Puts each item into the group that it comes with. Within a group they keep their order.
    pub fn sort(&mut self, groups: usize, items: impl Iterator<Item = (usize, T)> + Clone) {
        let starts = &mut self.starts;
        starts.clear();
        starts.resize(groups + 2, 0);
        items.clone().for_each(|(group, _)| starts[group + 2] += 1);
        for group in 0..groups {
            starts[group + 2] += starts[group + 1];
        }
        self.items.resize(starts[groups + 1], T::default());
        items.for_each(|(group, item)| {
            self.items[starts[group + 1]] = item;
            starts[group + 1] += 1;
        });
        starts.pop();
    }

    /// The number of groups.
    pub fn count(&self) -> usize {
        self.starts.len().saturating_sub(1)
    }

    /// Where a group lies among [`Groups::all`].
    #[inline]
    pub fn range(&self, group: usize) -> std::ops::Range<usize> {
        self.starts[group]..self.starts[group + 1]
    }

    #[inline]
    pub fn group(&self, group: usize) -> &[T] {
        &self.items[self.range(group)]
    }

    /// Group after group.
    #[inline]
    pub fn all(&self) -> &[T] {
        &self.items
    }
}
