//! Events with a fault, which no core that agrees with its model can send.

use super::settings::Settings;
use super::{CORE, INSTRUMENT};
use crate::instruments::xray::{Contents, Event, Frame, Setup, Tally};
use crate::job::Source;

#[test]
fn a_missing_a_wrong_and_an_unasked_event_each_fail_unless_a_loss_is_flagged() {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(
        &file,
        "core = 'epic-edu'\nmode = 'imaging'\nscene.photons = 1",
    )
    .unwrap();
    let setup = Source::open(file.path(), &[(CORE, INSTRUMENT.keys)], Settings::read).unwrap();
    let exposure = setup.exposure(0);
    let photon = &exposure.photons.as_ref().unwrap()[0];
    let verdict = |sent: &[(usize, i32)], has_loss| {
        let event = |&(shift, error): &(usize, i32)| Event {
            is_late: false,
            x: (photon.x + shift) % 64,
            y: photon.y,
            energy: i32::from(photon.energy()) + error,
            pixels: 1,
            cells: Vec::new(),
        };
        let frame = Frame::<()> {
            row_time: None,
            number: 0,
            time: None,
            has_start: true,
            has_end: true,
            has_loss,
            is_damaged: false,
            records: Vec::new(),
            contents: Contents {
                events: sent.iter().map(event).collect(),
                ..Contents::default()
            },
        };
        Tally::default().check(&setup, &exposure, &[frame])
    };
    assert_eq!(
        verdict(&[(0, 0)], false).unwrap(),
        "1 events, 1 of 1 photons found"
    );
    assert_eq!(
        verdict(&[], true).unwrap(),
        "0 events, 0 of 1 photons found"
    );
    for (sent, problem) in [
        (&[][..], "has no event"),
        (&[(1, 0)], "has no event"),
        (&[(0, 65)], "has the energy"),
        (&[(0, 0), (0, 0)], "two events"),
        (&[(0, 0), (9, 0)], "no photon and no noise"),
    ] {
        assert!(
            verdict(sent, false).unwrap_err().contains(problem),
            "{sent:?}"
        );
    }
}
