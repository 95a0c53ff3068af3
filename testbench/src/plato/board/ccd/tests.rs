use super::*;

const LINE: [u8; 8] = [
    0b0111, 0b0110, 0b1110, 0b1100, 0b1101, 0b1001, 0b1011, 0b0011,
];
const PIXEL: [u8; 6] = [0b011, 0b010, 0b110, 0b100, 0b101, 0b001];

fn exposed() -> Ccd {
    let mut ccd = Ccd::new(1);
    let scene = |ccd, side, row: u32, column: u32| {
        (1000 * ccd as u32 + 100 * side as u32 + 10 * row + column) as u16
    };
    ccd.expose(Arc::new(scene), Drive::default());
    ccd
}

fn transfer(ccd: &mut Ccd, phases: impl IntoIterator<Item = u8>) -> Checked {
    phases.into_iter().try_for_each(|parallel| {
        ccd.step(CcdPins {
            parallel,
            ..CcdPins::at_rest(ccd.pins.select)
        })
        .map(drop)
    })
}

fn read(ccd: &mut Ccd, reset_gate: bool) -> Checked<Vec<u16>> {
    let rest = CcdPins::at_rest(ccd.pins.select);
    ccd.step(CcdPins { reset_gate, ..rest })?;
    for serial in PIXEL {
        ccd.step(CcdPins { serial, ..rest })?;
    }
    ccd.step(CcdPins {
        strobe: true,
        ..rest
    })?;
    let early: Vec<_> = ccd.adc().collect();
    ccd.step(rest)?;
    ccd.step(rest)?;
    assert!(ccd.adc().ne(early));
    Ok(ccd.adc().collect())
}

#[test]
fn the_pixel_follows_the_transfers_and_the_select() {
    let mut ccd = exposed();
    ccd.step(CcdPins::at_rest(2)).unwrap();
    transfer(&mut ccd, LINE.repeat(3)).unwrap();
    assert_eq!(read(&mut ccd, true), Ok(vec![2020, 2120]));
    assert_eq!(read(&mut ccd, true), Ok(vec![2021, 2121]));
}

#[test]
fn the_image_moves_with_the_store_or_not_at_all() {
    let mut ccd = exposed();
    let pins = |image, parallel| CcdPins {
        image,
        parallel,
        ..CcdPins::at_rest(0)
    };
    assert_eq!(
        ccd.step(pins(LINE[0], LINE[0])),
        Ok(Some(CcdEvent::LineStarted {
            ccd: 0,
            storing: true
        }))
    );
    assert!(
        ccd.step(pins(LINE[0], LINE[1]))
            .unwrap_err()
            .contains("out of step")
    );
}

#[test]
fn a_wrong_phase_order_is_an_error() {
    let backwards = transfer(&mut exposed(), [0b1011]).unwrap_err();
    assert_eq!(
        backwards,
        "the parallel phases went from 0011 to 1011, which does not move charge forward"
    );
    assert!(transfer(&mut exposed(), [0b0111, 0b1110]).is_err());
}

#[test]
fn a_missed_transfer_or_reset_is_an_error() {
    assert!(
        read(&mut exposed(), true)
            .unwrap_err()
            .contains("no line in it")
    );
    let mut ccd = exposed();
    transfer(&mut ccd, LINE).unwrap();
    read(&mut ccd, true).unwrap();
    assert!(
        read(&mut ccd, false)
            .unwrap_err()
            .contains("exactly one pixel")
    );
}

fn driven(change: fn(&mut Drive)) -> Ccd {
    let (mut ccd, mut drive) = (exposed(), Drive::default());
    change(&mut drive);
    ccd.expose(Arc::new(|_, _, _, _| 7), drive);
    ccd
}

#[test]
fn reversed_phases_must_go_backward_and_bring_no_charge() {
    let reversed = || driven(|drive| drive.reverses_parallel = true);
    let forward = transfer(&mut reversed(), LINE).unwrap_err();
    assert!(
        forward.ends_with("does not move charge backward"),
        "{forward}"
    );

    let mut ccd = reversed();
    transfer(&mut ccd, LINE.into_iter().rev().cycle().skip(1).take(8)).unwrap();
    assert_eq!(read(&mut ccd, true), Ok(vec![0, 0]));

    let mut ccd = driven(|drive| drive.reverses_serial = true);
    transfer(&mut ccd, LINE).unwrap();
    assert!(
        read(&mut ccd, true)
            .unwrap_err()
            .starts_with("the serial phases")
    );
}

#[test]
fn unpowered_clocks_must_rest() {
    let unpowered = CcdPins {
        power: 0,
        ..CcdPins::at_rest(0)
    };
    assert!(exposed().step(unpowered).is_ok());
    for pins in [
        CcdPins {
            parallel: LINE[0],
            ..unpowered
        },
        CcdPins {
            serial: PIXEL[0],
            ..unpowered
        },
        CcdPins {
            reset_gate: true,
            ..unpowered
        },
        CcdPins {
            dump_gate: true,
            ..unpowered
        },
        CcdPins {
            strobe: true,
            ..unpowered
        },
        CcdPins {
            power: 0b0111,
            parallel: LINE[0],
            ..unpowered
        },
    ] {
        assert!(exposed().step(pins).unwrap_err().contains("not at rest"));
    }
}

#[test]
fn a_dump_gate_is_held_only_if_it_rises_between_transfers() {
    let open = |parallel| CcdPins {
        parallel,
        dump_gate: true,
        ..CcdPins::at_rest(0)
    };
    let mut ccd = exposed();
    transfer(&mut ccd, [LINE[0]]).unwrap();
    ccd.step(open(LINE[1])).unwrap();
    assert!(!ccd.levels().holds_dump_gate);

    let mut ccd = exposed();
    ccd.step(open(LINE[7])).unwrap();
    ccd.step(open(LINE[0])).unwrap();
    assert!(ccd.levels().holds_dump_gate);
    let closed = ccd.step(CcdPins {
        dump_gate: false,
        ..open(LINE[0])
    });
    assert!(matches!(closed, Ok(Some(CcdEvent::Switched(levels))) if !levels.holds_dump_gate));
}
