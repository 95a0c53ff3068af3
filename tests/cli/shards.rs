//! `feegate verify --shard` and `--seeds`, and `feegate merge`.

use crate::Sandbox;

const SOME: &str = "verify nfee rmap --filter refusals/";

/// The lines of a run's output that do not depend on time, with their seconds cut off.
fn results(out: &str) -> Vec<&str> {
    let lines = out.lines().filter(|line| !line.contains("simulated in"));
    lines
        .map(|line| line.split(" bytes ").next().unwrap())
        .collect()
}

fn three_shards() -> Sandbox {
    let sandbox = Sandbox::new();
    for number in 1..=3 {
        sandbox
            .run(&format!("{SOME} --shard {number}/3 --junit {number}.xml"))
            .expect(0, &format!("with seed 1, in shard {number}/3"));
    }
    sandbox
}

#[test]
fn merged_shards_are_the_whole_run() {
    let sandbox = three_shards();
    let whole = sandbox.run(SOME).expect(0, "21 passed");
    let merged = sandbox
        .run("merge 3.xml 1.xml 2.xml --junit all.xml --report page")
        .expect(0, "request to reply");
    assert_eq!(results(&merged.out), results(&whole.out));
    assert!(
        sandbox
            .read("page/index.html")
            .contains("21 of 21 scenarios passed")
    );
    assert_eq!(sandbox.run("merge all.xml").out, merged.out);

    sandbox
        .run(&format!("{SOME} --shard 22/22 --junit none.xml"))
        .expect(0, "\n0 passed, 0 failed");
    sandbox
        .run("merge none.xml")
        .expect(2, "the file of shard 1/22 is missing");
}

#[test]
fn only_the_whole_shards_of_one_regression_are_merged() {
    let sandbox = three_shards();
    let refuses = |files: &str, text| sandbox.run(&format!("merge {files}")).expect(2, text);
    refuses("1.xml 3.xml", "the file of shard 2/3 is missing");
    refuses(
        "1.xml 2.xml 3.xml 1.xml",
        "1.xml and 1.xml are both shard 1/3",
    );
    refuses("1.xml 2.xml 4.xml", "cannot read 4.xml");

    let third = sandbox.read("3.xml");
    for (from, to, text) in [
        (
            r#""seed" value="1""#,
            r#""seed" value="2""#,
            "they differ in seed",
        ),
        (
            r#""verilog" value=""#,
            r#""verilog" value="0"#,
            "they differ in Verilog",
        ),
        (
            r#""feegate" value=""#,
            r#""feegate" value="9"#,
            "merge with that version",
        ),
        (
            r#""feegate" value"#,
            r#""other" value"#,
            "`feegate verify --junit` did not write it",
        ),
        (
            r#"<testcase name="nfee/"#,
            r#"<testcase name="old/"#,
            "it lacks nfee/refusals/",
        ),
        (
            r#""clocks" value=""#,
            r#""clocks" value="-"#,
            "the property `clocks` cannot be `-",
        ),
        (&third[third.len() / 2..], "", "it is not whole JUnit XML"),
    ] {
        sandbox.write("3.xml", &third);
        sandbox.edit("3.xml", from, to);
        refuses("1.xml 2.xml 3.xml", text);
    }
    sandbox.run("verify --shard 0/3").expect(2, "I from 1 to N");
}

#[test]
fn each_seed_that_fails_has_its_command_and_fails_the_merge() {
    let sandbox = Sandbox::new();
    sandbox.run("emit nfee --out 'my <rtl>'").expect(0, "");
    sandbox.edit("my <rtl>/nfee/nfee_port.v", "KEY = 8'hD1", "KEY = 8'hD0");
    for number in 1..=2 {
        let options = format!("--seed 7 --seeds 2 --shard {number}/2 --junit {number}.xml");
        sandbox
            .run(&format!(
                "verify --filter nfee/random/readouts_01 --rtl 'my <rtl>' {options}"
            ))
            .expect(1, "0 passed, 1 failed");
    }
    let merged = sandbox
        .run("merge 1.xml 2.xml --report page")
        .expect(1, "with seeds 7 to 8")
        .expect(1, "nfee/random/readouts_01@8 failed:");
    let mut lines = merged
        .out
        .lines()
        .skip_while(|line| !line.ends_with("@8 failed:"))
        .skip(1);
    let failure = lines.next().unwrap();
    let command = lines.find(|line| line.starts_with("  repeat:")).unwrap();
    assert!(command.contains("--seed 8"), "{command}");
    sandbox
        .run(command.strip_prefix("  repeat: feegate ").unwrap())
        .expect(1, failure);
    assert!(!sandbox.read("page/index.html").contains("<rtl>"));
}
