//! The numbers of the things in one group. Each kind has its own type, so that none can index another's table.

use std::marker::PhantomData;
use std::ops::{Deref, DerefMut, Index, IndexMut, Range};

pub trait Id: Copy {
    fn new(index: usize) -> Self;
    fn index(self) -> usize;
}

macro_rules! ids {
    ($($(#[$about:meta])* $name:ident;)*) => {$(
        $(#[$about])*
        #[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord)]
        pub struct $name(u32);

        impl Id for $name {
            #[inline(always)]
            fn new(index: usize) -> $name {
                $name(index as u32)
            }

            #[inline(always)]
            fn index(self) -> usize {
                self.0 as usize
            }
        }
    )*};
}

ids! {
    /// One node on one channel, which is a lane of the medium. It has at most one PPDU on the air.
    RadioId;
    /// One access category of one radio, with its backoff. The manual calls it a contender.
    EdcafId;
    /// A radio's TXOP. A radio that contends has one such number, since it holds one TXOP at a time.
    TxopId;
    /// The packets of one access category of one node, for all its receivers.
    QueueId;
    /// One station's traffic in one direction and category.
    FlowId;
    /// The two ends of a flow at one width.
    PathId;
}

/// Consecutive numbers.
#[derive(Clone, Copy, Debug, Default)]
pub struct Ids<I> {
    start: I,
    end: I,
}

impl<I: Id> Ids<I> {
    pub fn new(indices: Range<usize>) -> Ids<I> {
        Ids { start: I::new(indices.start), end: I::new(indices.end) }
    }

    pub fn only(id: I) -> Ids<I> {
        Ids::new(id.index()..id.index() + 1)
    }

    #[inline(always)]
    pub fn indices(self) -> Range<usize> {
        self.start.index()..self.end.index()
    }

    #[inline(always)]
    pub fn iter(self) -> impl ExactSizeIterator<Item = I> + Clone {
        self.indices().map(I::new)
    }

    pub fn is_empty(self) -> bool {
        self.indices().is_empty()
    }
}

/// A value for each thing of one kind.
#[derive(Clone)]
pub struct ById<I, T>(Box<[T]>, PhantomData<I>);

impl<I: Id, T> ById<I, T> {
    pub fn ids(&self) -> impl ExactSizeIterator<Item = I> + Clone + use<I, T> {
        (0..self.0.len()).map(I::new)
    }

    pub fn with_ids(&self) -> impl Iterator<Item = (I, &T)> {
        self.ids().zip(self.iter())
    }
}

impl<I, T> FromIterator<T> for ById<I, T> {
    fn from_iter<V: IntoIterator<Item = T>>(values: V) -> ById<I, T> {
        ById(values.into_iter().collect(), PhantomData)
    }
}

impl<I, T> Deref for ById<I, T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.0
    }
}

impl<I, T> DerefMut for ById<I, T> {
    #[inline(always)]
    fn deref_mut(&mut self) -> &mut [T] {
        &mut self.0
    }
}

impl<I: Id, T> Index<I> for ById<I, T> {
    type Output = T;

    #[inline(always)]
    fn index(&self, id: I) -> &T {
        &self.0[id.index()]
    }
}

impl<I: Id, T> IndexMut<I> for ById<I, T> {
    #[inline(always)]
    fn index_mut(&mut self, id: I) -> &mut T {
        &mut self.0[id.index()]
    }
}

impl<I: Id, T> ById<I, T> {
    #[inline(always)]
    pub fn within(&self, ids: Ids<I>) -> &[T] {
        &self.0[ids.indices()]
    }

    #[inline(always)]
    pub fn within_mut(&mut self, ids: Ids<I>) -> &mut [T] {
        &mut self.0[ids.indices()]
    }
}
