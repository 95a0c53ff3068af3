use feegate_icd::pacs::command::{Table, write};
use feegate_model::pacs::{Reports, Spu};

use crate::answer;

const START: &str = "0004 0000 0008 0000";

fn words(bytes: &[u8]) -> Vec<u32> {
    (bytes.as_chunks().0.iter().copied().map(u32::from_be_bytes)).collect()
}

fn housekeeping(spu: &mut Spu) -> Vec<u32> {
    words(&spu.housekeeping(&Reports {
        data: [0x1234_5678; 18],
        dmc_running: true,
    }))
}

#[test]
fn housekeeping_hides_most_reports_while_stopped() {
    let spu = &mut Spu::new(false);
    let (half, byte) = (0x5678, 0x78);
    let stopped = housekeeping(spu);
    assert_eq!(
        stopped[..9],
        [0x87_0000, 0, 0xFFFF_0000, 0, 0xFF, 0, 0, 0, half]
    );
    assert_eq!(stopped[9..], [0, 0, 1, 0, 0, half, 0, 0, half]);
    answer(spu, START);
    answer(spu, "0004 0000 0010 0001 00000022");
    let started = housekeeping(spu);
    assert_eq!(
        started[1..8],
        [0x1234_5678, 0xDDDD_0000, 1, half, byte, 0x34_5678, half]
    );
    assert_eq!(
        started[8..],
        [half, 0xFF, byte, 1, 0, byte, half, 0, half, half]
    );
}

#[test]
fn an_entity_that_has_begun_is_finished_after_stop() {
    let spu = &mut Spu::new(false);
    assert_eq!(spu.offer(&[1]), 0);
    answer(spu, START);
    assert_eq!(spu.offer(&[1, 7, 8, 9, 0x1_0002, 241]), 6);
    assert_eq!(spu.next_block(), None);
    answer(spu, "0004 0000 0007 0000");
    assert_eq!(spu.offer(&[5; 300]), 244);
    let first = words(&spu.next_block().unwrap());
    assert_eq!(
        first[..11],
        [0x8A_0000, 1, 2, 1, 1, 7, 8, 9, 0x1_0002, 241, 5]
    );
    assert_eq!(words(&spu.next_block().unwrap()), [0x8A_0000, 2, 2, 5]);
    assert_eq!(housekeeping(spu)[2], 0xFFFF_0001);
}

#[test]
fn an_entity_of_76_blocks_auto_stops() {
    let spu = &mut Spu::new(false);
    answer(spu, START);
    assert_eq!(spu.offer(&[2, 0, 0, 0, 1, 18_743, 0]), 6);
    assert_eq!((spu.outputs().compress, spu.next_block()), (false, None));
    assert_eq!(housekeeping(spu)[2], 0xAAAA_0000);
}

#[test]
fn a_test_sends_its_entities_and_stops() {
    let spu = &mut Spu::new(false);
    spu.command(&write(Table::Simulation, &[2, 2, 0xFFFF_FFFF]));
    answer(spu, "0004 0000 000A 0000");
    assert_eq!(words(&spu.next_block().unwrap())[10..], [0xFFFF, 0x1_0000]);
    assert_eq!(housekeeping(spu)[2], 1);
    let second = words(&spu.next_block().unwrap());
    assert_eq!(
        second,
        [0x8B_0000, 1, 1, 2, 2, 0, 0, 0, 0, 2, 0x1_FFFF, 0x2_0000]
    );
    assert_eq!(
        (spu.next_block(), housekeeping(spu)[2]),
        (None, 0xFFFF_0002)
    );
}
