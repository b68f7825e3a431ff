//! What the tests of the readers share.

use std::fmt::Debug;
use std::io::Cursor;

use proptest::prelude::*;
use proptest::test_runner::RngSeed;

use super::{Geometry, Opened, ReadError};

pub fn seeded(cases: u32) -> ProptestConfig {
    let config = ProptestConfig::with_cases(cases);
    ProptestConfig { rng_seed: RngSeed::Fixed(6), failure_persistence: None, ..config }
}

pub fn opened<'a>(bytes: &'a [u8], extension: &str) -> Result<Opened<Cursor<&'a [u8]>>, ReadError> {
    Opened::new(Cursor::new(bytes), bytes.len() as u64, extension)
}

pub fn geometry(bytes: &[u8], extension: &str) -> Result<Geometry, ReadError> {
    opened(bytes, extension)?.geometry()
}

/// The result of `read`, which must have taken under 1 MB of memory.
#[track_caller]
pub fn in_little_memory<T: Debug>(read: impl FnOnce() -> T) -> T {
    let mut result = None;
    let used = allocation_counter::measure(|| result = Some(read()));
    assert!(used.bytes_max < 1 << 20, "{} bytes for: {result:?}", used.bytes_max);
    result.unwrap()
}

/// The message of a refusal, which must have taken under 1 MB of memory.
#[track_caller]
pub fn refusal<T: Debug>(read: impl FnOnce() -> Result<T, ReadError>) -> String {
    in_little_memory(read).unwrap_err().to_string()
}

#[track_caller]
pub fn assert_refused(bytes: impl AsRef<[u8]>, extension: &str, cause: &str) {
    let message = refusal(|| geometry(bytes.as_ref(), extension));
    assert!(message.contains(cause), "{message}");
}

/// What may take the place of one byte: a few others, or a long number.
pub fn noise() -> impl Strategy<Value = Vec<u8>> {
    prop_oneof![prop::collection::vec(any::<u8>(), 0..4), "-?[0-9]{1,20}".prop_map(Vec::from)]
}

/// `text` as editors and other systems save it.
pub fn as_saved(text: &str) -> [Vec<u8>; 10] {
    let wide = || format!("\u{feff}{text}").encode_utf16().collect::<Vec<_>>().into_iter();
    [
        format!("\u{feff}{text}").into(),
        wide().flat_map(u16::to_le_bytes).collect(),
        wide().flat_map(u16::to_be_bytes).collect(),
        text.replace('\n', "\r\n").into(),
        text.replace('\n', "\r").into(),
        text.replace('\n', "\n\n").into(),
        text.trim_end().into(),
        text.to_uppercase().into(),
        text.replace(',', ";").replace('.', ",").into(),
        [b"# Gr\xf6\xdfe\n", text.as_bytes()].concat(),
    ]
}
