//! A session of the DPU in PLATO's ground-test software, step by step, with shorter waits.

use std::time::Duration;

use feegate_icd::plato::Side;
use feegate_icd::plato::flight::map::{self, Setting};
use feegate_icd::plato::flight::{Header, Mode, SOFT_RESET};
use feegate_icd::plato::packet::Kind;

use super::super::{Entry, entry};
use super::steps::*;
use crate::harness::{Failure, Outcome, Size, expect_eq, expect_that};
use crate::plato::bench::Bench;
use crate::plato::{Connection, LinkEvent, limits};

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(cgse_session)
            .parameters(QUICK_SYNC)
            .clocks(4_500_000)
            .size(Size::Full),
    ]
}

struct Cgse<'a> {
    bench: &'a mut Bench,
    /// Its copy of the 2048 bytes from 0, as words.
    copy: Vec<u32>,
    /// The external pulses so far. Every fourth is long.
    pulses: u32,
}

/// The CCD that a sync read, and how many pixels came.
type Seen = (u8, usize);

impl Cgse<'_> {
    fn get(&self, setting: Setting) -> u32 {
        setting
            .field
            .get(self.copy[setting.register.address as usize / 4])
    }

    /// Reads, writes and reads the word of each field.
    fn command(&mut self, settings: &[(Setting, u32)]) -> Outcome {
        for &(setting, value) in settings {
            let word = &mut self.copy[setting.register.address as usize / 4];
            *word = *word & !setting.field.mask() | setting.field.put(value);
            expect_eq!(self.bench.dpu.set(setting, value)?, value);
        }
        Ok(())
    }

    fn mode(&mut self, mode: Mode) -> Outcome {
        self.command(&[(map::CCD_MODE_CONFIG, mode.into())])
    }

    /// Its command for a full image, whose words are 0x00, 0x08, 0x0C, perhaps 0x10, 0x14 and 0x54.
    /// With no sides it is dump mode.
    fn full_image(
        &mut self,
        first: u32,
        last: u32,
        sides: Option<u32>,
        period: Option<u32>,
    ) -> Outcome {
        let is_dump = u32::from(sides.is_none());
        self.command(&rows(first, last))?;
        self.command(&[
            (map::CCD_READOUT_ORDER, 0xE4),
            (map::N_FINAL_DUMP, 4510 * is_dump),
        ])?;
        if let Some(period) = period {
            self.command(&[(map::INT_SYNC_PERIOD, period)])?;
        }
        self.command(&[
            (map::SENSOR_SEL, sides.unwrap_or(BOTH_SIDES)),
            (map::DIGITISE_EN, 1 - is_dump),
            (map::DG_EN, is_dump),
            (map::SYNC_SEL, period.is_some().into()),
        ])?;
        self.mode(Mode::FullImage)
    }

    /// The rig's limit on clocks ends a wait for something that never comes.
    fn next_event(&mut self) -> Outcome<Option<LinkEvent>> {
        Ok(self
            .bench
            .rig()
            .receive(Duration::MAX)?
            .map(|(_, event)| event))
    }

    fn next_header(&mut self) -> Outcome<Header> {
        let event = self.next_event()?;
        let header = match &event {
            Some(LinkEvent::Packet(packet)) => Header::decode(&packet.bytes),
            _ => None,
        };
        header.ok_or_else(|| Failure::Expectation(format!("{event:?} came, and not a data packet")))
    }

    /// The last flags that its copy of the registers predicts.
    fn last_flags(&self) -> Vec<(Kind, Side)> {
        let sends =
            [1, 2, 5].contains(&self.get(map::CCD_MODE_CONFIG)) && self.get(map::DIGITISE_EN) == 1;
        let kinds = [
            (Kind::Image, self.get(map::V_START) < 4510),
            (Kind::Overscan, self.get(map::V_END) > 4509),
        ];
        let mut flags = Vec::new();
        for (kind, _) in kinds.into_iter().filter(|&(_, is_read)| is_read && sends) {
            for (side, bit) in [(Side::Left, SIDE_E), (Side::Right, SIDE_F)] {
                flags.extend((self.get(map::SENSOR_SEL) & bit != 0).then_some((kind, side)));
            }
        }
        flags
    }

    fn await_sync(&mut self) -> Outcome {
        // It takes the packet after a request for the reply, so no other may have come.
        self.bench.rig().settle()?;
        expect_eq!(self.bench.dpu.take_packets()?.len(), 0);
        expect_eq!(self.bench.dpu.errors().iter().count(), 0);
        if self.bench.rig().next_internal_sync().is_none() {
            self.bench.rig().sync(self.pulses.is_multiple_of(4))?;
            self.pulses += 1;
        }
        let event = self.next_event()?;
        expect_that!(
            matches!(event, Some(LinkEvent::TimeCode(_))),
            "{event:?} came, and not a time-code"
        );
        Ok(())
    }

    fn frame(&mut self) -> Outcome<Seen> {
        self.await_sync()?;
        let synced = self.bench.rig().cycle();
        let first = self.next_header()?;
        expect_eq!((first.kind, first.length), (Kind::Housekeeping, 144));
        expect_eq!(u32::from(first.mode), self.get(map::CCD_MODE_CONFIG));
        let (mut awaited, mut pixels) = (self.last_flags(), 0);
        while !awaited.is_empty() {
            let header = self.next_header()?;
            expect_that!(
                awaited.contains(&(header.kind, header.side)),
                "{header:?} was not predicted"
            );
            awaited.retain(|&flag| !header.last || flag != (header.kind, header.side));
            pixels += usize::from(header.length) / 2;
        }
        let lasted = self.bench.rig().cycle() - synced;
        self.bench.rig().record(&limits::FLIGHT_READOUT, lasted)?;

        self.bench.rig().wait(12 * SHORT_MILLISECOND)?;
        let housekeeping = self.bench.read_words(0x700, 144 / 4)?;
        expect_eq!(
            (housekeeping[33] >> 16, housekeeping[34]),
            (first.frame_counter.into(), 0)
        );
        expect_eq!(self.bench.dpu.set(map::CLEAR_ERROR_FLAG, true)?, 0);
        Ok((first.ccd, pixels))
    }

    /// Four frames, each with this many pixels. Its commands go after the last.
    fn cycle(&mut self, pixels: usize) -> Outcome {
        for ccd in 0..4 {
            expect_eq!(self.frame()?, (ccd, pixels));
        }
        Ok(())
    }
}

fn cgse_session(bench: &mut Bench) -> Outcome {
    let mut cgse = Cgse {
        bench,
        copy: Vec::new(),
        pulses: 3,
    };
    // It waits for a time-code, and discards everything for 4.2 s.
    cgse.await_sync()?;
    cgse.bench.rig().wait(4200 * SHORT_MILLISECOND)?;
    cgse.bench.dpu.take_packets()?;
    cgse.copy = cgse.bench.read_words(0, 2048 / 4)?;
    expect_eq!(cgse.copy[..27], RESET_WORDS);
    // It may write a camera's own values. These shorten the wait for 4510 dumped lines.
    cgse.command(&[
        (map::PARALLEL_TOI_PERIOD, 1),
        (map::PARALLEL_CLK_OVERLAP, 1),
    ])?;
    cgse.mode(Mode::On)?;
    cgse.cycle(0)?;

    cgse.command(&rows(0, 0))?;
    cgse.command(&[
        (map::SENSOR_SEL, SIDE_E),
        (map::DIGITISE_EN, 1),
        (map::SYNC_SEL, 0),
    ])?;
    cgse.mode(Mode::FullImagePattern)?;
    cgse.cycle(2295)?;
    for mode in [Mode::On, Mode::StandBy] {
        cgse.mode(mode)?;
        cgse.cycle(0)?;
    }

    cgse.full_image(0, 0, None, None)?;
    cgse.cycle(0)?;
    cgse.full_image(4509, 4510, Some(BOTH_SIDES), None)?;
    cgse.cycle(4 * 2295)?;

    // The internal sync always reads the order's first CCD, so it rotates the order.
    cgse.full_image(0, 0, None, Some(6250))?;
    for ccd in [0, 1, 2, 3, 0] {
        expect_eq!(cgse.frame()?, (ccd, 0));
        let order = (cgse.get(map::CCD_READOUT_ORDER) as u8).rotate_right(2);
        cgse.command(&[(map::CCD_READOUT_ORDER, order.into())])?;
    }
    // The last internal sync is frame 0, and the next three pulses are short.
    cgse.full_image(0, 0, Some(SIDE_F), None)?;
    cgse.cycle(2295)?;
    cgse.pulses = 0;

    cgse.mode(Mode::StandBy)?;
    cgse.cycle(0)?;
    expect_eq!(cgse.bench.dpu.set(map::CCD_MODE_CONFIG, SOFT_RESET)?, 0);
    cgse.copy = cgse.bench.read_words(0, 2048 / 4)?;
    expect_eq!(cgse.copy[..27], RESET_WORDS);
    cgse.cycle(0)
}
