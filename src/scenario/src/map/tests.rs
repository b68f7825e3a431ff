use std::collections::BTreeSet;
use std::io::Cursor;

use ::image::{DynamicImage, GrayImage, ImageFormat, RgbaImage};
use proptest::prelude::*;

use super::nav2::{MapYaml, read_image};
use super::*;
use crate::reading::testing::{as_saved, in_little_memory, noise, opened, refusal, seeded};
use crate::reading::{Input, ReadError};

type Cells = BTreeSet<[i32; 3]>;

const YAML: &str = "image: a.pgm\nresolution: 0.5\norigin: [1, 2, 0.25]\n";

/// The cells of blocks that must not overlap.
fn cells(blocks: &[CellBlock]) -> Cells {
    let mut cells = Cells::new();
    for CellBlock { min, max } in blocks {
        for (x, y) in (min[0]..max[0]).flat_map(|x| (min[1]..max[1]).map(move |y| (x, y))) {
            (min[2]..max[2]).for_each(|z| assert!(cells.insert([x, y, z])));
        }
    }
    cells
}

fn image(bytes: &[u8]) -> Result<DynamicImage, ReadError> {
    read_image(opened(bytes, "pgm")?)
}

fn encoded(image: impl Into<DynamicImage>, format: ImageFormat) -> Vec<u8> {
    let mut bytes = Cursor::new(Vec::new());
    image.into().write_to(&mut bytes, format).unwrap();
    bytes.into_inner()
}

fn text_pgm(grey: &GrayImage) -> String {
    let rows = grey.rows().map(|row| String::from_iter(row.map(|it| format!("{} ", it[0]))));
    let rows: String = rows.map(|row| row + "# a row\n").collect();
    format!("P2\n# a map\n{} {}\n255\n{rows}", grey.width(), grey.height())
}

fn binary_forms(grey: &GrayImage) -> [Vec<u8>; 6] {
    let header = |most, end| {
        format!("P5{end}# a map{end}{} {}{end}{most}{end}", grey.width(), grey.height())
    };
    let wide: Vec<u8> = grey.iter().flat_map(|&shade| [shade; 2]).collect();
    let colour = DynamicImage::from(grey.clone()).to_rgb8();
    [
        [header(255, "\n").as_bytes(), grey].concat(),
        [header(65535, "\n").as_bytes(), &wide].concat(),
        encoded(grey.clone(), ImageFormat::Png),
        encoded(colour.clone(), ImageFormat::Png),
        encoded(grey.clone(), ImageFormat::Bmp),
        encoded(colour, ImageFormat::Bmp),
    ]
}

fn greys() -> impl Strategy<Value = GrayImage> {
    (1..12u32, 1..12u32).prop_flat_map(|(width, height)| {
        let shades = prop::collection::vec(any::<u8>(), (width * height) as usize);
        shades.prop_map(move |shades| GrayImage::from_raw(width, height, shades).unwrap())
    })
}

/// The bytes of the node whose cube is at `min`, and how many nodes are below it. Where all of a
/// cube is known and alike, it is one leaf.
fn node(free: &Cells, occupied: &Cells, min: [i32; 3], edge: i32) -> (Vec<u8>, u64) {
    let (mut bits, mut below, mut count, half) = (0u16, Vec::new(), 0, edge / 2);
    for (child, offset) in
        [[0, 0, 0], [1, 0, 0], [0, 1, 0], [1, 1, 0], [0, 0, 1], [1, 0, 1], [0, 1, 1], [1, 1, 1]]
            .iter()
            .enumerate()
    {
        let min = [0, 1, 2].map(|axis| min[axis] + half * offset[axis]);
        let is_inside =
            |cell: &&[i32; 3]| (0..3).all(|it| (min[it]..min[it] + half).contains(&cell[it]));
        let inside = [free, occupied].map(|cells| cells.iter().filter(is_inside).count() as u64);
        let code = match inside.iter().position(|&it| it == (half as u64).pow(3)) {
            _ if inside == [0, 0] => continue,
            Some(kind) => kind as u16 + 1,
            None => {
                let (bytes, nodes) = node(free, occupied, min, half);
                below.extend(bytes);
                count += nodes;
                3
            }
        };
        (bits, count) = (bits | code << (2 * child), count + 1);
    }
    ([&bits.to_le_bytes()[..], &below].concat(), count)
}

fn tree_header(size: u64) -> Vec<u8> {
    format!("# Octomap OcTree binary file\n#\nid OcTree\nsize {size}\nres 0.25\ndata\n").into()
}

fn tree_file((free, occupied): &(Cells, Cells)) -> Vec<u8> {
    let (bytes, below) = node(free, occupied, [-32768; 3], 65536);
    [tree_header(below + 1), bytes].concat()
}

fn tree(bytes: &[u8], avoid_unknown: bool) -> Result<octomap::OctreeCells, ReadError> {
    octomap::read(&mut Input::new(Cursor::new(bytes), bytes.len() as u64)?, avoid_unknown)
}

fn some_cells() -> impl Strategy<Value = Cells> {
    let block = (prop::array::uniform3(-5..3), prop::array::uniform3(1..5));
    let block = block
        .prop_map(|(min, size)| CellBlock { min, max: [0, 1, 2].map(|it| min[it] + size[it]) });
    let blocks = prop::collection::vec(block, 1..4);
    blocks.prop_map(|blocks| blocks.iter().flat_map(|block| cells(&[*block])).collect())
}

/// The free cells and the occupied ones.
fn rooms() -> impl Strategy<Value = (Cells, Cells)> {
    (some_cells(), some_cells()).prop_map(|(free, occupied)| (&free - &occupied, occupied))
}

fn single(min: [i32; 3]) -> CellBlock {
    CellBlock { min, max: min.map(|at| at + 1) }
}

proptest! {
    #![proptest_config(seeded(64))]

    #[test]
    fn merging_keeps_the_cells(given in some_cells()) {
        let blocks = merged(given.iter().copied().map(single).collect())?;
        prop_assert!(blocks.len() <= 12);
        prop_assert_eq!(cells(&blocks), given);
    }

    #[test]
    fn a_tree_gives_back_its_cells(room in rooms()) {
        let (bytes, (free, occupied)) = (tree_file(&room), &room);
        prop_assert_eq!(&cells(&tree(&bytes, false)?.blocks), occupied);
        let hull = free.union(occupied).copied().map(single).reduce(CellBlock::hull).unwrap();
        prop_assert_eq!(cells(&merged(tree(&bytes, true)?.blocks)?), &cells(&[hull]) - free);
    }

    #[test]
    fn a_tree_cut_anywhere_is_refused(room in rooms(), cut: prop::sample::Index) {
        let bytes = tree_file(&room);
        refusal(|| tree(&bytes[..cut.index(bytes.len())], true));
    }

    #[test]
    fn every_image_format_gives_back_its_shades(grey in greys()) {
        let header = format!("P5\r\n{} {}\r\n255\r\n", grey.width(), grey.height());
        let with_returns = [header.as_bytes(), &grey].concat();
        for bytes in binary_forms(&grey).into_iter().chain(as_saved(&text_pgm(&grey))).chain([with_returns]) {
            prop_assert_eq!(&image(&bytes)?.to_luma8(), &grey);
        }
    }

    #[test]
    fn an_image_cut_anywhere_is_refused(grey in greys(), cut: prop::sample::Index) {
        for bytes in binary_forms(&grey) {
            refusal(|| image(&bytes[..cut.index(bytes.len())]));
        }
    }

    #[test]
    fn damage_causes_no_panic_and_no_large_allocation(
        room in rooms(),
        grey in greys(),
        place: prop::sample::Index,
        noise in noise(),
    ) {
        let damaged = |mut bytes: Vec<u8>| {
            let at = place.index(bytes.len());
            bytes.splice(at..=at, noise.iter().copied());
            bytes
        };
        let bytes = damaged(tree_file(&room));
        if let Ok(tree) = in_little_memory(|| tree(&bytes, true)) {
            prop_assert!(tree.blocks.iter().all(|block| block.volume() > 0));
        }
        for bytes in binary_forms(&grey).into_iter().chain([text_pgm(&grey).into()]).map(damaged) {
            let _ = in_little_memory(|| image(&bytes));
        }
        let text = String::from_utf8_lossy(&damaged(YAML.into())).into_owned();
        if let Ok(map_yaml) = in_little_memory(|| MapYaml::parse(&text)) {
            prop_assert!(map_yaml.resolution > 0.0);
        }
    }
}

#[test]
fn a_tree_whose_header_lies_is_refused() {
    let (bytes, below) = node(&Cells::new(), &Cells::from([[0, 0, 0]]), [-32768; 3], 65536);
    for (size, data, cause) in [
        (below, bytes.clone(), "more than the 16 nodes"),
        (0, bytes.clone(), "more than the 0 nodes"),
        (19_000_000, bytes.clone(), "cut short"),
        (20_000_001, bytes.clone(), "more than 20000000 nodes"),
        (below + 1, bytes.repeat(2), "more than the 17 nodes"),
        (1000, vec![0xff; 2000], "more than 16 levels"),
        (1, vec![0; 2], "has none"),
    ] {
        let file = [tree_header(size), data].concat();
        let message = refusal(|| tree(&file, true));
        assert!(message.contains(cause), "{message}");
    }
    assert_eq!(tree(&tree_header(0), true).unwrap().blocks, []);
}

#[test]
fn an_image_whose_header_lies_is_refused() {
    let png = |width, height| {
        let mut bytes = Vec::new();
        let mut writer = png::Encoder::new(&mut bytes, width, height).write_header().unwrap();
        // One stored block of two bytes, and its checksum.
        let data = [0x78, 1, 1, 2, 0, 0xfd, 0xff, 0, 0, 0, 2, 0, 1];
        writer.write_chunk(png::chunk::IDAT, &data).unwrap();
        drop(writer);
        bytes
    };
    let bmp = |width: u32, height: u32| {
        let mut bytes = encoded(GrayImage::new(4, 4), ImageFormat::Bmp);
        bytes.splice(18..26, [width, height].into_iter().flat_map(u32::to_le_bytes));
        bytes
    };
    assert!(image(&png(1, 1)).is_ok());
    for (bytes, cause) in [
        (b"P5 8000 8000 255 abc".to_vec(), "cut short"),
        (b"P2 8000 8000 255 1 2 3".to_vec(), "cut short"),
        (b"P5 9000 8000 255 abc".to_vec(), "more than 64000000 pixels"),
        (b"P5 2 1 255 ab\0\0".to_vec(), "more than the 2 pixels"),
        (b"P2 2 1 255 1 2 3".to_vec(), "more than the 2 pixels"),
        (b"P2 2 1 100 1 200".to_vec(), "over the 100"),
        (png(8000, 8000), "damaged"),
        (png(9000, 8000), "more than 64000000 pixels"),
        (png(60_000, 1), "along a side"),
        (bmp(8000, 8000), "cut short"),
        (bmp(4, 2), "more than the 8 pixels"),
        (b"GIF89a".to_vec(), "not a PGM, PNG or BMP"),
    ] {
        let message = refusal(|| image(&bytes));
        assert!(message.contains(cause), "{message} is not {cause}");
    }
}

/// A letter for each pixel: free, unknown or occupied.
fn classes(keys: &str, pixels: &[[u8; 4]]) -> String {
    let map_yaml = MapYaml::parse(&format!("{YAML}{keys}")).unwrap();
    let image = RgbaImage::from_raw(pixels.len() as u32, 1, pixels.concat()).unwrap().into();
    let [occupied, avoided] =
        [false, true].map(|it| cells(&map_yaml.grid(&image, it).unwrap().blocks));
    let class = |x| match (occupied.contains(&[x, 0, 0]), avoided.contains(&[x, 0, 0])) {
        (true, _) => 'o',
        (_, true) => 'u',
        _ => 'f',
    };
    (0..pixels.len() as i32).map(class).collect()
}

#[test]
fn a_pixel_counts_as_its_mode_and_the_thresholds_say() {
    let shades = [0, 10, 89, 90, 101, 205, 206, 255].map(|shade| [shade, shade, shade, 255]);
    for (keys, expected) in [
        ("", "ooouuuff"),
        ("free_thresh: 0.25", "ooouufff"),
        ("occupied_thresh: 1\nfree_thresh: 0", "ouuuuuuf"),
        ("negate: 1", "ffuuuooo"),
        ("negate: true", "ffuuuooo"),
        ("mode: Scale", "ooooooff"),
        ("mode: raw\nnegate: 1", "ffoouuuu"),
    ] {
        assert_eq!(classes(keys, &shades), expected, "{keys}");
    }
    let others = [[255, 0, 0, 255], [255, 255, 0, 255], [255, 255, 255, 254], [0, 0, 0, 0]];
    assert_eq!([classes("", &others), classes("mode: scale", &others)], ["ouuu", "oouu"]);
}

#[test]
fn a_mistake_in_a_maps_yaml_is_refused() {
    for (text, cause) in [
        (YAML.replace("0.5", "0"), "`resolution` must be from"),
        (YAML.replace(", 0.25", ""), "`origin` needs 3 numbers"),
        (YAML.replace("image: a.pgm", ""), "`image` is missing"),
        (format!("{YAML}negat: 1"), "unknown key `negat`"),
        (format!("{YAML}free_thresh: 0.7"), "less than `occupied_thresh`"),
        (format!("{YAML}occupied_thresh: 65"), "from 0 to 1"),
        (format!("{YAML}mode: binary"), "cannot be `binary`"),
    ] {
        let problem = MapYaml::parse(&text).unwrap_err();
        assert!(problem.cause.contains(cause), "{problem:?}");
    }
    assert_eq!(MapYaml::parse(&format!("{YAML}robot: a")), MapYaml::parse(YAML));
}
