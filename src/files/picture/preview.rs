//! A PNG of a frame, with its windows outlined.

use std::io::{self, Write};

use super::Image;

const TARGET_WIDTH: usize = 900;
/// Keeps a narrow, tall image from being enlarged into one that no viewer opens.
const MAX_ENLARGED_HEIGHT: usize = 4800;
/// The share of the pixels that are drawn black.
const BLACK_SHARE: f64 = 0.01;
/// Fewer pixels than this above a flat level are events on it, and not an image in a fill.
const LEAST_IMAGE_PIXELS: u64 = 64;

// The palette is the greys from black to white, then two colours.
const WHITE: u8 = 253;
const UNSENT: u8 = 254;
const OUTLINE: u8 = 255;
const UNSENT_COLOUR: [u8; 3] = [30, 38, 56];
const OUTLINE_COLOUR: [u8; 3] = [255, 176, 32];

/// A window, in the pixels of the image.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Outline {
    pub x: usize,
    pub y: usize,
    pub width: usize,
    pub height: usize,
}

/// Draws the image with row 0 at the bottom. `is_sent` has one entry for each pixel.
pub fn write_png(
    out: &mut dyn Write,
    image: &Image,
    is_sent: &[bool],
    outlines: &[Outline],
) -> io::Result<()> {
    let count = image.width.saturating_mul(image.height);
    if count == 0 || image.pixels.len() != count || is_sent.len() != count {
        let reason = format!(
            "{} pixels and {} flags do not make a picture of {} x {}",
            image.pixels.len(),
            is_sent.len(),
            image.width,
            image.height
        );
        return Err(io::Error::new(io::ErrorKind::InvalidInput, reason));
    }
    let mut canvas = Canvas::of(image, is_sent, &stretch(&image.pixels, is_sent));
    for outline in outlines {
        canvas.draw(outline);
    }
    canvas.encode(out)
}

/// Draws an image of counts, which must not be empty, so that a single one shows beside thousands.
pub fn write_counts_png(out: &mut dyn Write, counts: &Image) -> io::Result<()> {
    let most = counts.pixels.iter().copied().fold(1, u16::max);
    let shade = |count: u16| libm::asinh(count.into()) / libm::asinh(most.into());
    let greys: Vec<_> = (0..=most)
        .map(|count| (shade(count) * f64::from(WHITE)).round() as u8)
        .collect();
    Canvas::of(counts, &vec![true; counts.pixels.len()], &greys).encode(out)
}

/// Palette indices, the bottom row first.
struct Canvas {
    zoom: usize,
    width: usize,
    rows: Vec<Vec<u8>>,
}

impl Canvas {
    fn of(image: &Image, is_sent: &[bool], greys: &[u8]) -> Self {
        let zoom = ((TARGET_WIDTH + image.width / 2) / image.width)
            .min(MAX_ENLARGED_HEIGHT / image.height)
            .max(1);
        let mut rows = Vec::new();
        for (pixels, is_sent) in (image.pixels.chunks(image.width)).zip(is_sent.chunks(image.width))
        {
            let row = pixels.iter().zip(is_sent).flat_map(|(&pixel, &is_sent)| {
                let colour = if is_sent {
                    greys[usize::from(pixel)]
                } else {
                    UNSENT
                };
                std::iter::repeat_n(colour, zoom)
            });
            rows.extend(std::iter::repeat_n(row.collect(), zoom));
        }
        Self {
            zoom,
            width: image.width * zoom,
            rows,
        }
    }

    /// A line around the window that covers none of its pixels.
    fn draw(&mut self, outline: &Outline) {
        let thickness = if self.zoom < 4 { 1 } else { 2 };
        let spans = |start: usize, length: usize, limit: usize| {
            let [from, to] =
                [start, start.saturating_add(length)].map(|n| n.saturating_mul(self.zoom));
            let outer = from.saturating_sub(thickness)..to.saturating_add(thickness).min(limit);
            (from..to, outer)
        };
        let (inner_x, outer_x) = spans(outline.x, outline.width, self.width);
        let (inner_y, outer_y) = spans(outline.y, outline.height, self.rows.len());
        for y in outer_y {
            for x in outer_x.clone() {
                if !(inner_x.contains(&x) && inner_y.contains(&y)) {
                    self.rows[y][x] = OUTLINE;
                }
            }
        }
    }

    fn encode(&self, out: &mut dyn Write) -> io::Result<()> {
        let greys =
            (0..=WHITE).map(|index| [(usize::from(index) * 255 / usize::from(WHITE)) as u8; 3]);
        let palette: Vec<_> = greys
            .chain([UNSENT_COLOUR, OUTLINE_COLOUR])
            .flatten()
            .collect();
        let mut encoder = png::Encoder::new(out, self.width as u32, self.rows.len() as u32);
        encoder.set_color(png::ColorType::Indexed);
        encoder.set_palette(palette);
        // Filters predict a value from its neighbours, which only hurts on noise.
        encoder.set_filter(png::Filter::NoFilter);
        let top_first: Vec<_> = self.rows.iter().rev().map(Vec::as_slice).collect();
        let mut writer = encoder.write_header()?;
        writer.write_image_data(&top_first.concat())?;
        Ok(writer.finish()?)
    }
}

/// How many pixels have each value or a lower one.
struct Ranks(Vec<u64>);

impl Ranks {
    fn of(pixels: &[u16], is_sent: &[bool]) -> Self {
        let mut at_or_below = vec![0_u64; 1 << 16];
        for (&pixel, &is_sent) in pixels.iter().zip(is_sent) {
            at_or_below[usize::from(pixel)] += u64::from(is_sent);
        }
        let mut total = 0;
        for count in &mut at_or_below {
            total += *count;
            *count = total;
        }
        Self(at_or_below)
    }

    fn total(&self) -> u64 {
        self.0[usize::from(u16::MAX)]
    }

    fn quantile(&self, share: f64) -> f64 {
        let rank = (self.total() as f64 * share).ceil() as u64;
        self.0.partition_point(|&count| count < rank) as f64
    }

    /// Leaves out what fills the frame round a small image: 0, or a bias far under its sky.
    fn without_fill(self) -> Self {
        let lowest = self.0.partition_point(|&count| count == 0);
        let fill = lowest as f64;
        if fill != self.quantile(BLACK_SHARE) {
            return self;
        }
        let filled = self.0[lowest];
        let rest = Self((self.0.iter().map(|count| count.saturating_sub(filled))).collect());
        let [low, middle, top] = [BLACK_SHARE, 0.5, 1.0].map(|share| rest.quantile(share));
        let is_apart = lowest == 0 || low - fill > 3.0 * (middle - low).max(1.0);
        if is_apart && top > low && rest.total() >= LEAST_IMAGE_PIXELS {
            rest
        } else {
            self
        }
    }
}

/// The grey for each pixel value: linear through the noise, logarithmic through the stars.
fn stretch(pixels: &[u16], is_sent: &[bool]) -> Vec<u8> {
    let ranks = Ranks::of(pixels, is_sent).without_fill();
    let quantile = |share| ranks.quantile(share);
    let black = quantile(BLACK_SHARE);
    // On a nearly blank frame, the few bright pixels are all there is to show.
    let white = [0.9995, 1.0]
        .map(quantile)
        .into_iter()
        .find(|&white| white > black);
    let Some(white) = white else {
        return vec![WHITE / 2; 1 << 16];
    };
    // The background stays dark even where it stands far above the prescan.
    let knee = (3.0 * (quantile(0.25) - black)).max((white - black) / 1000.0);
    let curve = |value: f64| libm::asinh((value - black) / knee);
    (0..=u16::MAX)
        .map(|value| (curve(value.into()) / curve(white)).clamp(0.0, 1.0))
        .map(|shade| (shade * f64::from(WHITE)).round() as u8)
        .collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    /// The rows of palette indices, from the top.
    fn drawn(image: &Image, is_sent: &[bool], outlines: &[Outline]) -> Vec<Vec<u8>> {
        let mut file = Vec::new();
        write_png(&mut file, image, is_sent, outlines).unwrap();
        let mut reader = png::Decoder::new(io::Cursor::new(file))
            .read_info()
            .unwrap();
        let mut indices = vec![0; reader.output_buffer_size().unwrap()];
        let width = reader.next_frame(&mut indices).unwrap().line_size;
        indices.chunks(width).map(<[u8]>::to_vec).collect()
    }

    fn flat(width: usize, height: usize) -> Image {
        Image {
            width,
            height,
            pixels: vec![5; width * height],
        }
    }

    #[test]
    fn row_0_is_at_the_bottom_and_only_sent_pixels_set_the_stretch() {
        let image = Image {
            pixels: vec![100, 200, 110, 60_000],
            ..flat(2, 2)
        };
        let rows = drawn(&image, &[true, true, true, false], &[]);
        assert_eq!((rows.len(), rows[0].len()), (900, 900));
        assert_eq!(
            [rows[899][0], rows[899][899], rows[0][899]],
            [0, WHITE, UNSENT]
        );
        assert!(rows[0][0] > WHITE / 2, "a tenth of the range is lifted");
    }

    #[test]
    fn the_fill_round_a_small_image_does_not_set_the_stretch() {
        let sky: Vec<u16> = (0..400).map(|at| 1000 + at % 7).chain([4000]).collect();
        let greys = |pixels: &[u16]| stretch(pixels, &vec![true; pixels.len()]);
        for fill in [0, 100] {
            let filled = [sky.clone(), vec![fill; 100_000]].concat();
            assert!(greys(&filled) == greys(&sky), "{fill}");
        }
        let events = [vec![1000, 3000], vec![0; 1000]].concat();
        assert!(greys(&events)[1000] > WHITE / 2);
    }

    #[test]
    fn an_outline_lies_just_outside_its_window() {
        let outlines = [(1, 1), (usize::MAX, 0)].map(|(x, y)| Outline {
            x,
            y,
            width: 1,
            height: 1,
        });
        let rows = drawn(&flat(3, 3), &[false; 9], &outlines);
        let outlined: Vec<_> = (0..900).filter(|&x| rows[450][x] == OUTLINE).collect();
        assert_eq!(outlined, [298, 299, 600, 601]);
    }

    #[test]
    fn a_tall_image_is_not_enlarged() {
        assert_eq!(drawn(&flat(2, 4510), &[true; 9020], &[]).len(), 4510);
    }

    #[test]
    fn an_empty_image_is_refused() {
        let error = write_png(&mut Vec::new(), &flat(0, 3), &[], &[]).unwrap_err();
        assert_eq!(error.kind(), io::ErrorKind::InvalidInput);
    }
}
