//! A map's image: PGM, PNG or BMP. Memory is allocated only for pixels that the file really holds.

use std::io::{BufRead, Cursor, Seek, SeekFrom};

use image::codecs::bmp::BmpDecoder;
use image::codecs::png::PngDecoder;
use image::codecs::pnm::{PnmDecoder, PnmSubtype};
use image::{DynamicImage, ImageDecoder, ImageError, Limits};

use crate::reading::{FileKind, Input, Opened, ReadError};
use crate::text;

/// The most pixels in an image.
pub const PIXELS_MAX: u64 = 64_000_000;
/// The most pixels along one of its sides.
const SIDE_MAX: u32 = 50_000;
/// The most bytes that PNG's decoder may take beside the pixels.
const WORKING_BYTES: usize = 1 << 24;

pub fn read(file: Opened<impl BufRead + Seek>) -> Result<DynamicImage, ReadError> {
    let Opened { mut bytes, length, kind } = file;
    match bytes.fill_buf()? {
        [0x89, b'P', b'N', b'G', ..] => png(bytes),
        [b'B', b'M', ..] => bmp(bytes, length),
        [b'P', b'4'..=b'6', ..] => binary_netpbm(bytes, length),
        // A plain-text PGM may be in any encoding, so its first bytes do not tell.
        _ if kind == FileKind::PGM => text_netpbm(bytes),
        _ => Err(ReadError::NotAnImage),
    }
}

fn invalid(error: impl ToString) -> ReadError {
    ReadError::Invalid(error.to_string())
}

impl From<ImageError> for ReadError {
    fn from(error: ImageError) -> Self {
        match error {
            ImageError::IoError(error) if error.kind() == std::io::ErrorKind::UnexpectedEof => {
                Self::EndsBefore("its last pixel")
            }
            other => invalid(other),
        }
    }
}

fn pixels((width, height): (u32, u32)) -> Result<u64, ReadError> {
    match u64::from(width) * u64::from(height) {
        0 => Err(invalid("it has no pixels")),
        pixels if pixels > PIXELS_MAX => {
            Err(ReadError::TooMany { limit: PIXELS_MAX, unit: "pixels" })
        }
        _ if width.max(height) > SIDE_MAX => {
            Err(ReadError::TooMany { limit: SIDE_MAX.into(), unit: "pixels along a side" })
        }
        pixels => Ok(pixels),
    }
}

fn require(needed: u64, found: u64, unit: &'static str) -> Result<(), ReadError> {
    if found < needed { Err(ReadError::CutShort { needed, found, unit }) } else { Ok(()) }
}

fn png(mut bytes: impl BufRead + Seek) -> Result<DynamicImage, ReadError> {
    // Compressed data says nothing of its size, so it is first unpacked a row at a time.
    let refuse = |error| match error {
        png::DecodingError::IoError(error) => ImageError::IoError(error).into(),
        other => invalid(other),
    };
    let mut decoder =
        png::Decoder::new_with_limits(&mut bytes, png::Limits { bytes: WORKING_BYTES });
    pixels(decoder.read_header_info().map_err(refuse)?.size())?;
    let mut rows = decoder.read_info().map_err(refuse)?;
    while rows.next_row().map_err(refuse)?.is_some() {}
    rows.finish().map_err(refuse)?;
    drop(rows);
    bytes.rewind()?;
    let mut limits = Limits::default();
    limits.max_alloc = Some(WORKING_BYTES as u64);
    Ok(DynamicImage::from_decoder(PngDecoder::with_limits(bytes, limits)?)?)
}

fn bmp(mut bytes: impl BufRead + Seek, length: u64) -> Result<DynamicImage, ReadError> {
    /// Two bytes of a run stand for up to 255 pixels.
    const PIXELS_PER_BYTE_MAX: u64 = 128;
    let head = bytes.fill_buf()?;
    let field = |at: usize, size| {
        let field = head.get(at..at + size).unwrap_or_default();
        field.iter().rev().fold(0, |number, &byte| number << 8 | u64::from(byte))
    };
    let (stated, start, is_oldest) = (field(2, 4), field(10, 4), field(14, 4) == 12);
    let bits = field(if is_oldest { 24 } else { 28 }, 2);
    let has_runs = !is_oldest && matches!(field(30, 4), 1 | 2);
    // The newest header may announce a colour profile, which follows the pixels.
    let profile = if field(14, 4) >= 124 { field(130, 4) } else { 0 };
    require(stated, length, "bytes")?;
    let decoder = BmpDecoder::new(bytes)?;
    let (width, height) = decoder.dimensions();
    let (count, found) = (pixels((width, height))?, length.saturating_sub(start));
    let row = (u64::from(width) * bits).div_ceil(32) * 4;
    let needed = if has_runs { count / PIXELS_PER_BYTE_MAX } else { row * u64::from(height) };
    require(needed, found, "bytes")?;
    if !has_runs && found >= needed + profile + row {
        return Err(ReadError::Surplus(count, "pixels"));
    }
    Ok(DynamicImage::from_decoder(decoder)?)
}

fn binary_netpbm(mut bytes: impl BufRead + Seek, length: u64) -> Result<DynamicImage, ReadError> {
    let decoder = PnmDecoder::new(&mut bytes)?;
    let (width, height) = decoder.dimensions();
    let count = pixels((width, height))?;
    let needed = match decoder.subtype() {
        PnmSubtype::Bitmap(_) => u64::from(width.div_ceil(8)) * u64::from(height),
        _ => decoder.total_bytes(),
    };
    let start = bytes.stream_position()?;
    require(needed, length - start, "bytes")?;
    bytes.rewind()?;
    let mut input = Input::binary(&mut bytes, length);
    let header = input.take(start)?.to_vec();
    // A header that ends with CRLF has one byte more than the format allows.
    let is_long = header.ends_with(b"\r")
        && input.left() > needed
        && input.look_ahead(|input| Ok(input.take(1)? == b"\n"))?;
    let start = start + u64::from(is_long);
    input.skip(u64::from(is_long) + needed)?;
    // Trailing zeros could be black pixels, so only a line's end is accepted as padding.
    if input.left() > 2 || !input.take(input.left())?.trim_ascii().is_empty() {
        return Err(ReadError::Surplus(count, "pixels"));
    }
    bytes.seek(SeekFrom::Start(start))?;
    let whole = std::io::Read::chain(Cursor::new(header), bytes);
    Ok(DynamicImage::from_decoder(PnmDecoder::new(whole)?)?)
}

fn text_netpbm(mut bytes: impl BufRead) -> Result<DynamicImage, ReadError> {
    let mut all = Vec::new();
    bytes.read_to_end(&mut all)?;
    let text = text::decode(&all).map_err(|_| ReadError::NotAnImage)?;
    // The decoder takes comments only in the header.
    let lines = text.lines().map(|line| line.split('#').next().unwrap_or_default());
    let mut plain = String::with_capacity(text.len() + 1);
    lines.flat_map(str::split_whitespace).for_each(|word| plain.extend([word, " "]));
    plain.make_ascii_uppercase();
    if !matches!(plain.as_bytes(), [b'P', b'2' | b'3', b' ', ..]) {
        return Err(ReadError::NotAnImage);
    }
    let decoder = PnmDecoder::new(plain.as_bytes())?;
    let count = pixels(decoder.dimensions())?;
    let needed = count * u64::from(decoder.color_type().channel_count());
    // The header has four words.
    let found = plain.split_whitespace().skip(4).count() as u64;
    require(needed, found, "values")?;
    if found > needed {
        return Err(ReadError::Surplus(count, "pixels"));
    }
    // The decoder would make a pixel over the maximum white, which counts as free space.
    let most = decoder.header().maximal_sample();
    let is_wrong = |word: &&str| !word.parse().is_ok_and(|value: u32| value <= most);
    if let Some(word) = plain.split_whitespace().skip(4).find(is_wrong) {
        return Err(invalid(format!(
            "`{word:.40}` is no whole number, or is over the {most} that its header states"
        )));
    }
    Ok(DynamicImage::from_decoder(decoder)?)
}
