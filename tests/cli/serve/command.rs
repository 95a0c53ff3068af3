//! Options, signals, and the Python example.

use std::process::Command;

use feegate_icd::plato::packet::{HEADER_BYTES, Kind};
use feegate_icd::plato::{Mode, map};

use super::Server;
use crate::images::astropy;
use crate::{Sandbox, finish, python};

/// A FITS file of 6 × 3 pixels, each 100 × row + column + 1.
pub fn small_image() -> Vec<u8> {
    let cards = [
        ("SIMPLE", "T"),
        ("BITPIX", "16"),
        ("NAXIS", "2"),
        ("NAXIS1", "6"),
        ("NAXIS2", "3"),
    ];
    let cards = cards.map(|(key, value)| format!("{key:8}= {value:>20}{:50}", ""));
    let mut file = format!("{:2880}", cards.concat() + "END").into_bytes();
    file.extend((0..18_i16).flat_map(|at| (at / 6 * 100 + at % 6 + 1).to_be_bytes()));
    file.resize(2 * 2880, 0);
    file
}

pub fn pixels(packets: &[Vec<u8>]) -> Vec<u16> {
    (packets.iter())
        .flat_map(|packet| packet[HEADER_BYTES..].as_chunks().0)
        .map(|&pixel| u16::from_be_bytes(pixel))
        .collect()
}

#[test]
fn the_ccds_see_the_image() {
    for engine in ["model", "verilator"] {
        let sandbox = Sandbox::new();
        sandbox.write("sky.fits", small_image());
        let line = format!("nfee --engine {engine} --sync manual --image sky.fits");
        let server = Server::start_in(sandbox, &line);
        let mut link = server.connect(0);
        link.write(map::OVERSCAN, 1);
        link.configure(Mode::Calibration, 2, 4);
        // The image's third row is where the overscan line is, and must not show.
        for (side, expected) in [
            (0, [1, 2, 3, 0, 101, 102, 103, 0, 0, 0, 0, 0]),
            (1, [6, 5, 4, 0, 106, 105, 104, 0, 0, 0, 0, 0]),
        ] {
            link.write(map::SIDE, side);
            link.sync();
            let packets = link.packets_until_last(Kind::Overscan);
            assert_eq!(pixels(&packets[1..]), expected, "{engine}");
        }
    }
}

#[test]
fn each_readout_sees_the_next_plane_of_a_chosen_and_scaled_cube() {
    let script = "cube = fits.ImageHDU(np.arange(1, 9).reshape(2, 2, 2) / 8, name='SCI')\n\
                  fits.HDUList([fits.PrimaryHDU(np.ones((2, 2))), cube]).writeto('a.fits')";
    for engine in ["model", "rust"] {
        let sandbox = Sandbox::new();
        astropy(&sandbox, script);
        let line = format!("nfee --engine {engine} --sync manual --image a.fits[SCI] --scale 80");
        let server = Server::start_in(sandbox, &line);
        let mut link = server.connect(0);
        // A sync in stand-by reads nothing out, and so takes no plane.
        link.sync();
        link.write(map::OVERSCAN, 1);
        link.write(map::SIDE, 0);
        link.configure(Mode::Calibration, 2, 1);
        for expected in [[10, 30, 0], [50, 70, 0], [10, 30, 0]] {
            link.sync();
            let packets = link.packets_until_last(Kind::Overscan);
            assert_eq!(pixels(&packets[1..]), expected, "{engine}");
        }
    }
}

#[test]
fn without_an_image_they_see_zeros() {
    for engine in ["model", "verilator"] {
        let server = Server::start(&format!("nfee --engine {engine} --sync manual"));
        let mut link = server.connect(0);
        link.configure(Mode::Calibration, 2, 4);
        link.sync();
        assert_eq!(
            link.packets_until_last(Kind::Image)[1][HEADER_BYTES..],
            [0; 16]
        );
    }
}

#[test]
fn a_signal_ends_it_cleanly_in_the_middle_of_a_readout() {
    for (engine, signal) in [("model", "INT"), ("model", "TERM"), ("lockstep", "INT")] {
        let mut server = Server::start(&format!("nfee --engine {engine} --sync manual"));
        let mut link = server.connect(0);
        link.write(map::MODE, Mode::Calibration.into());
        link.sync();
        link.packets_until_last(Kind::Housekeeping);
        assert_eq!(server.signal(signal), Some(0), "{engine} {signal}");
    }
}

#[test]
fn a_port_in_use_is_refused_with_the_fix() {
    let server = Server::start("nfee");
    let address = server.addresses[0];
    let port = address.port();
    for listen in [
        address.to_string(),
        port.to_string(),
        format!("localhost:{port}"),
    ] {
        Sandbox::new()
            .run(&format!("serve nfee --listen {listen}"))
            .expect(2, &format!("cannot listen on {address}"))
            .expect(2, "give --listen another port");
    }
}

#[test]
fn a_bad_option_is_refused_with_the_fix() {
    for (options, fix) in [
        ("xfee", "nfee, ffee"),
        ("nfee --engine fast", "model, rust, verilator, lockstep"),
        ("nfee --sync 0", "or `manual`"),
        ("nfee --sync -1", "or `manual`"),
        ("nfee --sync nan", "or `manual`"),
        ("nfee --listen 127.0.0.1:70000", "such as 127.0.0.1:10030"),
        ("nfee --image a.fits --scale 0", "above 0"),
        ("nfee --listen 0 --scale 2", "--image"),
        ("nfee --listen 0 --image absent.fits", "absent.fits"),
    ] {
        Sandbox::new()
            .run(&format!("serve {options}"))
            .expect(2, fix);
    }
}

#[test]
fn the_python_example_reads_a_frame() {
    for (core, id) in [("nfee", "NFEE"), ("ffee", "FFEE")] {
        let server = Server::start(&format!("{core} --sync manual"));
        let mut example = Command::new(python().join("bin/python"));
        example
            .current_dir(server.sandbox.path(""))
            .arg(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/examples/read_frame.py"
            ))
            .args(["--port", &server.addresses[0].port().to_string()]);
        finish(&mut example)
            .expect(0, &format!("connected to an {id}\ntime-code 1\n"))
            .expect(0, "16 x 32 pixels, from 0x2000 to 0x21ff");
    }
}
