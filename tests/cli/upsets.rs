//! Upsets that cannot be made from the pins, planted in the Verilog.

use std::time::Duration;

use feegate_hdl::Design;
use feegate_icd::plato::list::{self, Window};
use feegate_icd::plato::map::{self, field};
use feegate_icd::plato::{Camera, Mode, Side};
use feegate_icd::spacewire::Packet;
use feegate_sim::VerilatedModel;
use feegate_testbench::plato::{CopyList, Dpu, Layout, Rig};
use feegate_testbench::{Core, Failure};

/// The clocks from one upset to the next.
const INTERVAL: u64 = 40_000;
const WINDOW: [Window; 1] = [Window {
    side: Side::Right,
    x: 1,
    y: 2,
}];

/// Makes each `state` register take each of its codes for one clock, and names these upsets in
/// the order of their times.
fn plant_upsets(design: &mut Design) -> Vec<String> {
    let mut upsets = Vec::new();
    for file in &mut design.files {
        let declared = |line: &str| {
            line.trim()
                .strip_prefix("reg ")?
                .trim()
                .strip_prefix('[')?
                .split_once(":0]")
                .filter(|(_, name)| name.trim().starts_with("state;"))?
                .0
                .parse::<u32>()
                .ok()
        };
        let Some(msb) = file.text.lines().find_map(declared) else {
            continue;
        };
        let mut flips = String::new();
        for code in 0..2 << msb {
            upsets.push(format!("{} in state {code}", file.name));
            flips += &format!(
                "if (age == {}) state <= {code};\n",
                upsets.len() as u64 * INTERVAL
            );
        }
        let clocked = "    always @(posedge clk) begin\n";
        let end = "        end\n    end\n\nendmodule";
        assert!(file.text.contains(end));
        file.text = file
            .text
            .replace(
                clocked,
                &format!("integer age = 0;\n{clocked}age <= age + 1;\n"),
            )
            .replace(end, &format!("{flips}{end}"));
    }
    upsets
}

/// A core of 4 × 4 pixels, each 10 × row + column, ready to send `windows` of 2 × 2.
fn windowing(design: &Design, camera: Camera, windows: &[Window]) -> Result<Dpu<Rig>, Failure> {
    let mut rig = Rig::new(
        camera,
        Box::new(VerilatedModel::build(design).unwrap().start(1)),
        1,
    )?;
    rig.set_checking(false);
    rig.set_scene(|_, _, row: u32, column: u32| (10 * row + column) as u16);
    let mut dpu = Dpu::new(rig);
    dpu.start(0..camera.links())?;
    dpu.write(map::GEOMETRY, field::ROWS.put(4) | field::COLUMNS.put(4))?;
    dpu.write(map::WINDOW_SIZE, field::HEIGHT.put(2) | field::WIDTH.put(2))?;
    dpu.write(map::PIXEL_PERIOD, 8_u32)?;
    dpu.write(map::LINE_TRANSFER, 16_u32)?;
    dpu.upload_list(0, map::LIST_BASE, &list::words(camera, windows))?;
    dpu.write(map::MODE, Mode::Windowing)?;
    Ok(dpu)
}

fn read_window(dpu: &mut Dpu<Rig>, copy_list: &CopyList) -> Result<Vec<u16>, Failure> {
    // Whatever the upset did to the link or to the next packet, it may cost that one packet.
    dpu.start(0..dpu.connection.links())?;
    for link in 0..dpu.connection.links() {
        dpu.link = link;
        dpu.exchange(Packet::eop([0]), Duration::from_micros(15))?;
        assert_eq!(dpu.read(map::MODE)?, Mode::Windowing as u32);
    }
    dpu.take_packets()?;
    dpu.connection.sync(true)?;
    dpu.wait(Duration::from_micros(40))?;
    Ok(copy_list.rebuild(0, dpu.take_packets()?)?.remove(0).pixels)
}

/// A state machine that an upset puts into any code, used or not, finds its way back.
fn recovers_from_every_code(name: &str, camera: Camera, machines: usize) -> Result<(), Failure> {
    let mut design = Core::named(name).unwrap().emit().unwrap();
    let upsets = plant_upsets(&mut design);
    assert_eq!(
        upsets
            .iter()
            .filter(|upset| upset.ends_with("state 0"))
            .count(),
        machines
    );
    let mut dpu = windowing(&design, camera, &WINDOW)?;
    let mut layout = Layout::new(camera);
    (
        layout.rows,
        layout.columns,
        layout.window_width,
        layout.window_height,
    ) = (4, 4, 2, 2);
    let copy_list = CopyList::new(&layout, &WINDOW)?;

    for (time, upset) in (INTERVAL..).step_by(INTERVAL as usize).zip(upsets) {
        let now = dpu.connection.cycle();
        assert!(now < time, "recovery took too long before {upset}");
        dpu.connection.wait(time + INTERVAL / 4 - now)?;
        let pixels = read_window(&mut dpu, &copy_list)
            .unwrap_or_else(|failure| panic!("{upset}: {failure}"));
        assert_eq!(pixels, [21, 22, 31, 32], "{upset}");
    }
    Ok(())
}

#[test]
fn nfee_recovers() -> Result<(), Failure> {
    recovers_from_every_code("nfee", Camera::Normal, 8)
}

#[test]
fn ffee_recovers() -> Result<(), Failure> {
    recovers_from_every_code("ffee", Camera::Fast, 8)
}

/// The word from which the list memory has [`flips`].
const FLIPPED_FROM: u32 = 1024;

/// The wrong bits in the nth of those words: none, each one and each pair of the 22 in turn.
fn flips(n: u32) -> u32 {
    (1 << (n % 32) | 1 << (n / 32)) & 0x3F_FFFF
}

/// `ffee`, whose list memory stores word 1 with one wrong bit, word 3 with two, and the later ones
/// with [`flips`].
fn with_a_faulty_list_memory() -> Design {
    let mut design = Core::named("ffee").unwrap().emit().unwrap();
    let memory = (design.files.iter_mut())
        .find(|file| file.name == "ffee_list_ram.v")
        .unwrap();
    let stored = "{written_check, written_data}";
    assert!(memory.text.contains(stored));
    let wrong = format!(
        "address >= {FLIPPED_FROM} ? 22'd1 << address[4:0] | 22'd1 << address[9:5] \
         : address == 1 ? 22'd1 : address == 3 ? 22'd3 : 22'd0"
    );
    memory.text = memory
        .text
        .replace(stored, &format!("{stored} ^ ({wrong})"));
    design
}

#[test]
fn ffee_corrects_each_wrong_bit_in_its_list_memory_and_finds_each_pair() -> Result<(), Failure> {
    let mut dpu = windowing(&with_a_faulty_list_memory(), Camera::Fast, &WINDOW)?;
    let address = map::LIST_BASE + 2 * FLIPPED_FROM;
    let words_with = |wrong| {
        (0..1024)
            .filter(|&n| flips(n).count_ones() == wrong)
            .count() as u32
    };
    for inversion in [0, 0xFFFF] {
        let written = |n: u32| (n * 0x9E37) as u16 ^ inversion;
        let bytes: Vec<_> = (0..1024).flat_map(|n| written(n).to_be_bytes()).collect();
        dpu.write_memory(address, &bytes)?;
        dpu.write(map::COMMAND, field::CLEAR_ERRORS.mask())?;
        let read = dpu.read_memory(address, 2048)?;
        for (n, &word) in (0..).zip(read.as_chunks().0) {
            let due = if flips(n).count_ones() < 2 {
                written(n)
            } else {
                0
            };
            assert_eq!(
                u16::from_be_bytes(word),
                due,
                "with {:#08x} wrong",
                flips(n)
            );
        }
        assert_eq!(
            dpu.read(map::MEMORY_ERRORS)?,
            field::CORRECTED.put(words_with(1)) | field::UNCORRECTABLE.put(words_with(2))
        );
    }
    Ok(())
}

/// The first window's Y is stored with one wrong bit, and the second's with two.
#[test]
fn ffee_corrects_and_counts_upsets_in_its_list_memory() -> Result<(), Failure> {
    let design = with_a_faulty_list_memory();
    let windows = [0, 2].map(|at| Window {
        side: Side::Left,
        x: at,
        y: at,
    });
    let mut dpu = windowing(&design, Camera::Fast, &windows)?;
    let counts = |words| field::CORRECTED.put(words) | field::UNCORRECTABLE.put(words);

    dpu.connection.sync(true)?;
    dpu.wait(Duration::from_micros(40))?;
    let image = dpu.take_packets()?.pop().unwrap();
    assert_eq!(image[10..], [0, 0, 0, 1, 0, 10, 0, 11]);
    assert_eq!(dpu.read(map::MEMORY_ERRORS)?, counts(1));
    assert_eq!(dpu.read(map::READOUT_ERRORS)?, field::LIST_ERROR.mask());
    assert_eq!(
        dpu.read_memory(map::LIST_BASE, 8)?,
        [0x80, 0, 0x40, 0, 0x80, 2, 0, 0]
    );
    assert_eq!(dpu.read(map::MEMORY_ERRORS)?, counts(2));
    Ok(())
}
