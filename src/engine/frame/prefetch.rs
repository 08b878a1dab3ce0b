//! A hint to the processor, which changes no result.

const CACHE_LINE_BYTES: usize = 64;

/// Asks for every cache line of some items.
#[inline(always)]
pub fn prefetch<T>(items: &[T]) {
    // The crate takes any index, in bounds or not, so an empty slice of bytes reaches every address.
    let origin: &[u8] = &[];
    let first = items.as_ptr().addr().wrapping_sub(origin.as_ptr().addr());
    for line in 0..(items.as_ptr().addr() % CACHE_LINE_BYTES + size_of_val(items)).div_ceil(CACHE_LINE_BYTES) {
        prefetch_index::prefetch_index(origin, first.wrapping_add(line * CACHE_LINE_BYTES));
    }
}

/// Asks for one item, if there is one at this index.
#[inline(always)]
pub fn prefetch_at<T>(items: &[T], index: usize) {
    if let Some(item) = items.get(index) {
        prefetch(std::slice::from_ref(item));
    }
}
