//! Whole CCD frames, and strips of one.

use feegate_icd::epic::Mode;
use feegate_icd::epic::lbr::Command;
use rand::Rng;

use super::{Entry, entry};
use crate::epic::bench::{Bench, THRESHOLD};
use crate::epic::board::sdd::Shape;
use crate::epic::picture::Picture;
use crate::harness::{Outcome, Size, expect_eq, expect_that};
use crate::peers::xray::PhotonField;

pub fn plan() -> Vec<Entry> {
    vec![
        entry!(photons_in_whole_lines)
            .clocks(2_300_000)
            .size(Size::Full),
        entry!(photons_in_whole_columns)
            .clocks(2_300_000)
            .size(Size::Full),
        entry!(photons_on_a_mos_ccd)
            .clocks(37_500_000)
            .size(Size::Long),
        entry!(photons_on_the_largest_ccd)
            .clocks(106_000_000)
            .size(Size::Long),
        entry!(count_stops_at_its_limit)
            .clocks(106_000_000)
            .size(Size::Long),
    ]
}

fn photons_in_whole_lines(bench: &mut Bench) -> Outcome {
    find_photons(bench, 610, 32, 250)
}

fn photons_in_whole_columns(bench: &mut Bench) -> Outcome {
    find_photons(bench, 32, 602, 250)
}

fn photons_on_a_mos_ccd(bench: &mut Bench) -> Outcome {
    find_photons(bench, 610, 602, 3000)
}

fn photons_on_the_largest_ccd(bench: &mut Bench) -> Outcome {
    find_photons(bench, 1024, 1024, 10_000)
}

/// Over a bias that differs by column and line, each photon is found at its place with its energy,
/// and nothing else is.
fn find_photons(bench: &mut Bench, width: usize, height: usize, photons: usize) -> Outcome {
    const GATTI: u16 = 77;
    let field = PhotonField {
        seed: bench.random.random(),
        width,
        height,
        photons,
    };
    let exposure = field.exposure(0);
    let [columns, lines] = [width, height].map(|count| bench.random_words(count, 700));
    bench.send(Command::OffsetsX, &columns)?;
    bench.send(Command::OffsetsY, &lines)?;
    bench.send(Command::Gatti, &[GATTI])?;
    bench.start(Mode::Imaging)?;
    bench.rig.shape = Shape::FASTEST;
    let readout = bench.expose(&Picture::new(width, height, |x, y| {
        (GATTI + columns[x] + lines[y]).saturating_add_signed(exposure.signal[y * width + x])
    }))?;

    expect_eq!([readout.events.len(), exposure.photons.len()], [photons; 2]);
    for (event, photon) in readout.events.iter().zip(&exposure.photons) {
        let corner = [photon.x, photon.y].map(|centre| (centre as u16 + 2) % 1024);
        let noise = photon.charges.len() as u16 * PhotonField::MOST_NOISE as u16;
        let pixels = usize::from(1 + event.pattern.div_ceil(4));
        expect_that!(
            [event.x, event.y] == corner
                && pixels == photon.charges.len()
                && (event.e1 + event.e2).abs_diff(photon.energy()) <= noise,
            "{event:?} is not {photon:?}"
        );
    }
    let charged = exposure.photons.iter().map(|photon| photon.charges.len());
    expect_eq!(readout.trailer.count as usize, charged.sum::<usize>());
    Ok(())
}

fn count_stops_at_its_limit(bench: &mut Bench) -> Outcome {
    bench.rig.shape = Shape::FASTEST;
    bench.start(Mode::Imaging)?;
    let readout = bench.expose(&Picture::flat(1024, 1025, THRESHOLD + 1))?;
    expect_eq!(readout.trailer.count, (1 << 20) - 1);
    bench.expect_exact_frame(1)
}
