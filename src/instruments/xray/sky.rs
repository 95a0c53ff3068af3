//! Whether a planted photon was found, and whether the settings allow it to be.

use feegate_testbench::xray::{Photon, PhotonField};

use super::{Event, FULL_SCALE, Rules, Setup};
use crate::files::picture::Image;

/// How far from a photon's brightest pixel a core may look.
const REACH: usize = 2;

/// Why a photon may be missing, or have another energy, without a fault of the core.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Excuse {
    Loss,
    Mode,
    Library,
    Excluded,
    Saturated,
    Offset,
    HighThreshold,
    LowThreshold,
}

impl Excuse {
    pub fn describe(self) -> &'static str {
        match self {
            Self::Loss => "in data that the core flagged as lost",
            Self::Library => "that match none of `patterns`",
            Self::Mode => "with more pixels than this mode sends",
            Self::Excluded => "on a pixel that is marked as bad",
            Self::Saturated => "clamped to 12 bits, since the bias is high",
            Self::Offset => "where the offsets are not the scene's bias",
            Self::HighThreshold => "with a pixel under the threshold",
            Self::LowThreshold => "beside noise that is over the threshold",
        }
    }
}

/// A frame of the built-in scene, as a core's settings see it.
pub struct Sky<'a, S> {
    pub setup: &'a S,
    pub rules: Rules,
    pub image: &'a Image,
}

impl<S: Setup> Sky<'_, S> {
    pub fn compare(&self, photon: &Photon, parts: &[&Event]) -> Result<(), String> {
        let &Photon { x, y, .. } = photon;
        let planted = i32::from(photon.energy());
        let name = || format!("the photon of {planted} at column {x}, row {y}");
        if !parts.iter().any(|event| (event.x, event.y) == (x, y)) {
            return Err(format!("{} has no event", name()));
        }
        let energy: i32 = parts.iter().map(|event| event.energy).sum();
        let pixels = photon
            .charges
            .len()
            .max(parts.iter().map(|event| event.pixels).sum());
        let noise = i32::from(PhotonField::MOST_NOISE) + self.rules.zero_error;
        if (energy - planted).abs() > pixels as i32 * noise {
            return Err(format!("{} has the energy {energy}", name()));
        }
        Ok(())
    }

    pub fn excuse(&self, photon: &Photon) -> Option<Excuse> {
        if photon.charges.len() > self.rules.most_pixels {
            return Some(Excuse::Mode);
        }
        for &(x, y, _) in &photon.charges {
            let Some(response) = self.setup.response(x, y) else {
                return Some(Excuse::Excluded);
            };
            let value = self.value(x, y)?;
            let must_cross = self.rules.threshold_splits || (x, y) == (photon.x, photon.y);
            if value == i32::from(FULL_SCALE) {
                return Some(Excuse::Saturated);
            } else if response.zero != i32::from(self.setup.scene().bias) {
                return Some(Excuse::Offset);
            } else if must_cross
                && value - response.zero - self.rules.zero_error <= response.threshold
            {
                return Some(Excuse::HighThreshold);
            }
        }
        let near = |at: usize| at.saturating_sub(REACH)..=at + REACH;
        let is_noisy = (near(photon.y).flat_map(|y| near(photon.x).map(move |x| (x, y))))
            .filter(|&place| !photon.charges.iter().any(|&(x, y, _)| (x, y) == place))
            .any(|(x, y)| self.may_cross(x, y));
        (self.rules.threshold_splits && is_noisy)
            .then_some(Excuse::LowThreshold)
            .or(self.rules.has_own_shapes.then_some(Excuse::Library))
    }

    pub fn may_cross(&self, x: usize, y: usize) -> bool {
        self.value(x, y).is_some_and(|value| {
            let response = self.setup.response(x, y);
            response.is_some_and(|it| value - it.zero + self.rules.zero_error > it.threshold)
        })
    }

    /// `None` outside the frame.
    fn value(&self, x: usize, y: usize) -> Option<i32> {
        let row = self.image.pixels.chunks(self.image.width).nth(y)?;
        row.get(x).map(|&value| value.into())
    }
}
