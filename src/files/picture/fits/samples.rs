//! Stored samples to 16-bit pixels, with an account of what that loses.

use anyhow::Result;

use super::header::Header;

/// Rounding spoils an image whose values are all below this.
const FAINT: f64 = 16.0;
/// A suggested scale brings the values within this, which every core takes.
const TWELVE_BITS: f64 = 4095.0;

/// What a user multiplies an image's values by, before they are rounded.
#[derive(Clone, Copy)]
pub struct Scale {
    pub factor: f64,
    /// What the user writes before the factor, for a warning to show.
    pub setting: &'static str,
}

impl Scale {
    /// The error ends a sentence about the text.
    pub fn parse_factor(text: &str) -> Result<f64, &'static str> {
        let factor = text.parse().ok();
        (factor.filter(|&factor: &f64| factor.is_finite() && factor > 0.0))
            .ok_or("must be a number above 0, such as 1000 or 2.5e15")
    }
}

pub struct Converter {
    user: Scale,
    scale: f64,
    zero: f64,
    /// BZERO where integer arithmetic applies. An `f64` would lose the low bits of unsigned
    /// 64-bit samples, which are stored less 2^63.
    whole_zero: Option<i128>,
    blank: Option<i64>,
    below: usize,
    above: usize,
    undefined: usize,
    /// Of the finite values, before the user's scale.
    least: f64,
    most: f64,
    /// The values that were not whole, and those of them that became 0.
    rounded: usize,
    vanished: usize,
}

impl Converter {
    /// `bitpix` is that of the image, which for a compressed one is not the header's BITPIX.
    pub fn new(header: &Header, bitpix: i8, user: Scale) -> Result<Self> {
        let scale = header.real("BSCALE")?.unwrap_or(1.0);
        let zero = header.real("BZERO")?.unwrap_or(0.0);
        let blank = if bitpix > 0 {
            header
                .integer("ZBLANK")?
                .or(header.integer("BLANK").unwrap_or(None))
        } else {
            None
        };
        Ok(Self {
            user,
            scale,
            zero,
            whole_zero: (scale == 1.0 && zero.fract() == 0.0).then_some(zero as i128),
            blank,
            below: 0,
            above: 0,
            undefined: 0,
            least: f64::INFINITY,
            most: f64::NEG_INFINITY,
            rounded: 0,
            vanished: 0,
        })
    }

    /// Appends the pixels of big-endian samples.
    pub fn extend(&mut self, pixels: &mut Vec<u16>, bytes: &[u8], bitpix: i8) {
        macro_rules! convert {
            ($stored:ty, $method:ident) => {
                pixels.extend(
                    (bytes.as_chunks().0.iter())
                        .map(|&sample| self.$method(<$stored>::from_be_bytes(sample).into())),
                )
            };
        }
        match bitpix {
            8 => convert!(u8, integer),
            16 => convert!(i16, integer),
            32 => convert!(i32, integer),
            64 => convert!(i64, integer),
            -32 => convert!(f32, real),
            _ => convert!(f64, real),
        }
    }

    pub fn integer(&mut self, stored: i64) -> u16 {
        if self.blank == Some(stored) {
            return self.clamp(f64::NAN);
        }
        match self.whole_zero {
            Some(zero) => {
                let value = zero.saturating_add(stored.into());
                // From 64 bits, the conversion is one instruction.
                self.pixel(i64::try_from(value).map_or_else(|_| value as f64, |value| value as f64))
            }
            None => self.real(stored as f64),
        }
    }

    pub fn real(&mut self, stored: f64) -> u16 {
        self.pixel(stored * self.scale + self.zero)
    }

    fn pixel(&mut self, value: f64) -> u16 {
        if value.is_finite() {
            (self.least, self.most) = (self.least.min(value), self.most.max(value));
        }
        let scaled = value * self.user.factor;
        if f64::from(scaled as u16) == scaled {
            return scaled as u16;
        }
        let whole = scaled.round();
        self.rounded += usize::from((whole - scaled).abs() > 0.0);
        self.vanished += usize::from(whole == 0.0);
        self.clamp(whole)
    }

    fn clamp(&mut self, value: f64) -> u16 {
        self.undefined += usize::from(value.is_nan());
        self.below += usize::from(value < 0.0);
        self.above += usize::from(value > f64::from(u16::MAX));
        // The cast saturates, and makes NaN 0.
        value as u16
    }

    pub fn warnings(&self, pixels: usize) -> impl Iterator<Item = String> {
        (self.range_warning(pixels).into_iter()).chain(self.clamp_warning(pixels))
    }

    /// For values that are not counts, such as fluxes or shares of 1.
    fn range_warning(&self, pixels: usize) -> Option<String> {
        let Scale { factor, setting } = self.user;
        let peak = self.most.max(-self.least);
        let is_faint = self.rounded > 0 && peak * factor < FAINT;
        // The wings of a bright star vanish at any scale that its peak allows.
        let has_vanished = 2 * self.vanished > pixels && 10.0 * peak * factor <= TWELVE_BITS;
        let fate = if is_faint || has_vanished {
            "rounding to whole counts loses most of the image"
        } else if 2 * self.above > pixels && peak > 0.0 {
            "most are too large for 16 bits"
        } else {
            return None;
        };
        let exponent = (TWELVE_BITS.log10() - peak.log10()).floor();
        let [least, most] = [self.least, self.most].map(short);
        Some(format!(
            "the values run from {least} to {most}, and {fate}; multiply them with \
             `{setting}1e{exponent}`"
        ))
    }

    fn clamp_warning(&self, pixels: usize) -> Option<String> {
        let kinds: Vec<_> = [
            (self.below, "below 0 became 0"),
            (self.above, "above 65535 became 65535"),
            (self.undefined, "NaN or BLANK became 0"),
        ]
        .iter()
        .filter(|(count, _)| *count > 0)
        .map(|(count, fate)| format!("{count} {fate}"))
        .collect();
        let clamped = self.below + self.above + self.undefined;
        (clamped > 0).then(|| format!("clamped {clamped} of {pixels} pixels: {}", kinds.join(", ")))
    }
}

/// To three digits or so.
fn short(value: f64) -> String {
    if value == 0.0 || (0.1..1e6).contains(&value.abs()) {
        ((value * 1000.0).round() / 1000.0).to_string()
    } else {
        format!("{value:.2e}")
    }
}
