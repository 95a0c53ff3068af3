//! Random windows against a slow reading of the rules, and random bytes against the RMAP target.

use feegate_icd::plato::list::{x_word, y_word};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::{Camera, Mode, Side, map};
use feegate_icd::rmap::{Reply, Request};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::Fee;
use proptest::collection::vec;
use proptest::prelude::*;
use proptest::sample::select;

use crate::dpu::{CAMERAS, Dpu, data_packets, halves};

/// The kind, side, last flag and pixels of a packet.
type Content = (Kind, Side, bool, Vec<u16>);

#[derive(Debug)]
struct Setup {
    camera: Camera,
    rows: u32,
    columns: u32,
    height: u32,
    width: u32,
    overscan: u32,
    packet_pixels: u32,
    /// Row, column and side.
    windows: Vec<(u32, u32, Side)>,
}

prop_compose! {
    fn setups()(
        camera in select(&CAMERAS[..]),
        (rows, columns) in (1..40u32, 1..150u32),
        (height, width) in (2..=32u32, 2..=32u32),
        overscan in 0..=3u32,
        packet_pixels in 16..=59u32,
        windows in vec((0..44u32, 0..155u32, select(&Side::BOTH[..])), 0..30),
    ) -> Setup {
        Setup { camera, rows, columns, height, width, overscan, packet_pixels, windows }
    }
}

impl Setup {
    fn by_the_model(&self) -> Vec<Content> {
        let mut windows = self.windows.clone();
        if self.camera == Camera::Normal {
            windows.sort_by_key(|&(row, ..)| row);
        }
        let list: Vec<u16> = windows
            .into_iter()
            .flat_map(|(row, column, side)| match self.camera {
                Camera::Normal => [y_word(row), x_word(side, column)],
                Camera::Fast => [x_word(side, column), y_word(row)],
            })
            .collect();
        let mut fee = Fee::new(self.camera);
        fee.set(map::GEOMETRY, halves(self.rows, self.columns));
        fee.set(map::WINDOW_SIZE, halves(self.height, self.width));
        fee.set(map::OVERSCAN, self.overscan);
        fee.set(map::PACKET_LENGTH, 10 + 2 * self.packet_pixels);
        fee.load_list(0, &list);
        data_packets(&fee.start(Mode::Windowing), 0)
            .into_iter()
            .map(|(header, pixels)| (header.kind, header.side, header.last, pixels))
            .collect()
    }

    fn selects(&self, side: Side, row: u32, column: u32) -> bool {
        let mut in_column = self.windows.iter().filter(|&&(y, x, window_side)| {
            window_side == side && y < self.rows && (x..x + self.width).contains(&column)
        });
        if row < self.rows {
            in_column.any(|&(y, ..)| (y..y + self.height).contains(&row))
        } else {
            self.camera == Camera::Normal || in_column.next().is_some()
        }
    }

    fn pixel_by_pixel(&self) -> Vec<Content> {
        let mut released = Vec::new();
        for (kind, rows) in [
            (Kind::Image, 0..self.rows),
            (Kind::Overscan, self.rows..self.rows + self.overscan),
        ] {
            let mut filling = Side::BOTH.map(|side| (side, Vec::new()));
            for (row, column) in rows.flat_map(|row| (0..self.columns).map(move |at| (row, at))) {
                for (side, pixels) in &mut filling {
                    if !self.selects(*side, row, column) {
                        continue;
                    }
                    if pixels.len() == self.packet_pixels as usize {
                        released.push((kind, *side, false, std::mem::take(pixels)));
                    }
                    pixels.push((row << 8 | column) as u16);
                }
            }
            let remainders = filling.into_iter().filter(|(_, pixels)| !pixels.is_empty());
            released.extend(remainders.map(|(side, pixels)| (kind, side, true, pixels)));
        }
        released
    }
}

prop_compose! {
    /// Requests with a good header CRC, near the borders of the areas, perhaps cut short.
    fn requests()(
        instruction in select(&[0x4C, 0x6C, 0x7C][..]),
        area in select(&[0, 0x100, 0x700, 0x7F_FFF0, 0x80_0FF0, 0x8F_FFF0, 0xFFFF_FFB0u32][..]),
        (offset, words) in (0..20u32, 0..4u32),
        bytes in vec(any::<u8>(), 12),
        cut in prop_oneof![Just(usize::MAX), 1..30usize],
        eep in proptest::bool::weighted(0.1),
    ) -> Packet {
        let data = &bytes[..4 * words as usize];
        let write = feegate_icd::plato::request::unverified_write(area + 4 * offset, data);
        let mut bytes = Request { instruction, ..write }.encode();
        bytes.truncate(cut);
        if eep { Packet::eep(bytes) } else { Packet::eop(bytes) }
    }
}

proptest! {
    #[test]
    fn packets_are_those_of_clocking_each_pixel(setup in setups()) {
        prop_assert_eq!(setup.by_the_model(), setup.pixel_by_pixel());
    }

    #[test]
    fn every_packet_succeeds_or_is_counted(
        camera in select(&CAMERAS[..]),
        packets in vec(prop_oneof![requests(), vec(any::<u8>(), 1..40).prop_map(Packet::eop)], 0..60),
    ) {
        let mut fee = Fee::new(camera);
        for packet in packets {
            let before = fee.register(map::RMAP_ERRORS) & 0xFFFF;
            let reply = fee.receive(&packet).reply;
            if let Some(reply) = &reply {
                prop_assert_eq!(&Reply::parse(&reply.encode())?, reply);
            }
            let after = fee.register(map::RMAP_ERRORS) & 0xFFFF;
            if reply.is_some_and(|reply| reply.status as u8 == 0) {
                // The request may have cleared the count.
                prop_assert!(after == before || after == 0);
            } else {
                prop_assert_eq!(after, before + 1);
            }
        }
    }
}
