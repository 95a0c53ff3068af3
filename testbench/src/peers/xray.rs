//! A seeded X-ray sky whose photons are known, for the X-ray cores.

use rand::{Rng, SeedableRng};
use rand_chacha::ChaCha8Rng;

/// No photon's brightest pixel is nearer to another's, so each has its 5 × 5 pixels to itself.
const SPACING: usize = 4;
/// The places tried for a photon, before the frame counts as full.
const TRIES: usize = 100;
/// The energies of the spectrum's lines, in counts.
const LINES: [u16; 3] = [900, 1600, 2400];

/// A point source inside a shell, over an even background.
#[derive(Clone, Copy, Debug)]
pub struct PhotonField {
    /// Decides every photon and all noise.
    pub seed: u64,
    /// The columns of a frame.
    pub width: usize,
    /// Its rows.
    pub height: usize,
    /// In each frame, if they fit.
    pub photons: usize,
}

/// One photon, in one to four pixels of a square.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub struct Photon {
    /// The column of its brightest pixel.
    pub x: usize,
    /// The row of that pixel.
    pub y: usize,
    /// The column, row and charge of each of its pixels, the brightest first.
    pub charges: Vec<(usize, usize, u16)>,
}

/// One frame of a [`PhotonField`].
#[derive(Clone, Debug)]
#[non_exhaustive]
pub struct Exposure {
    /// In the order in which their brightest pixels are read.
    pub photons: Vec<Photon>,
    /// Charge and noise without any bias, by rows and then columns.
    pub signal: Vec<i16>,
}

impl Photon {
    /// The least charge in a pixel. The brightest has at least as much more than any other.
    pub const LEAST_CHARGE: u16 = 100;

    /// The sum of its charges.
    pub fn energy(&self) -> u16 {
        self.charges.iter().map(|charge| charge.2).sum()
    }
}

impl PhotonField {
    /// The noise never exceeds this, in either direction. Its deviation is 2.8 counts.
    pub const MOST_NOISE: i16 = 16;

    /// The frame with this number.
    pub fn exposure(&self, frame: u64) -> Exposure {
        let mut random = ChaCha8Rng::seed_from_u64(self.seed);
        random.set_stream(frame);
        let mut signal: Vec<_> = (0..self.width * self.height)
            .map(|_| random.random::<u32>().count_ones() as i16 - Self::MOST_NOISE)
            .collect();
        let mut is_taken = vec![false; signal.len()];
        let mut photons = Vec::new();
        while photons.len() < self.photons
            && let Some((x, y)) = (0..TRIES)
                .filter_map(|_| self.place(&mut random))
                .find(|(x, y)| !is_taken[y * self.width + x])
        {
            let near = |at: usize, end| at.saturating_sub(SPACING - 1)..(at + SPACING).min(end);
            for row in near(y, self.height) {
                is_taken[row * self.width..][near(x, self.width)].fill(true);
            }
            photons.push(self.photon(x, y, &mut random));
        }
        for &(x, y, charge) in photons.iter().flat_map(|photon| &photon.charges) {
            signal[y * self.width + x] += charge as i16;
        }
        photons.sort_by_key(|photon| (photon.y, photon.x));
        Exposure { photons, signal }
    }

    /// `None` if the point drawn is not on its shape. Integers keep it the same on any machine.
    fn place(&self, random: &mut ChaCha8Rng) -> Option<(usize, usize)> {
        const SPAN: i64 = 1 << 16;
        let mut draw = |terms| {
            (0..terms)
                .map(|_| random.random_range(0..SPAN))
                .sum::<i64>()
                / terms
        };
        let (shape, terms) = match draw(1) % 16 {
            0 => (0..i64::MAX, 256),
            1..4 => (0..i64::MAX, 1),
            _ => ((SPAN / 4).pow(2)..(SPAN / 3).pow(2), 1),
        };
        let [x, y] = [draw(terms), draw(terms)];
        let scale = |at: i64, side: usize| (at * side as i64 / SPAN) as usize;
        let distance = (x - SPAN / 2).pow(2) + (y - SPAN / 2).pow(2);
        (shape.contains(&distance) && self.width * self.height > 0)
            .then(|| (scale(x, self.width), scale(y, self.height)))
    }

    fn photon(&self, x: usize, y: usize, random: &mut ChaCha8Rng) -> Photon {
        let mut beside = |at: usize, end| {
            let step = [-1, 1, 0, 0, 0][random.random_range(0..5)];
            (at.checked_add_signed(step)).filter(|&other| other != at && other < end)
        };
        let (column, row) = (beside(x, self.width), beside(y, self.height));
        let corner = column.zip(row).filter(|_| random.random());
        let others = [column.map(|x| (x, y)), row.map(|y| (x, y)), corner];
        let energy = LINES[random.random_range(0..LINES.len())];
        let shares = Photon::LEAST_CHARGE..=(energy - Photon::LEAST_CHARGE) / 4;
        let mut charges: Vec<_> = (others.into_iter().flatten())
            .map(|(x, y)| (x, y, random.random_range(shares.clone())))
            .collect();
        let shared: u16 = charges.iter().map(|charge| charge.2).sum();
        charges.insert(0, (x, y, energy - shared));
        Photon { x, y, charges }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn photons_are_isolated_and_the_signal_is_their_charge_and_bounded_noise() {
        let field = PhotonField {
            seed: 1,
            width: 200,
            height: 150,
            photons: 400,
        };
        let Exposure {
            photons,
            mut signal,
        } = field.exposure(3);
        assert_eq!(photons.len(), 400);
        assert_eq!(photons, field.exposure(3).photons);
        assert_ne!(photons, field.exposure(4).photons);
        for (index, photon) in photons.iter().enumerate() {
            assert!(LINES.contains(&photon.energy()));
            for other in &photons[..index] {
                assert!(photon.x.abs_diff(other.x).max(photon.y.abs_diff(other.y)) >= SPACING);
            }
            for &(x, y, charge) in &photon.charges {
                signal[y * field.width + x] -= charge as i16;
            }
            for other in &photon.charges[1..] {
                assert!(other.2 + Photon::LEAST_CHARGE <= photon.charges[0].2);
            }
        }
        assert!(
            signal
                .iter()
                .all(|noise| noise.abs() <= PhotonField::MOST_NOISE)
        );
        assert!((1..=4).all(|size| photons.iter().any(|photon| photon.charges.len() == size)));
    }

    #[test]
    fn a_full_frame_takes_fewer_photons() {
        let photons = |side| {
            let field = PhotonField {
                seed: 1,
                width: side,
                height: side,
                photons: usize::MAX,
            };
            field.exposure(0).photons.len()
        };
        assert_eq!([0, 1, 4].map(photons), [0, 1, 1]);
    }
}
