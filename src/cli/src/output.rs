//! Standard output.

/// `println!`, but a closed pipe, as in `sidestep sim ... | head -1`, does not end the work.
macro_rules! say {
    ($($text:tt)*) => {{
        use std::io::Write as _;
        let _ = writeln!(std::io::stdout(), $($text)*);
    }};
}
pub(crate) use say;
