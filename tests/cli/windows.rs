//! `feegate windows`

use std::fs;

use crate::Sandbox;

/// The requirements' nine windows.
const NINE: &str = include_str!("../../examples/windows.csv");

fn words(core: &str, table: impl AsRef<[u8]>) -> String {
    let sandbox = Sandbox::new();
    sandbox.write("list.csv", table);
    sandbox
        .run(&format!("windows {core} list.csv"))
        .expect(0, "")
        .out
        .replace('\n', " ")
}

#[test]
fn the_requirements_windows_give_their_printed_words() {
    assert_eq!(
        words("nfee", NINE),
        "# ccd 0 4045 80D9 4047 80E9 404B 80E0 404C 80EF 404D 80D6 4053 80D9 4056 80D1 80E2 80EF "
    );
    assert_eq!(
        words("ffee", NINE),
        "# ccd 0 80D1 4056 80D6 404D 80D9 4045 4053 80E0 404B 80E2 4056 80E9 4047 80EF 404C 4056 "
    );
}

#[test]
fn a_table_gives_the_same_words_however_it_was_saved() {
    let clean = "ccd,side,x,y\n2,right,5,1200\n0,left,217,69\n";
    let utf16: Vec<_> = format!("\u{feff}{clean}")
        .encode_utf16()
        .flat_map(u16::to_le_bytes)
        .collect();
    for table in [
        clean.as_bytes(),
        &utf16,
        b"side;ccd;x;y\n#left;1;1;1\nF;2;5;1\xa0200,00\nE;0;217;69\n",
        b"\xef\xbb\xbfccd,side,x,y\r\n2,F,5,1200\r\n0,E,217,69",
        b"\xc9toiles; champ 1\r\n\r\nNom;Y;X;Side;CCD\r\nV\xe9ga;69,0;217,0;0;0\r\n;;;;\r\n#2;1200;5;1;2\r\n",
        b"sep=\t\r CCD \t Side\tx\ty\t\r2.0\t \"Right\"\t5.0\t1.2E+03\t\r\r0\tLEFT\t217.000\t+69\t\r",
        b"# ccd,side,x,y\n2,1,5,1200\n# 1,1,1,1\nccd,side,x,y\n0,0,217,69\n\x1a",
        b"note,ccd,side,x,y\n\"two,\nlines\",2,f,5,1200\n,0,e,217,69\nchecked on Monday\n",
    ] {
        assert_eq!(words("nfee", table), "# ccd 0 4045 80D9 # ccd 2 44B0 A005 ");
    }
}

#[test]
fn the_binary_form_has_the_lists_one_after_another() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "list.csv",
        "ccd,side,x,y\n3,right,5,6\n0,left,1,2\n0,left,3,2\n",
    );
    let finished = sandbox
        .run("windows nfee list.csv --binary --out list.bin")
        .expect(0, "");
    assert_eq!(
        fs::read(sandbox.path("list.bin")).unwrap(),
        [0x40, 2, 0x80, 1, 0x80, 3, 0x40, 6, 0xA0, 5]
    );
    assert!(
        finished
            .err
            .contains("ccd 0: pointer 0x00800000, length 3\n")
    );
    assert!(
        finished
            .err
            .contains("ccd 3: pointer 0x00800006, length 2\n")
    );
    sandbox
        .run("windows nfee list.csv --out ./list.csv")
        .expect(2, "would replace the table");
}

#[test]
fn a_wrong_table_is_refused_with_the_line_the_value_and_the_fix() {
    let sandbox = Sandbox::new();
    let refuse = |table: &[u8], message: &str| {
        sandbox.write("list.csv", table);
        sandbox
            .run("windows ffee list.csv --out words.txt")
            .expect(2, message);
        assert!(!sandbox.path("words.txt").exists());
    };
    for (row, message) in [
        (
            "0,e,2295,0",
            "x is `2295`, which is out of range; write a whole number from 0 to 2294",
        ),
        (
            "0,e,0,2255",
            "y is `2255`, which is out of range; write a whole number from 0 to 2254",
        ),
        ("0,e,-1,0", "x is `-1`, which is out of range"),
        ("4,e,0,0", "ccd is `4`, which is out of range"),
        ("0,\x1b[2J,0,0", "side is `\\u{1b}[2J`; write left or right"),
        ("0,e,1.5,0", "x is `1.5`, which has a fraction"),
        ("0,e,2.000,0", "x is `2.000`, which may mean 2 or 2000"),
        ("0,e,NaN,0", "x is `NaN`, which is not a number"),
        ("#N/A,e,7,7", "ccd is `#N/A`, which is not a number"),
        ("0,,7,7", "side is empty"),
        ("0,e,1 2,7", "x is `1 2`, which is not a number"),
        ("0,e,7", "y is empty"),
        ("0;e;7;7", "`0;e;7;7` is not a window"),
        ("0,e,217,0,69,0", "`69` is beyond the header's last column"),
        ("0,e,1,\"1\n0,e,2,2", "a quotation mark is never closed"),
    ] {
        let table = format!("Title\nccd,side,x,y\n\n{row}\n");
        refuse(table.as_bytes(), &format!("list.csv, line 4: {message}"));
    }
    refuse(b"ccd,side,x,row\n", "line 1: there is no column `y`");
    refuse(b"ccd,side,x,y,X\n", "two columns are called `x`");
    refuse(b"", "there is no header");
    refuse(b"PK\x03\x04", "save it as CSV");

    fs::File::create(sandbox.path("huge.csv"))
        .unwrap()
        .set_len(65 << 20)
        .unwrap();
    sandbox
        .run("windows nfee huge.csv")
        .expect(2, "over the limit of 64 MiB");
}

#[test]
fn lists_fit_until_the_memory_is_full() {
    // One X word and 2047 Y words fill the fast camera's 4 KiB.
    let rows: String = (0..2047).map(|y| format!("0,left,9,{y}\n")).collect();
    let full = format!("ccd,side,x,y\n{rows}");
    assert_eq!(words("ffee", &full).split_whitespace().count(), 3 + 2048);

    let sandbox = Sandbox::new();
    sandbox.write("list.csv", full + "0,left,9,2047\n");
    sandbox
        .run("windows ffee list.csv")
        .expect(2, "line 2049: this window does not fit");
}
