//! A Python `bytes` as a pickle. A general pickle is a program, so no other shape is read.

use anyhow::{Context, Result};

const PROTO: u8 = 0x80;
const FRAME: u8 = 0x95;
const SHORT_BINBYTES: u8 = b'C';
const BINBYTES: u8 = b'B';
const BINPUT: u8 = b'q';
const MEMOIZE: u8 = 0x94;
const STOP: u8 = b'.';
/// How much of a refused pickle the log shows.
const SHOWN_BYTES: usize = 16;

pub fn dump(bytes: &[u8]) -> Vec<u8> {
    let length = (bytes.len() as u32).to_le_bytes();
    [&[PROTO, 3, BINBYTES], &length[..], bytes, &[STOP]].concat()
}

pub fn load(pickle: &[u8]) -> Result<&[u8]> {
    contents(pickle).with_context(|| {
        format!(
            "a frame of {} bytes that starts with [{}] is not a Python `bytes` in pickle protocol 3, 4 or 5",
            pickle.len(),
            hex::encode(&pickle[..pickle.len().min(SHOWN_BYTES)])
        )
    })
}

fn contents(pickle: &[u8]) -> Option<&[u8]> {
    let program = match pickle {
        // Python frames a `bytes` only if it is under 64 KiB.
        [PROTO, 4 | 5, FRAME, rest @ ..] => {
            let (&length, framed) = rest.split_first_chunk()?;
            (u64::from_le_bytes(length) == framed.len() as u64).then_some(framed)?
        }
        [PROTO, 3..=5, rest @ ..] => rest,
        _ => return None,
    };
    let (bytes, end) = match program {
        [SHORT_BINBYTES, length, rest @ ..] => rest.split_at_checked(usize::from(*length))?,
        [BINBYTES, rest @ ..] => {
            let (&length, rest) = rest.split_first_chunk()?;
            rest.split_at_checked(u32::from_le_bytes(length) as usize)?
        }
        _ => return None,
    };
    matches!(end, [STOP] | [MEMOIZE, STOP] | [BINPUT, 0, STOP]).then_some(bytes)
}
