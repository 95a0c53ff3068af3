//! The largest lists and frames.

use std::sync::Arc;
use std::sync::atomic::{AtomicUsize, Ordering};

use feegate_icd::plato::list::{x_word, y_word};
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_model::plato::Fee;

use crate::dpu::{Dpu, coordinates};

/// IF-905.
#[test]
fn a_normal_camera_takes_115_000_windows() {
    // 500 rows of 115 windows on each side, none touching another.
    let mut list = Vec::new();
    for row in 0..500 {
        list.push(y_word(9 * row));
        for column in 0..115 {
            list.extend(Side::BOTH.map(|side| x_word(side, 19 * column)));
        }
    }
    let mut fee = Fee::new(Camera::Normal);
    fee.load_list(0, &list);
    let packets = fee.start(Mode::Windowing).packets(0, coordinates());
    let payload: usize = packets.skip(1).map(|packet| packet.len() - 10).sum();
    assert_eq!(payload, 115_000 * 36 * 2);
}

#[test]
fn a_frame_is_not_made_before_it_is_asked_for() {
    let asked = Arc::new(AtomicUsize::new(0));
    let counter = Arc::clone(&asked);
    let scene = Arc::new(move |_: usize, _: Side, _: u32, _: u32| {
        counter.fetch_add(1, Ordering::Relaxed) as u16
    });
    let readout = Fee::new(Camera::Normal).start(Mode::Calibration);
    let mut packets = readout.packets(0, scene);
    packets.next();
    assert_eq!(asked.load(Ordering::Relaxed), 0);
    packets.next();
    assert_eq!(asked.load(Ordering::Relaxed), 9120);
    assert_eq!(packets.count(), 1134);
    assert_eq!(asked.load(Ordering::Relaxed), 4510 * 2295);
}
