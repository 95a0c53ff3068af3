//! `--zeromq`, against `pyzmq`.

use std::collections::HashSet;
use std::io::{Read, Write};
use std::net::TcpListener;
use std::process::Command;
use std::thread::sleep;
use std::time::{Duration, Instant};

use feegate_icd::plato::flight::{Header, Mode, map};
use feegate_icd::plato::packet::Kind;
use feegate_icd::plato::request::{read, verified_write};
use feegate_icd::spacewire::Packet;
use feegate_icd::ssdtp::Message;

use super::command::small_image;
use super::dealer::Reserved;
use super::debugging::assert_logged;
use super::flight::{Dpu, TIME_CODE, header, is_reply, status};
use super::{PATIENCE, Server, eventually};
use crate::images::astropy;
use crate::{Sandbox, finish, python};

/// Long enough for several attempts to connect.
const ATTEMPTS: Duration = Duration::from_millis(350);

/// Runs the script that follows. A DPU on ZeroMQ would wait for ever.
const WITH_A_TIME_LIMIT: &str = "import faulthandler, runpy, sys
faulthandler.dump_traceback_later(60, exit=True)
del sys.argv[0]
runpy.run_path(sys.argv[0], run_name='__main__')";

fn start(options: &str) -> (Reserved, Server) {
    let port = Reserved::new();
    let server = port.serve(Sandbox::new(), options);
    (port, server)
}

fn logged(server: &Server, text: &str) -> usize {
    server.sandbox.read("log").matches(text).count()
}

#[test]
fn the_python_example_takes_a_frame() {
    for (options, manual) in [
        ("--sync 0.03", None),
        ("--engine verilator --sync manual", Some("--manual")),
    ] {
        let (port, sandbox) = (Reserved::new(), Sandbox::new());
        sandbox.write("sky.fits", small_image());
        let server = port.serve(sandbox, &format!("{options} --image sky.fits"));
        let mut example = Command::new(python().join("bin/python"));
        example
            .current_dir(server.sandbox.path(""))
            .args(["-c", WITH_A_TIME_LIMIT])
            .arg(concat!(
                env!("CARGO_MANIFEST_DIR"),
                "/examples/flight_dpu.py"
            ))
            .args(["--bind", &format!("tcp://127.0.0.1:{}", port.port)])
            .args(["--rows", "1", "5", "--out", "frame.npy"])
            .args(manual);
        finish(&mut example).expect(0, "mode 5\n5 x 4590 pixels");
        let script = "a = np.load('frame.npy')\nprint(a[:2, [0, 1, 2, -3, -2, -1]].tolist(), np.count_nonzero(a))";
        assert_eq!(
            astropy(&server.sandbox, script),
            "[[101, 102, 103, 104, 105, 106], [201, 202, 203, 204, 205, 206]] 12\n"
        );
        assert_eq!(logged(&server, "transaction"), 0);
    }
}

#[test]
fn it_waits_for_a_late_dpu_with_one_line() {
    let (port, server) = start("--sync 0.05");
    server.await_log("nothing listens there");
    sleep(ATTEMPTS);
    let mut dpu = port.bind("DEALER heartbeat_ivl=10 heartbeat_timeout=60000");
    for _ in 0..3 {
        assert_eq!(status(&dpu.take_sync(), map::ERROR_FLAGS), 0);
    }
    assert_logged(&server, &["connected"]);
}

#[test]
fn an_early_request_is_answered_after_the_first_housekeeping() {
    for options in ["--sync 1", "--sync 1 --engine verilator", "--sync manual"] {
        let (port, _server) = start(options);
        let mut dpu = port.bind("DEALER");
        dpu.put(&read(0, 4).encode());
        dpu.take_sync();
        assert!(is_reply(&dpu.take()), "{options}");
    }
}

#[test]
fn a_dpu_that_restarts_gets_nothing_of_the_readout_under_way() {
    for (options, last_row) in [
        ("--sync 0.05", 1000),
        ("--sync 0.05 --engine verilator", 12),
        ("--sync manual --engine verilator", 12),
    ] {
        let (port, server) = start(options);
        let mut dpu = port.bind("DEALER");
        dpu.set(map::V_END, last_row);
        dpu.set(map::PACKET_SIZE, 4600);
        dpu.set(map::CCD_MODE_CONFIG, Mode::FullImagePattern.into());
        (0..4).for_each(|_| dpu.pulse());
        let is_image = |it: &[u8]| Header::decode(it).is_some_and(|it| it.kind == Kind::Image);
        dpu.take_until(is_image);
        drop(dpu);

        let mut dpu = port.bind("DEALER");
        let housekeeping = dpu.take_sync();
        assert_eq!(header(&housekeeping).mode, Mode::FullImagePattern);
        assert_eq!(status(&housekeeping, map::SPW_LINK_DISCONNECT), 1);
        let first = header(&dpu.take_until(is_image));
        assert_eq!((first.sequence, first.length), (1, 4590), "{options}");
        server.await_log("disconnected");
    }
}

#[test]
fn every_pickle_that_python_makes_of_bytes_is_read() {
    let (port, server) = start("--sync manual");
    server.await_log("waiting for a DPU");
    let mut dpu = port.bind("DEALER");
    let mut lines = vec!["connected".to_owned()];
    for protocol in 3..=5 {
        for length in [0, 1, 255, 256, 4113, 70_000] {
            dpu.send_in_protocol(protocol, &vec![0xAA; length]);
            lines.push(format!("dropped a packet of {length} bytes"));
        }
    }
    dpu.put(&[0xAA; 2]);
    lines.push("dropped a packet of 2 bytes".into());
    assert_logged(&server, &Vec::from_iter(lines.iter().map(String::as_str)));
}

#[test]
fn any_other_message_closes_the_connection_and_it_connects_again() {
    let (port, server) = start("--sync manual");
    let mut dpu = port.bind("DEALER");
    dpu.set(map::V_END, 7);
    let (good, huge) = (b"\x80\x03C\x01a.", vec![0; 1 << 20 | 1]);
    // `pickle.dumps` of the function `len`, and of a list.
    let function = b"\x80\x03cbuiltins\nlen\nq\x00.";
    let cases: [(&[&[u8]], _); 6] = [
        (
            &[b"", function],
            "[8003636275696c74696e730a6c656e0a] is not a Python `bytes`",
        ),
        (
            &[b"", b"\x80\x04]\x94."],
            "5 bytes that starts with [80045d942e]",
        ),
        (&[b"", b""], "0 bytes that starts with []"),
        (&[good], "only one frame"),
        (&[b"", b"", good], "more than two frames"),
        (&[b"", &huge], "a frame of 1048577 bytes is over the limit"),
    ];
    for (frames, reason) in cases {
        dpu.send_frames(frames);
        server.await_log(reason);
        dpu.take_sync();
        assert_eq!(dpu.get(map::V_END), 7);
    }
    eventually(|| (logged(&server, ": closed 127.0.0.1") == 6).then_some(()));
}

#[test]
fn another_kind_of_socket_is_refused_with_one_line() {
    for (socket, reason) in [
        ("ROUTER", "its socket type is `ROUTER`, not DEALER"),
        // ZeroMQ usually closes before it has named its mechanism.
        ("DEALER plain_server=1", "security"),
    ] {
        let (port, server) = start("--sync manual");
        let wrong = port.bind(socket);
        server.await_log(reason);
        sleep(ATTEMPTS);
        let log = server.sandbox.read("log");
        let different: HashSet<_> = log.lines().collect();
        assert_eq!(different.len(), log.lines().count());
        drop(wrong);
        assert_eq!(port.bind("DEALER").take(), [TIME_CODE, 0]);
    }
}

#[test]
fn the_handshake_has_the_known_bytes_and_a_ping_gets_its_pong_before_any_sync() {
    let listener = TcpListener::bind("127.0.0.1:0").unwrap();
    let address = listener.local_addr().unwrap();
    let line = format!("nfee-flight --sync 86400 --zeromq tcp://{address}");
    let _server = Server::spawn(Sandbox::new(), &line);
    let (mut socket, _) = listener.accept().unwrap();
    socket.set_read_timeout(Some(PATIENCE)).unwrap();
    let ready = b"\x04\x1c\x05READY\x0bSocket-Type\0\0\0\x06DEALER";
    let handshake = [&[0xFF][..], &[0; 8], b"\x7f\x03\0NULL", &[0; 48], ready].concat();
    let ping = [&handshake[..], b"\x04\x09\x04PING\0\0hi"].concat();
    socket.write_all(&ping).unwrap();
    let expected = [&handshake[..], b"\x04\x07\x04PONGhi"].concat();
    let mut answer = vec![0; expected.len()];
    socket.read_exact(&mut answer).unwrap();
    assert_eq!(answer, expected);
}

#[test]
fn the_internal_sync_takes_over_from_the_timed_one() {
    let (port, _server) = start("--sync 0.02");
    let mut dpu = port.bind("DEALER");
    dpu.set(map::INT_SYNC_PERIOD, 0);
    let asked = Instant::now();
    dpu.set(map::SYNC_SEL, 1);
    let mut next = || header(&dpu.take_sync());
    let latching = (0..4).map(|_| next()).find(|it| it.frame_number == 0);
    for count in 1..=2 {
        let (internal, before) = (next(), latching.unwrap().frame_counter);
        assert_eq!(
            (internal.frame_number, internal.frame_counter),
            (0, before + count)
        );
    }
    assert!(asked.elapsed() >= 2 * Duration::from_millis(400));
    dpu.set(map::SYNC_SEL, 0);
    dpu.take_until(|it| Header::decode(it).is_some_and(|it| it.frame_number == 3));
}

#[test]
fn the_capture_has_what_the_dpu_sent_and_got() {
    let (port, mut server) = start("--sync manual --capture seen.ssdtp");
    let mut dpu = port.bind("DEALER heartbeat_ivl=1 heartbeat_timeout=60000");
    let packet = |bytes| Message::Packet(Packet::eop(bytes));
    let request = verified_write(0, 0_u32).encode();
    let mut traffic = vec![Message::GotTimeCode(0), packet(dpu.take_sync())];
    dpu.put(&request);
    traffic.extend([packet(request), packet(dpu.take())]);
    dpu.pulse();
    traffic.extend([
        Message::SendTimeCode(0),
        Message::GotTimeCode(1),
        packet(dpu.take_sync()),
    ]);
    assert_eq!(server.signal("INT"), Some(0));
    let expected: Vec<_> = traffic.iter().flat_map(Message::encode).collect();
    assert_eq!(server.sandbox.bytes("seen.ssdtp"), expected);
    let decoded = server.sandbox.run("decode seen.ssdtp --core nfee-flight");
    decoded.expect(0, "no problems");
}

#[test]
fn a_use_that_makes_no_sense_is_refused_with_the_fix() {
    let reserved = Reserved::new();
    let zeromq = format!("--zeromq {}", reserved.port);
    for (line, fix) in [
        (
            format!("nfee {zeromq}"),
            "cannot drive nfee; serve nfee-flight",
        ),
        (format!("pacs-spu {zeromq}"), "cannot drive pacs-spu"),
        (
            format!("nfee-flight {zeromq} --listen 0"),
            "cannot be used with '--listen",
        ),
        (
            "--zeromq nfee-flight".into(),
            "`feegate serve nfee-flight --zeromq`",
        ),
        (
            "nfee-flight --zeromq 70000".into(),
            "such as 127.0.0.1:5555",
        ),
    ] {
        Sandbox::new().run(&format!("serve {line}")).expect(2, fix);
    }
}
