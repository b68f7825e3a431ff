//! Clocks, counters and statistics.

use cpu_time::ThreadTime;

/// What a piece of work took.
#[derive(Clone, Copy)]
pub struct Cost {
    /// Processor time, which other processes do not add to, in s.
    pub seconds: f64,
    /// The most heap that it held at once, in bytes.
    pub peak: u64,
    /// The heap that it kept, in bytes; negative if it freed more than it took.
    pub kept: i64,
}

pub fn cost(work: impl FnOnce()) -> Cost {
    let start = ThreadTime::now();
    let heap = allocation_counter::measure(work);
    Cost { seconds: start.elapsed().as_secs_f64(), peak: heap.bytes_max, kept: heap.bytes_current }
}

/// The value that `share` of `values` do not exceed.
pub fn quantile(values: &mut [f64], share: f64) -> f64 {
    let rank = ((values.len() - 1) as f64 * share).round() as usize;
    *values.select_nth_unstable_by(rank, f64::total_cmp).1
}
