//! Sync pulses, changes of mode and emergency stand-by.

use feegate_icd::plato::{Camera, Mode, map, request};
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{Fee, Readout};

use crate::dpu::{CAMERAS, Dpu, coordinates, halves, small_fee};

fn status_after_sync(fee: &mut Fee, major: bool) -> u32 {
    fee.sync(major);
    fee.register(map::STATUS)
}

fn next_readout(fee: &mut Fee) -> Option<Readout> {
    fee.finish_readout();
    fee.sync(false).readout
}

/// Writes COMMAND, and tells whether that was an emergency.
fn command(fee: &mut Fee, word: u32) -> bool {
    let request = request::verified_write(0x004, word);
    let response = fee.receive(&Packet::eop(request.encode()));
    assert_eq!(response.reply.unwrap().status as u8, 0);
    response.emergency_stand_by
}

#[test]
fn a_normal_camera_counts_four_syncs_to_a_frame() {
    let mut fee = Fee::new(Camera::Normal);
    let seen = [false; 6].map(|major| status_after_sync(&mut fee, major));
    assert_eq!(seen, [0x0107, 0x0217, 0x0327, 0x0437, 0x1_0507, 0x1_0617]);
}

#[test]
fn a_major_sync_starts_a_frame() {
    let mut fee = Fee::new(Camera::Normal);
    let seen = [true, false, true, true, false, false, false, true]
        .map(|major| status_after_sync(&mut fee, major));
    let expected = [
        0x0107, 0x0217, 0x1_0307, 0x2_0407, 0x2_0517, 0x2_0627, 0x2_0737, 0x3_0807,
    ];
    assert_eq!(seen, expected);
}

#[test]
fn on_a_fast_camera_every_sync_is_a_frame() {
    let mut fee = Fee::new(Camera::Fast);
    let seen = [false, false, true].map(|major| status_after_sync(&mut fee, major));
    assert_eq!(seen, [0x0107, 0x1_0207, 0x2_0307]);
}

#[test]
fn the_time_code_and_the_frame_counter_wrap() {
    let mut fee = Fee::new(Camera::Fast);
    let time_codes: Vec<u8> = (0..65_536).map(|_| fee.sync(false).time_code).collect();
    assert_eq!(time_codes[..2], [1, 2]);
    assert_eq!(time_codes[62..65], [63, 0, 1]);
    assert_eq!(fee.register(map::STATUS), 0xFFFF_0007);
    assert_eq!(status_after_sync(&mut fee, false), 0x0107);
}

#[test]
fn the_time_code_link_acts_even_on_an_overrun() {
    for (camera, link) in [(Camera::Normal, 0), (Camera::Fast, 2)] {
        let mut fee = Fee::new(camera);
        assert_eq!(fee.sync(false).time_code_link, 0);
        fee.start(Mode::Calibration);
        fee.set(map::TIMECODE_LINK, 2u32);
        assert_eq!(fee.sync(false).time_code_link, link);
    }
}

#[test]
fn a_mode_takes_effect_at_the_next_sync() {
    for camera in CAMERAS {
        let mut fee = Fee::new(camera);
        fee.set(map::MODE, Mode::Calibration);
        fee.set(map::MODE, Mode::WindowingPattern);
        assert_eq!((fee.register(map::MODE), fee.register(map::STATUS)), (3, 7));
        assert!(!fee.busy());

        let readout = fee.sync(false).readout.unwrap();
        assert_eq!(readout.mode(), Mode::WindowingPattern);
        assert_eq!(fee.register(map::STATUS), 0x010B);
        assert!(fee.busy());
        fee.finish_readout();
        assert_eq!(fee.register(map::STATUS), 0x0103);
    }
}

#[test]
fn modes_are_entered_from_stand_by() {
    for in_effect in 0..5u32 {
        for asked in [0, 1, 2, 3, 4, 7] {
            let mut fee = Fee::new(Camera::Fast);
            fee.start(Mode::from_code(in_effect).unwrap());
            let allowed = asked == 7 || asked == in_effect;
            let expected = if allowed { (0, asked) } else { (1, in_effect) };
            assert_eq!(
                (fee.try_set(map::MODE, asked), fee.register(map::MODE)),
                expected
            );
        }
    }
}

#[test]
fn stand_by_counts_only_once_it_is_in_effect() {
    let mut fee = Fee::new(Camera::Normal);
    fee.start(Mode::Windowing);
    fee.set(map::MODE, Mode::StandBy);
    assert_eq!(fee.try_set(map::MODE, Mode::Calibration), 1);
    fee.set(map::MODE, Mode::Windowing);
    assert_eq!(next_readout(&mut fee).unwrap().mode(), Mode::Windowing);

    fee.set(map::MODE, Mode::StandBy);
    assert!(next_readout(&mut fee).is_none());
    assert!(!fee.busy());
    assert_eq!(fee.start(Mode::Calibration).mode(), Mode::Calibration);
}

#[test]
fn an_overrun_advances_the_counters_and_nothing_else() {
    let mut fee = Fee::new(Camera::Normal);
    fee.start(Mode::Windowing);
    fee.set(map::MODE, Mode::StandBy);
    fee.load_list(1, &[0]);
    let outcome = fee.sync(false);
    assert_eq!(outcome.time_code, 2);
    assert!(outcome.readout.is_none());
    assert_eq!(fee.register(map::STATUS), 0x021A);
    assert_eq!(fee.register(map::READOUT_ERRORS), 1);
    for _ in 0..70_000 {
        fee.sync(false);
    }
    assert_eq!(fee.register(map::READOUT_ERRORS), 0xFFFF);
}

#[test]
fn nothing_after_its_sync_changes_a_readout() {
    let mut fee = small_fee(Camera::Normal, 8, 8);
    fee.load_list(0, &[0x4001, 0x8001]);
    let readout = fee.start(Mode::WindowingPattern);
    let before: Vec<_> = readout.packets(0, coordinates()).collect();

    fee.set(map::GEOMETRY, halves(2, 2));
    fee.load_list(0, &[0x4000, 0xA000]);
    fee.set_analog([1; 16]);
    fee.sync(true);
    assert_eq!(readout.register(map::GEOMETRY), halves(8, 8));
    let packets = readout.packets(0, coordinates());
    let after = std::thread::spawn(move || (readout.mode(), packets.collect::<Vec<_>>()));
    assert_eq!(after.join().unwrap(), (Mode::WindowingPattern, before));

    let next = next_readout(&mut fee).unwrap();
    assert_eq!(next.register(map::GEOMETRY), halves(2, 2));
}

#[test]
fn ccd_order_picks_the_ccd_by_frame_number() {
    for (order, expected) in [(0xE4u32, [0, 1, 2, 3, 0]), (0x1E, [2, 3, 1, 0, 2])] {
        let mut fee = Fee::new(Camera::Normal);
        fee.set(map::CCD_ORDER, order);
        fee.set(map::MODE, Mode::Calibration);
        let ccds = expected.map(|_| next_readout(&mut fee).unwrap().ccd(0));
        assert_eq!(ccds, expected);
    }
}

#[test]
fn emergency_stand_by_acts_at_once_but_stays_busy() {
    let mut fee = Fee::new(Camera::Normal);
    fee.start(Mode::Windowing);
    assert!(!command(&mut fee, 2));
    assert!(command(&mut fee, 1));
    assert_eq!(
        (fee.register(map::MODE), fee.register(map::STATUS)),
        (7, 0x010F)
    );

    fee.set(map::MODE, Mode::Calibration);
    assert!(fee.sync(false).readout.is_none());
    assert_eq!(fee.register(map::READOUT_ERRORS), 1);
    assert_eq!(next_readout(&mut fee).unwrap().mode(), Mode::Calibration);
}

#[test]
fn emergency_stand_by_cancels_a_mode_that_was_asked_for() {
    let mut fee = Fee::new(Camera::Fast);
    fee.set(map::MODE, Mode::Windowing);
    fee.note_held_lines(1);
    assert!(command(&mut fee, 3));
    assert_eq!(fee.register(map::FLOW), 0);
    assert!(fee.sync(false).readout.is_none());
}
