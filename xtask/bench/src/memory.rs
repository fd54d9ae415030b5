//! How much memory this process has allocated.

use peak_alloc::PeakAlloc;

#[global_allocator]
static ALLOCATOR: PeakAlloc = PeakAlloc;

/// The bytes that are held now, from which [`peak`] starts again.
pub fn start_watching() -> usize {
    ALLOCATOR.reset_peak_usage();
    ALLOCATOR.current_usage()
}

pub fn peak() -> usize {
    ALLOCATOR.peak_usage()
}
