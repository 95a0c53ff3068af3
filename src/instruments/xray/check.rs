//! Holds what a core sent to the scene that it saw.

use std::collections::BTreeMap;

use feegate_testbench::xray::Photon;

use super::sky::{Excuse, Sky};
use super::{Event, Exposure, FULL_SCALE, Frame, Histogram, Picture, Scene, Setup};
use crate::files::picture::Image;
use crate::job::Progress;

/// What has been checked in a run.
#[derive(Default)]
pub struct Tally {
    events: Option<usize>,
    pixels: usize,
    photons: usize,
    excused: BTreeMap<Excuse, usize>,
    from_noise: usize,
    is_crowded: bool,
    /// The scene's count of each value since the latest histogram.
    counts: BTreeMap<u16, u64>,
}

impl Tally {
    /// Checks the frames of one readout, and says what they held.
    pub fn check<R>(
        &mut self,
        setup: &impl Setup,
        exposure: &Exposure,
        frames: &[Frame<R>],
    ) -> Result<String, String> {
        let has_loss = frames.is_empty() || frames.iter().any(|frame| frame.has_loss);
        let Some(rules) = setup.rules() else {
            return match frames.last().filter(|_| !has_loss) {
                None => Ok("not checked, since the core lost data".into()),
                Some(frame) => match &frame.contents.picture {
                    Some(picture) => self.check_picture(picture, &exposure.image),
                    None => {
                        self.check_histogram(frame.contents.histogram.as_ref(), &exposure.image)
                    }
                },
            };
        };
        let events: Vec<_> = frames.iter().flat_map(|it| &it.contents.events).collect();
        *self.events.get_or_insert(0) += events.len();
        let Some(photons) = &exposure.photons else {
            return Ok(format!("{} events", events.len()));
        };
        self.is_crowded |= Some(photons.len()) < setup.scene().photons();
        let sky = Sky {
            setup,
            rules,
            image: &exposure.image,
        };
        let found = self.check_photons(&sky, photons, &events, has_loss)?;
        Ok(format!(
            "{} events, {found} of {} photons found",
            events.len(),
            photons.len()
        ))
    }

    /// What passed. What is excused goes out as warnings.
    pub fn describe(&self, scene: &Scene, progress: &Progress) -> String {
        let Some(events) = self.events else {
            return format!("{} pixels checked", self.pixels);
        };
        let Some(asked) = scene.photons() else {
            return format!("{events} events");
        };
        if self.is_crowded {
            progress.warn(&format!(
                "a frame has no room for {asked} photons apart; it has fewer"
            ));
        }
        if self.from_noise > 0 {
            let count = self.from_noise;
            progress.warn(&format!(
                "{count} events are noise that is over the threshold"
            ));
        }
        for (excuse, count) in &self.excused {
            progress.say(&format!(
                "not found as planted: {count} photons {}",
                excuse.describe()
            ));
        }
        let (all, excused) = (self.photons, self.excused.values().sum::<usize>());
        format!(
            "{events} events, {} of {all} photons found with their position and energy",
            all - excused
        )
    }

    fn check_photons(
        &mut self,
        sky: &Sky<impl Setup>,
        photons: &[Photon],
        events: &[&Event],
        has_loss: bool,
    ) -> Result<usize, String> {
        let mut unclaimed = BTreeMap::new();
        for &event in events {
            if unclaimed.insert((event.x, event.y), event).is_some() {
                return Err(format!(
                    "two events are at column {}, row {}",
                    event.x, event.y
                ));
            }
        }
        let mut found = 0;
        for photon in photons {
            // Some modes send a photon as an event for each of its pixels or rows.
            let parts: Vec<_> = (photon.charges.iter())
                .filter_map(|&(x, y, _)| unclaimed.remove(&(x, y)))
                .collect();
            let Err(problem) = sky.compare(photon, &parts) else {
                found += 1;
                continue;
            };
            let excuse = sky.excuse(photon).or(has_loss.then_some(Excuse::Loss));
            *self.excused.entry(excuse.ok_or(problem)?).or_default() += 1;
        }
        if let Some((x, y)) = unclaimed.keys().find(|&&(x, y)| !sky.may_cross(x, y)) {
            return Err(format!(
                "the event at column {x}, row {y} is no photon and no noise"
            ));
        }
        self.from_noise += unclaimed.len();
        self.photons += photons.len();
        Ok(found)
    }

    fn check_picture(&mut self, picture: &Picture, scene: &Image) -> Result<String, String> {
        let Image {
            width,
            height,
            pixels,
        } = &picture.image;
        if (*width, *height) != (scene.width, scene.height) || picture.is_sent.contains(&false) {
            return Err("the frame does not have the pixels of the scene".into());
        }
        if let Some(at) = pixels.iter().zip(&scene.pixels).position(|(a, b)| a != b) {
            return Err(format!(
                "column {}, row {} is {}, but should be {}",
                at % width,
                at / width,
                pixels[at],
                scene.pixels[at]
            ));
        }
        self.pixels += pixels.len();
        Ok(format!("{} pixels", pixels.len()))
    }

    fn check_histogram(
        &mut self,
        sent: Option<&Histogram>,
        scene: &Image,
    ) -> Result<String, String> {
        for &value in &scene.pixels {
            *self.counts.entry(value).or_default() += 1;
        }
        let Some(histogram) = sent else {
            return Ok("added to the histogram".into());
        };
        let mut pixels = 0;
        for value in 0..=FULL_SCALE {
            let nodes = histogram.nodes.iter();
            let counted: u64 = nodes
                .map(|node| u64::from(node.1[usize::from(value)]))
                .sum();
            let expected = self.counts.remove(&value).unwrap_or(0);
            if counted != expected {
                return Err(format!(
                    "the histogram has {counted} pixels of {value}, not {expected}"
                ));
            }
            pixels += counted as usize;
        }
        self.pixels += pixels;
        Ok(format!("a histogram of {pixels} pixels"))
    }
}
