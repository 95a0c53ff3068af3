//! Stored samples to 16-bit pixels, with a count of those that do not fit.

use anyhow::Result;

use super::header::Header;

pub struct Converter {
    scale: f64,
    zero: f64,
    /// BZERO where integer arithmetic applies. An `f64` would lose the low bits of unsigned
    /// 64-bit samples, which are stored less 2^63.
    whole_zero: Option<i128>,
    blank: Option<i64>,
    below: usize,
    above: usize,
    undefined: usize,
}

impl Converter {
    /// `bitpix` is that of the image, which for a compressed one is not the header's BITPIX.
    pub fn new(header: &Header, bitpix: i8) -> Result<Self> {
        let scale = header.real("BSCALE")?.unwrap_or(1.0);
        let zero = header.real("BZERO")?.unwrap_or(0.0);
        let blank = if bitpix > 0 {
            header.integer("ZBLANK")?.or(header.integer("BLANK")?)
        } else {
            None
        };
        Ok(Self {
            scale,
            zero,
            whole_zero: (scale == 1.0 && zero.fract() == 0.0).then_some(zero as i128),
            blank,
            below: 0,
            above: 0,
            undefined: 0,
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
                u16::try_from(value).unwrap_or_else(|_| self.clamp(value as f64))
            }
            None => self.real(stored as f64),
        }
    }

    fn real(&mut self, stored: f64) -> u16 {
        self.clamp((stored * self.scale + self.zero).round())
    }

    fn clamp(&mut self, value: f64) -> u16 {
        self.undefined += usize::from(value.is_nan());
        self.below += usize::from(value < 0.0);
        self.above += usize::from(value > f64::from(u16::MAX));
        // The cast saturates, and makes NaN 0.
        value as u16
    }

    pub fn warning(&self, pixels: usize) -> Option<String> {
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
