//! Decodes the layout of `sensor_msgs/PointCloud2`, trusting the data over the flags.

use crate::rays::POINTS_MAX;
use crate::{DecodeError, MapCloud, Rays};

/// One entry of a cloud's `fields`.
#[derive(Clone, Copy, Debug)]
pub struct PointField<'a> {
    /// Only `x`, `y` and `z` are read, in either case.
    pub name: &'a str,
    /// From the start of a point, in bytes.
    pub offset: u32,
    /// From 1 to 8: i8, u8, i16, u16, i32, u32, f32, f64.
    pub datatype: u8,
}

/// The members of a `sensor_msgs/PointCloud2`, under their names there.
#[derive(Clone, Copy, Debug)]
pub struct PointCloud<'a> {
    /// Points in a row.
    pub width: u32,
    /// Rows.
    pub height: u32,
    /// The layout of a point.
    pub fields: &'a [PointField<'a>],
    /// The byte order of every field.
    pub is_bigendian: bool,
    /// Bytes from one point to the next.
    pub point_step: u32,
    /// Bytes from one row to the next. Believed only where the data's length agrees.
    pub row_step: u32,
    /// The points.
    pub data: &'a [u8],
}

const FLOAT32: u8 = 7;

/// Reads a number from the start of a slice that is long enough.
type NumberReader = fn(&[u8]) -> f32;

fn reader(datatype: u8, big_endian: bool) -> Option<(usize, NumberReader)> {
    macro_rules! read {
        ($type:ty) => {{
            let big: NumberReader = |bytes| <$type>::from_be_bytes(first(bytes)) as f32;
            let little: NumberReader = |bytes| <$type>::from_le_bytes(first(bytes)) as f32;
            Some((size_of::<$type>(), if big_endian { big } else { little }))
        }};
    }
    match datatype {
        1 => read!(i8),
        2 => read!(u8),
        3 => read!(i16),
        4 => read!(u16),
        5 => read!(i32),
        6 => read!(u32),
        FLOAT32 => read!(f32),
        8 => read!(f64),
        _ => None,
    }
}

#[inline]
fn first<const N: usize>(bytes: &[u8]) -> [u8; N] {
    bytes.first_chunk().copied().unwrap_or([0; N])
}

struct CoordinateField {
    offset: usize,
    read: NumberReader,
    is_little_float: bool,
}

impl PointCloud<'_> {
    /// The finite points. One at the sensor's origin is left out: drivers mark "no return" so.
    pub fn decode(&self) -> Result<Rays, DecodeError> {
        let hits = self.points(false)?;
        let void = (self.width as usize * self.height as usize).saturating_sub(hits.len());
        Ok(Rays { hits, void, ..Rays::default() })
    }

    /// As a map in `frame` with `stamp` (s). A map's origin is a place like any other.
    pub fn decode_map(&self, stamp: f64, frame: &str) -> Result<MapCloud, DecodeError> {
        let (points, is_image) = (self.points(true)?, self.width > 1 && self.height > 1);
        Ok(MapCloud { stamp, frame: frame.to_owned(), points, is_image })
    }

    fn points(&self, with_origin: bool) -> Result<Vec<[f32; 3]>, DecodeError> {
        let points = u64::from(self.width) * u64::from(self.height);
        if points == 0 && self.data.is_empty() {
            return Ok(Vec::new());
        } else if points > POINTS_MAX {
            return Err(DecodeError::TooManyPoints(points));
        }
        let [x, y, z] = [self.column("x")?, self.column("y")?, self.column("z")?];
        if points * u64::from(self.point_step) > self.data.len() as u64 {
            let (step, bytes) = (self.point_step, self.data.len());
            return Err(DecodeError::CutShort { points, step, bytes });
        }
        if x.is_little_float && y.is_little_float && z.is_little_float {
            let read = |point: &[u8], at: usize| f32::from_le_bytes(first(&point[at..at + 4]));
            let [x, y, z] = [x.offset, y.offset, z.offset];
            self.gather(with_origin, move |point| [read(point, x), read(point, y), read(point, z)])
        } else {
            self.gather(with_origin, |point| {
                [&x, &y, &z].map(|axis| (axis.read)(&point[axis.offset..]))
            })
        }
    }

    fn column(&self, name: &'static str) -> Result<CoordinateField, DecodeError> {
        let field = self.fields.iter().find(|field| field.name.eq_ignore_ascii_case(name));
        let &PointField { offset, datatype, .. } = field.ok_or(DecodeError::MissingField(name))?;
        let (size, read) =
            reader(datatype, self.is_bigendian).ok_or(DecodeError::UnknownType(name, datatype))?;
        if u64::from(offset) + size as u64 > u64::from(self.point_step) {
            return Err(DecodeError::FieldOutsidePoint(name, self.point_step));
        }
        let is_little_float = datatype == FLOAT32 && !self.is_bigendian;
        Ok(CoordinateField { offset: offset as usize, read, is_little_float })
    }

    fn gather(
        &self,
        with_origin: bool,
        read: impl Fn(&[u8]) -> [f32; 3],
    ) -> Result<Vec<[f32; 3]>, DecodeError> {
        let (step, height) = (self.point_step as usize, self.height as usize);
        let (packed, stated) = (self.width as usize * step, self.row_step as usize);
        // The last row may lack its padding.
        let padded = packed > 0
            && height > 0
            && stated > packed
            && (height - 1) * stated + packed <= self.data.len();
        // Without padding the data's length counts, so a width or height too small hides nothing.
        let (stride, used) = if padded { (stated, packed) } else { (usize::MAX, usize::MAX) };
        let points = self.data.len() / step;
        if points as u64 > POINTS_MAX {
            return Err(DecodeError::TooManyPoints(points as u64));
        }
        let (mut hits, mut is_covered) = (Vec::with_capacity(points), points > 0);
        for row in self.data.chunks(stride) {
            for point in row[..used.min(row.len())].chunks_exact(step) {
                let [x, y, z] = read(point);
                let size = x.abs() + y.abs() + z.abs();
                if (size > 0.0 || with_origin) && size < f32::INFINITY {
                    hits.push([x, y, z]);
                } else {
                    is_covered &= [x, y, z] == [f32::NEG_INFINITY; 3];
                }
            }
        }
        if is_covered && hits.is_empty() { Err(DecodeError::Covered) } else { Ok(hits) }
    }
}
