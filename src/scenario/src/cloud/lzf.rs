//! LZF decompression, for `DATA binary_compressed`.

/// One instruction of a compressed stream.
enum Instruction<'a> {
    Literal(&'a [u8]),
    /// `length` bytes that start `back` bytes before the end of the output.
    Repeat {
        back: usize,
        length: usize,
    },
}

fn next_instruction<'a>(packed: &mut &'a [u8]) -> Option<Instruction<'a>> {
    let control = usize::from(*packed.split_off_first()?);
    let mut length = control >> 5;
    if length == 0 {
        return packed.split_off(..=control).map(Instruction::Literal);
    } else if length == 7 {
        length += usize::from(*packed.split_off_first()?);
    }
    let back = ((control & 0x1f) << 8) + usize::from(*packed.split_off_first()?) + 1;
    Some(Instruction::Repeat { back, length: length + 2 })
}

/// The length of the output, or `None` if the stream is not valid.
fn measure(mut packed: &[u8]) -> Option<usize> {
    let mut total = 0;
    while !packed.is_empty() {
        total += match next_instruction(&mut packed)? {
            Instruction::Literal(bytes) => bytes.len(),
            Instruction::Repeat { back, length } => (back <= total).then_some(length)?,
        };
    }
    Some(total)
}

/// Decompresses `packed`. Unless it is valid and gives exactly `size` bytes, the result is `None`
/// and nothing is allocated.
pub(super) fn unpack(mut packed: &[u8], size: usize) -> Option<Vec<u8>> {
    let mut output = Vec::with_capacity(measure(packed).filter(|&total| total == size)?);
    while let Some(instruction) = next_instruction(&mut packed) {
        match instruction {
            Instruction::Literal(bytes) => output.extend_from_slice(bytes),
            // The run may overlap its own output.
            Instruction::Repeat { back, length } => {
                (0..length).for_each(|_| output.push(output[output.len() - back]));
            }
        }
    }
    Some(output)
}
