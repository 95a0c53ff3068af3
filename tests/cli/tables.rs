//! Window tables as Python writes them, and files that are no such table.

use std::process::Command;

use crate::{Sandbox, finish, python};

const WORDS: &str = "# ccd 0\n4045\n80D9\n# ccd 2\n44B0\nA005\n";

fn run_python(sandbox: &Sandbox, script: &str) -> String {
    let mut command = Command::new(python().join("bin/python"));
    command.current_dir(sandbox.path("")).args(["-c", script]);
    finish(&mut command).expect(0, "").out
}

#[test]
fn astropy_and_numpy_tables_give_what_the_csv_gives() {
    let sandbox = Sandbox::new();
    let names = run_python(
        &sandbox,
        r##"
import os
import numpy as np
from astropy.table import MaskedColumn, Table

table = Table({
    "name": ['HD 1, "the  first"', "#12"],
    "flux": MaskedColumn([1.5, 0], mask=[False, True]),
    "ccd": [2, 0], "side": ["right", "left"], "x": [5.0, 217.0], "y": [1200, 69],
})
table["x"].unit = "pix"
table["x"].description = "with ccd side x y and a 5\" radius"
table.write("ecsv", format="ascii.ecsv")
table.write("ecsv-commas", format="ascii.ecsv", delimiter=",")
for form in "basic", "commented_header", "tab", "csv":
    table.write(form, format="ascii." + form)
plain = table["y", "flux", "ccd", "side", "x"]
for form in "fixed_width", "fixed_width_two_line":
    plain.filled(0).write(form, format="ascii." + form)
for index in range(300):
    plain[f"band{index}"] = index
plain.write("ecsv-wide", format="ascii.ecsv")

rows = [[2, 1, 5, 1200], [0, 0, 217, 69]]
np.savetxt("numpy", rows, header="ccd side x y")
np.savetxt("numpy-notes", rows, header='Stars, 5" apart\nccd side x y', footer="the end")
np.savetxt("numpy-aligned", rows, fmt="%6d", header="  ccd   side      x      y")
np.savetxt("numpy-bare", rows, header="ccd side x y", comments="")
np.savetxt("numpy-commas", rows, delimiter=",", header="ccd,side,x,y")
np.savetxt("numpy-header-commas", rows, header="ccd, side, x, y")
np.savetxt("numpy-row-commas", rows, delimiter=",", header="ccd side x y")
np.savetxt("numpy-row-tabs", rows, delimiter="\t", header="ccd side x y")
print(*os.listdir())
"##,
    );
    assert_eq!(names.split_whitespace().count(), 17);
    for name in names.split_whitespace() {
        let finished = sandbox.run(&format!("windows nfee {name}"));
        assert_eq!((&*finished.out, &*finished.err), (WORDS, ""), "{name}");
    }
}

#[test]
fn a_title_or_a_start_like_another_formats_is_no_obstacle() {
    let sandbox = Sandbox::new();
    for title in ["ccd side x y of field 1", "%PDF-list", "BZh91AY&SY"] {
        sandbox.write(
            "t",
            format!("{title}\nccd,side,x,y\n2,1,5,1200\n0,0,217,69\n"),
        );
        sandbox.run("windows nfee t").expect(0, WORDS);
    }
}

#[test]
fn a_wrong_table_is_refused_with_what_was_found() {
    let sandbox = Sandbox::new();
    let none = "there is no column `ccd` or `side` or `x` or `y` among `id`, `xc` and `yc`;";
    for (table, message) in [
        ("id,xc,yc\n1,2.5,3.5\n", &*format!("line 1: {none}")),
        (
            "Stars by x and y\nid xc yc\n1 2.5 3.5\n",
            &format!("line 2: {none}"),
        ),
        (
            "# id x y\n1 2 3\n",
            "no column `ccd` or `side` among `id`, `x` and `y`;",
        ),
        ("0,left,1,2\n0,left,3,4\n", "there is no header"),
        (
            "ccd side x y flux\n\n0 0 7 9\n",
            "line 3: the header names 5 columns, but this line has 4",
        ),
        (
            "id ccd side x y\n1,0,0,7,9\n",
            "line 2: the header names 5 columns, but this line has 1",
        ),
        ("ccd side x y\n0 0 \"\" 9\n", "line 2: x is empty"),
        (
            "# ccd,side,x,y\n0 0 1 1\n0 0 1.5e0 1\n",
            "line 3: x is `1.5e0`, which has a fraction",
        ),
        (&"1,".repeat(1 << 20), "there is no header"),
        (
            &format!("\"\n{}", "0,0,1,1\n".repeat(1 << 18)),
            "there is no header",
        ),
    ] {
        sandbox.write("t", table);
        sandbox.run("windows nfee t").expect(2, message);
    }
}

#[test]
fn another_format_is_named_as_a_table_a_scenario_or_a_capture() {
    let sandbox = Sandbox::new();
    sandbox.write("t.csv", "ccd,side,x,y\n0,0,1,1\n");
    run_python(
        &sandbox,
        r#"
import bz2, gzip, lzma, shutil
import numpy as np
from astropy.table import Table

for name, module in ("bzip2", bz2), ("gzip", gzip), ("xz", lzma):
    open(name, "wb").write(module.compress(open("t.csv", "rb").read()))
for name in "zip", "tar":
    shutil.move(shutil.make_archive("archive", name, base_dir="t.csv"), name)
np.save(open("NumPy", "wb"), np.arange(4))
Table.read("t.csv").write("FITS", format="fits")
Table.read("t.csv").write("VOTable", format="votable")
"#,
    );
    for name in [
        "bzip2", "gzip", "xz", "zip", "tar", "NumPy", "FITS", "VOTable",
    ] {
        sandbox.write("file", sandbox.bytes(name));
        for command in [
            "windows nfee",
            "run",
            "decode",
            "decode --core hessi-adp",
            "decode --core acis-fep",
        ] {
            sandbox.run(&format!("{command} file")).expect(2, name);
        }
    }
}

#[test]
fn columns_that_look_as_if_they_would_count_get_a_warning() {
    let sandbox = Sandbox::new();
    sandbox.write(
        "t",
        "ccd,side,x,y,Width (px),box_height,flux,use\n2,1,5,1200,9,9,1,1\n0,0,217,69,9,9,1,0\n",
    );
    assert_eq!(
        sandbox.run("windows nfee t").expect(0, WORDS).err,
        "warning: t: the columns `Width (px)` and `box_height` are ignored; WINDOW_SIZE decides the size of all windows\n\
         warning: t: the column `use` is ignored; every row is a window, so remove those that you do not want\n"
    );
}
