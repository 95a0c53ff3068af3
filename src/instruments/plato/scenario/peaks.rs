//! Finding the stars in a user's image.

use std::cmp::Reverse;

use crate::files::picture::Image;

/// The columns and rows of the highest peaks, brightest first. A peak is above the median, and
/// not within `reach` columns and rows of a brighter one that was taken.
pub fn brightest(image: &Image, reach: [usize; 2], count: usize) -> Vec<[usize; 2]> {
    let mut peaks = peaks(image);
    peaks.sort_by_key(|&(value, _)| Reverse(value));
    let mut is_covered = vec![false; image.pixels.len()];
    let apart = peaks.into_iter().filter_map(|(_, centre)| {
        let centre = centre as usize;
        if is_covered[centre] {
            return None;
        }
        around(image, centre, reach).for_each(|at| is_covered[at] = true);
        Some([centre % image.width, centre / image.width])
    });
    apart.take(count).collect()
}

/// The value and the middle of each patch of equal pixels that has no higher neighbour. A
/// saturated star is one such patch.
fn peaks(image: &Image) -> Vec<(u16, u32)> {
    let Image { width, pixels, .. } = image;
    let Some(background) = median(pixels) else {
        return Vec::new();
    };
    let mut is_seen = vec![false; pixels.len()];
    let (mut peaks, mut waiting) = (Vec::new(), Vec::new());
    for (first, &value) in pixels.iter().enumerate() {
        if value <= background || std::mem::replace(&mut is_seen[first], true) {
            continue;
        }
        let (mut size, mut columns, mut rows, mut is_top) = (0, 0, 0, true);
        waiting.push(first);
        while let Some(at) = waiting.pop() {
            (size, columns, rows) = (size + 1, columns + at % width, rows + at / width);
            for next in around(image, at, [1, 1]) {
                is_top &= pixels[next] <= value;
                if pixels[next] == value && !std::mem::replace(&mut is_seen[next], true) {
                    waiting.push(next);
                }
            }
        }
        if is_top {
            peaks.push((value, (rows / size * width + columns / size) as u32));
        }
    }
    peaks
}

fn median(pixels: &[u16]) -> Option<u16> {
    let middle = pixels.len().checked_sub(1)? / 2;
    Some(*pixels.to_vec().select_nth_unstable(middle).1)
}

/// The places within `reach` columns and rows of one.
fn around(image: &Image, at: usize, reach: [usize; 2]) -> impl Iterator<Item = usize> {
    let span = |centre: usize, reach: usize, length: usize| {
        centre.saturating_sub(reach)..length.min(centre + reach + 1)
    };
    let width = image.width;
    let columns = span(at % width, reach[0], width);
    span(at / width, reach[1], image.height)
        .flat_map(move |row| row * width + columns.start..row * width + columns.end)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_saturated_star_and_a_ragged_one_each_count_once() {
        let mut pixels = vec![10; 20 * 9];
        let mut put = |x: usize, y: usize, value| pixels[y * 20 + x] = value;
        (1..8).for_each(|x| put(x, 2, 65535));
        for (x, value) in [(12, 800), (13, 700), (14, 900), (19, 20)] {
            put(x, 6, value);
        }
        let image = Image {
            width: 20,
            height: 9,
            pixels,
        };
        assert_eq!(brightest(&image, [2, 2], 9), [[4, 2], [14, 6], [19, 6]]);
        assert_eq!(brightest(&image, [1, 1], 3), [[4, 2], [14, 6], [12, 6]]);
    }
}
