//! What a DPU sends a camera for windowing on a small CCD, and what each frame must then hold.

use std::sync::Arc;

use feegate_icd::plato::flight::map::{self as flight_map, Setting};
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, LIST_BASE, field};
use feegate_icd::plato::{Camera, Mode, Profile, Side, flight, request};
use feegate_icd::register::RegisterSpec;
use feegate_icd::rmap::Request;
use feegate_icd::spacewire::Packet;
use feegate_model::plato::{AnyFee, Scene};

const ROWS: u32 = 6;
const COLUMNS: u32 = 8;
const WINDOW_SIZE: u32 = 3;
const PACKET_BYTES: u32 = 42;

/// A request with the reply that it is due.
#[derive(Clone)]
pub struct Exchange {
    pub request: Packet,
    pub reply: Packet,
}

pub struct Plan {
    /// The requests that configure it. A sync goes between two batches.
    pub batches: Vec<Vec<Exchange>>,
    /// Keeps the RMAP target and the list memory at work during each readout.
    pub chores: Vec<Exchange>,
    /// A frame's packets on each link, housekeeping first.
    pub packets: Vec<Vec<Vec<u8>>>,
}

pub fn scene() -> Arc<dyn Scene> {
    Arc::new(|ccd: usize, side: Side, row: u32, column: u32| {
        let place = ((2 * ccd as u32 + side as u32) * 16 + row) * 16 + column;
        (place + 1).wrapping_mul(40_503) as u16
    })
}

impl Plan {
    /// The golden model gives the replies and the packets.
    pub fn new(profile: Profile, analog: &[u16]) -> Self {
        let windows = [(Side::Left, 0, 0), (Side::Right, 1, 1), (Side::Left, 4, 2)];
        let windows = windows.map(|(side, x, y)| Window { side, x, y });
        let words = list::words(profile.camera(), &windows);
        let list: Vec<_> = words.iter().flat_map(|word| word.to_be_bytes()).collect();
        let mut model = AnyFee::new(profile);
        model.set_analog(analog);
        let mut batches = match profile {
            Profile::Draft(camera) => vec![draft_settings(camera, &model, words.len() as u32)],
            Profile::Flight => flight_settings(&model, words.len() as u32),
        };
        batches[0].push(request::unverified_write(LIST_BASE, &list));

        let mut frame = None;
        let mut configure = |batch: Vec<Request>| {
            let exchanges = exchanges(&mut model, batch);
            frame = model.sync(true).readout;
            model.finish_readout();
            exchanges
        };
        let batches = batches.into_iter().map(&mut configure).collect();
        let frame = frame.expect("windowing reads out");
        let spare = LIST_BASE + 0x100;
        let chores = vec![
            request::unverified_write(spare, &[0x12, 0x34, 0x56, 0x78]),
            request::read(spare, 4),
        ];
        let links = 0..profile.camera().links();
        Self {
            batches,
            chores: exchanges(&mut model, chores),
            packets: Vec::from_iter(links.map(|link| frame.packets(link, scene()).collect())),
        }
    }
}

fn exchanges(model: &mut AnyFee, requests: Vec<Request>) -> Vec<Exchange> {
    let exchange = |request: Request| {
        let request = Packet::eop(request.encode());
        let reply = model.receive(&request).reply.expect("each asks for one");
        let reply = Packet::eop(reply.encode());
        Exchange { request, reply }
    };
    requests.into_iter().map(exchange).collect()
}

fn draft_settings(camera: Camera, reset: &AnyFee, list_words: u32) -> Vec<Request> {
    let size = field::HEIGHT.put(WINDOW_SIZE) | field::WIDTH.put(WINDOW_SIZE);
    let mut changes = vec![
        (
            map::GEOMETRY,
            field::ROWS.put(ROWS) | field::COLUMNS.put(COLUMNS),
        ),
        (map::OVERSCAN, 1),
        (map::PACKET_LENGTH, PACKET_BYTES),
        (map::WINDOW_SIZE, size),
        (map::PIXEL_PERIOD, 16),
        (map::LINE_TRANSFER, 32),
    ];
    changes.extend(map::WINDOW_LENGTH.map(|register| (register, list_words)));
    let word = |spec: &RegisterSpec| {
        let change = changes
            .iter()
            .find(|(register, _)| *register == spec.register);
        change.map_or(reset.register(spec.register), |&(_, word)| word)
    };
    let general = map::registers(camera);
    let general = general
        .iter()
        .filter(|it| map::GENERAL.contains(&it.register.address));
    let general: Vec<_> = general.flat_map(|spec| word(spec).to_be_bytes()).collect();
    let stop = field::EMERGENCY_STAND_BY.mask() | field::CLEAR_ERRORS.mask();
    vec![
        request::verified_write(map::COMMAND.address, stop),
        request::unverified_write(map::GENERAL.start, &general),
        request::verified_write(map::POWER.address, 0xF_u32),
        request::verified_write(map::MODE.address, Mode::Windowing),
    ]
}

/// A soft reset gives all the other words their values.
fn flight_settings(reset: &AnyFee, list_words: u32) -> Vec<Vec<Request>> {
    let write = |settings: &[(Setting, u32)]| {
        let register = settings[0].0.register;
        let word = (settings.iter()).fold(reset.register(register), |word, (setting, value)| {
            word & !setting.field.mask() | setting.field.put(*value)
        });
        request::verified_write(register.address, word)
    };
    let mode = |code: u32| {
        write(&[
            (flight_map::CCD_MODE_CONFIG, code),
            (flight_map::CLEAR_ERROR_FLAG, 1),
        ])
    };
    let settings = vec![
        mode(flight::SOFT_RESET),
        write(&[(flight_map::V_END, ROWS - 1)]),
        write(&[
            (flight_map::PARALLEL_TOI_PERIOD, 2),
            (flight_map::PARALLEL_CLK_OVERLAP, 2),
        ]),
        write(&[
            (flight_map::H_END, COLUMNS - 1),
            (flight_map::N_FINAL_DUMP, 1),
        ]),
        write(&[(flight_map::PACKET_SIZE, PACKET_BYTES)]),
        write(&[(flight_map::WIN_LIST_PTR[0], LIST_BASE)]),
        write(&[
            (flight_map::WIN_LIST_LENGTH[0], list_words),
            (flight_map::WIN_SIZE_X[0], WINDOW_SIZE),
            (flight_map::WIN_SIZE_Y[0], WINDOW_SIZE),
        ]),
        mode(flight::Mode::StandBy.into()),
    ];
    vec![settings, vec![mode(flight::Mode::Windowing.into())]]
}
