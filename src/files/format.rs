//! Formats that users hand us in place of the one that we read, known by their first bytes.

/// So much of a file's start tells its format. It holds a few of any core's longest records.
pub const START_BYTES: usize = 1 << 18;

const EXPORT: &str = "export the data from the program that wrote it";
const PAYLOAD: &str = "save the bytes of one TCP stream from it, as Wireshark's \
    Follow TCP Stream does with Raw";
const UNTAR: &str = "unpack it with `tar xf` first";
const SAVE_AS_CSV: &str = "save the sheet as CSV";

/// The first bytes, what they mean, and what to do.
#[rustfmt::skip]
const FORMATS: &[(&[&[u8]], &str, &str)] = &[
    (&[b"\x1f\x8b\x08"], "compressed with gzip", "unpack it with gunzip first"),
    (&[b"\x1f\x9d"], "compressed with compress", "unpack it with uncompress first"),
    (&[b"\xfd7zXZ\0"], "compressed with xz", "unpack it with unxz first"),
    (&[b"\x28\xb5\x2f\xfd"], "compressed with zstd", "unpack it with unzstd first"),
    (&[b"\x04\x22\x4d\x18"], "compressed with LZ4", "unpack it with unlz4 first"),
    (
        &[b"PK\x03\x04", b"PK\x05\x06"],
        "a zip archive, as .xlsx, .ods and .npz files also are",
        "unpack it with unzip first, or if it is a workbook, save it as CSV",
    ),
    (&[b"7z\xbc\xaf\x27\x1c"], "a 7-Zip archive", "unpack it with `7z x` first"),
    (&[b"Rar!\x1a\x07"], "a RAR archive", "unpack it with `unrar x` first"),
    (&[b"\xd0\xcf\x11\xe0\xa1\xb1\x1a\xe1"], "an Excel or other Office file", SAVE_AS_CSV),
    (&[b"\x89HDF\r\n\x1a\n"], "an HDF5 file", "export the data with h5py or Astropy"),
    (&[b"\x93NUMPY"], "a NumPy .npy file", "export the array with NumPy or Astropy"),
    (&[b"#ASDF "], "an ASDF file", "export the data with Astropy"),
    (&[b"PAR1\x15"], "a Parquet file", "export the table with pandas or Astropy"),
    (&[b"SQLite format 3\0"], "an SQLite database", "export the table with sqlite3"),
    (&[b"MATLAB 5.0", b"MATLAB 7.3"], "a MATLAB file", EXPORT),
    (&[b"SIMPLE  ="], "a FITS file", "name an image in a scenario, or export a table with Astropy"),
    (&[b"\x89PNG\r\n\x1a\n"], "a PNG picture", EXPORT),
    (&[b"\xff\xd8\xff"], "a JPEG picture", EXPORT),
    (&[b"II*\0", b"MM\0*"], "a TIFF picture", EXPORT),
    (&[b"%PDF-"], "a PDF document", EXPORT),
    (&[b"{\\rtf"], "an RTF document", "save it as plain text"),
    (&[b"<?xml"], "XML, such as a VOTable", EXPORT),
    (
        &[b"\xd4\xc3\xb2\xa1", b"\xa1\xb2\xc3\xd4", b"\x4d\x3c\xb2\xa1", b"\xa1\xb2\x3c\x4d"],
        "a pcap capture of network frames",
        PAYLOAD,
    ),
    (
        &[b"version https://git-lfs"],
        "a Git LFS pointer",
        "fetch the file itself with `git lfs pull`",
    ),
];

/// The first bytes, where the mark is, the mark, what it means, and what to do.
type Marked = (
    &'static [u8],
    usize,
    &'static [u8],
    &'static str,
    &'static str,
);

/// Formats whose first bytes could be text, so that a later mark must match too.
#[rustfmt::skip]
const MARKED: &[Marked] = &[
    (b"BZh", 4, b"1AY&SY", "compressed with bzip2", "unpack it with bunzip2 first"),
    (b"\n\r\r\n", 8, b"\x4d\x3c\x2b\x1a", "a pcapng capture of network frames", PAYLOAD),
    (b"\n\r\r\n", 8, b"\x1a\x2b\x3c\x4d", "a pcapng capture of network frames", PAYLOAD),
    (b"", 257, b"ustar", "a tar archive", UNTAR),
];

/// A clause that names the format and says what to do. `start` is the first 512 bytes or more.
///
/// Ask only about a file that could not be read, since a good one may start with any bytes.
pub fn foreign(start: &[u8]) -> Option<String> {
    let by_start = (FORMATS.iter())
        .filter(|(starts, ..)| starts.iter().any(|bytes| start.starts_with(bytes)))
        .map(|&(_, name, fix)| (name, fix));
    let by_mark = (MARKED.iter())
        .filter(|(first, at, mark, ..)| {
            start.starts_with(first) && start.get(*at..).is_some_and(|it| it.starts_with(mark))
        })
        .map(|&(.., name, fix)| (name, fix));
    let (name, fix) = by_start.chain(by_mark).next()?;
    Some(format!("it is {name}; {fix}"))
}

/// Whether it is a network capture or a tar archive, which hold other data unchanged. So a reader
/// that searches for its data would find some of them there.
pub fn is_wrapper(start: &[u8]) -> bool {
    foreign(start).is_some_and(|clause| clause.ends_with(PAYLOAD) || clause.ends_with(UNTAR))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_format_is_named_with_what_to_do() {
        assert_eq!(
            foreign(b"BZh91AY&SY\x12").unwrap(),
            "it is compressed with bzip2; unpack it with bunzip2 first"
        );
        let tar = [&[b'a'; 257][..], b"ustar\0"].concat();
        for (start, name) in [
            (&b"\xfd7zXZ\0\0"[..], "xz"),
            (b"PK\x03\x04\x14", "zip"),
            (b"\x89HDF\r\n\x1a\n\0", "HDF5"),
            (b"\xd4\xc3\xb2\xa1\x02\0", "pcap "),
            (b"\n\r\r\n\x1c\0\0\0\x4d\x3c\x2b\x1a", "pcapng"),
            (&tar, "tar"),
        ] {
            assert!(foreign(start).unwrap().contains(name), "{name}");
        }
    }

    #[test]
    fn text_that_starts_like_a_format_is_none() {
        for text in ["", "BZh,ccd,x,y", "PK,ccd,x,y", "\n\r\r\nccd,side,x,y\n"] {
            assert_eq!(foreign(text.as_bytes()), None, "{text:?}");
        }
    }
}
