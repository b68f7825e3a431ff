//! Nav2's occupancy map: a YAML file, and the image that it names.

use image::{DynamicImage, GenericImageView, Rgba};

use super::cells::{CellBlock, Occupancy};
pub use super::image::read as read_image;
use crate::error::{Place, Problem, nearest};
use crate::reading::ReadError;
use crate::schema::{self, Range, flag};
use crate::yaml::{self, Content, Entry, Node};

/// The most runs of cells to avoid, over all rows.
const RUNS_MAX: u64 = 10_000_000;
/// The grey that Nav2's map saver gives to unknown cells.
pub const UNKNOWN_GREY: u8 = 205;
const RESOLUTION: Range = Range { min: 1e-4, max: 100.0, unit: "m" };
const KEYS: [&str; 7] =
    ["image", "resolution", "origin", "negate", "occupied_thresh", "free_thresh", "mode"];

/// How a pixel's shade becomes an occupancy.
#[derive(Clone, Copy, Debug, PartialEq)]
enum ShadeMode {
    /// Between the thresholds it is unknown.
    Trinary,
    /// Between the thresholds it is partly occupied.
    Scale,
    /// The shade is the occupancy in percent, and above 100 it is unknown.
    Raw,
}

/// What the YAML file says.
#[derive(Debug, PartialEq)]
pub struct MapYaml {
    /// As it is written.
    pub image: String,
    /// A pixel's edge, in m.
    pub resolution: f64,
    /// The x and y (m) of the image's lower left corner, and its yaw (rad) about that corner.
    pub origin: [f64; 3],
    mode: ShadeMode,
    negate: bool,
    occupied: f64,
    free: f64,
}

/// What an image says is to be avoided.
#[derive(Debug)]
pub struct ImageCells {
    /// One cell high. x counts from the image's left, and y from its bottom.
    pub blocks: Vec<CellBlock>,
    /// Whether the thresholds make cells free that the map saver wrote as unknown.
    pub frees_unknown_grey: bool,
}

impl MapYaml {
    /// A problem's place is in `text`.
    pub fn parse(text: &str) -> Result<Self, Problem> {
        let Content::Map(entries) = yaml::parse(text, None)?.content else {
            return Err(Place::Whole.problem("it is not a mapping of keys to values"));
        };
        let find = |key: &str| entries.iter().find(|entry| entry.key == key).map(|it| &it.value);
        // Other programs add keys of their own, but a typo must not silently give a default.
        for Entry { key, place, .. } in &entries {
            if let Some(meant) = nearest(key, &KEYS).filter(|meant| find(meant).is_none()) {
                return Err(place
                    .problem(format!("unknown key `{key:.40}`"))
                    .suggest(key, &[meant]));
            }
        }
        let required =
            |key| find(key).ok_or_else(|| Place::Whole.problem(format!("`{key}` is missing")));
        let threshold = |key, default| {
            find(key)
                .map_or(Ok(default), |it| number(it, key, Range { min: 0.0, max: 1.0, unit: "" }))
        };
        let (occupied, free) =
            (threshold("occupied_thresh", 0.65)?, threshold("free_thresh", 0.196)?);
        if free >= occupied {
            let place = find("free_thresh").map_or(Place::Whole, |node| node.place);
            return Err(place.problem("`free_thresh` must be less than `occupied_thresh`"));
        }
        Ok(Self {
            image: scalar(required("image")?, "image")?.to_owned(),
            resolution: number(required("resolution")?, "resolution", RESOLUTION)?,
            origin: origin(required("origin")?)?,
            mode: find("mode").map_or(Ok(ShadeMode::Trinary), mode)?,
            negate: find("negate").map_or(Ok(false), negate)?,
            occupied,
            free,
        })
    }

    /// The occupied cells of `image` and, with `avoid_unknown`, the unknown ones.
    pub fn grid(&self, image: &DynamicImage, avoid_unknown: bool) -> Result<ImageCells, ReadError> {
        let (width, height) = (image.width() as i32, image.height() as i32);
        let (mut blocks, mut has_grey, mut is_saved) = (Vec::<CellBlock>::new(), false, true);
        for (y, x) in (0..height).flat_map(|y| (0..width).map(move |x| (y, x))) {
            let pixel = image.get_pixel(x as u32, (height - 1 - y) as u32);
            has_grey |= pixel[0] == UNKNOWN_GREY;
            is_saved &= matches!(pixel[0], 0 | UNKNOWN_GREY | 254 | 255);
            match (self.occupancy(pixel), blocks.last_mut()) {
                (Occupancy::Free, _) => {}
                (Occupancy::Unknown, _) if !avoid_unknown => {}
                (_, Some(run)) if run.max == [x, y + 1, 1] => run.max[0] += 1,
                _ => blocks.push(CellBlock { min: [x, y, 0], max: [x + 1, y + 1, 1] }),
            }
            if blocks.len() as u64 > RUNS_MAX {
                return Err(ReadError::TooMany { limit: RUNS_MAX, unit: "separate runs of cells" });
            }
        }
        let grey = self.occupancy(Rgba([UNKNOWN_GREY, UNKNOWN_GREY, UNKNOWN_GREY, u8::MAX]));
        Ok(ImageCells {
            blocks,
            frees_unknown_grey: has_grey && is_saved && grey == Occupancy::Free,
        })
    }

    fn occupancy(&self, Rgba([red, green, blue, alpha]): Rgba<u8>) -> Occupancy {
        let shade = (f64::from(red) + f64::from(green) + f64::from(blue)) / 3.0;
        let occupancy = match self.mode {
            ShadeMode::Raw if shade.round() > 100.0 => return Occupancy::Unknown,
            ShadeMode::Raw => shade.round() / 100.0,
            _ if alpha < u8::MAX => return Occupancy::Unknown,
            _ if self.negate => shade / 255.0,
            _ => (255.0 - shade) / 255.0,
        };
        if occupancy <= self.free {
            Occupancy::Free
        } else if occupancy < self.occupied && self.mode == ShadeMode::Trinary {
            Occupancy::Unknown
        } else {
            Occupancy::Occupied
        }
    }
}

fn scalar<'a>(node: &'a Node, key: &str) -> Result<&'a str, Problem> {
    match &node.content {
        Content::Scalar(text) if !text.is_empty() => Ok(text),
        _ => Err(node.place.problem(format!("`{key}` must have one value"))),
    }
}

fn number(node: &Node, key: &str, range: Range) -> Result<f64, Problem> {
    schema::number(scalar(node, key)?, node.place, key, &range)
}

fn origin(node: &Node) -> Result<[f64; 3], Problem> {
    const LENGTH: Range = Range { min: -1e4, max: 1e4, unit: "m" };
    let Content::List(items) = &node.content else {
        return Err(node.place.problem("`origin` must be `[x, y, yaw]`"));
    };
    let [x, y, yaw] = &items[..] else {
        return Err(node
            .place
            .problem(format!("`origin` needs 3 numbers, but has {}", items.len())));
    };
    let yaw = number(yaw, "origin", Range { min: -6.3, max: 6.3, unit: "rad" })?;
    Ok([number(x, "origin", LENGTH)?, number(y, "origin", LENGTH)?, yaw])
}

fn mode(node: &Node) -> Result<ShadeMode, Problem> {
    match scalar(node, "mode")?.to_lowercase().as_str() {
        "trinary" => Ok(ShadeMode::Trinary),
        "scale" => Ok(ShadeMode::Scale),
        "raw" => Ok(ShadeMode::Raw),
        other => {
            let problem = node.place.problem(format!("`mode` cannot be `{other:.40}`"));
            Err(problem.suggest(other, &["trinary", "scale", "raw"]))
        }
    }
}

fn negate(node: &Node) -> Result<bool, Problem> {
    let text = scalar(node, "negate")?;
    match text.parse::<f64>() {
        Ok(number) if number == 0.0 || number == 1.0 => Ok(number == 1.0),
        _ => flag(text, node.place, "negate"),
    }
}
