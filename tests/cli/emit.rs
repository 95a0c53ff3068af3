use crate::{Sandbox, finish};

#[test]
fn check_names_each_file_that_differs_and_emit_mends_it() {
    let sandbox = Sandbox::new();
    sandbox
        .run("emit nfee --check")
        .expect(1, "rtl/nfee/nfee.v is missing");
    assert!(!sandbox.path("rtl").exists());
    sandbox.run("emit").expect(0, "rtl/nfee has");
    sandbox
        .run("emit --check")
        .expect(0, "rtl/nfee is up to date");

    sandbox.edit("rtl/nfee/nfee_ram.v", "1ps\n\n", "1ps\n// mine\n");
    sandbox.write("rtl/nfee/nfee_old.v", sandbox.read("rtl/nfee/nfee.v"));
    sandbox
        .run("emit --check")
        .expect(1, "nfee_ram.v differs from line 2")
        .expect(1, "nfee_old.v is no longer generated");
    sandbox.run("emit").expect(0, "removed rtl/nfee/nfee_old.v");
    sandbox.run("emit --check").expect(0, "up to date");
}

#[test]
fn a_users_own_files_are_never_touched() {
    let sandbox = Sandbox::new();
    sandbox.write("out/nfee/wrapper.v", "module wrapper; endmodule");
    sandbox.run("emit nfee --out out").expect(0, "out/nfee has");
    assert_eq!(
        sandbox.read("out/nfee/wrapper.v"),
        "module wrapper; endmodule"
    );

    sandbox.write("out/nfee/nfee_ram.v", "// my vendor's RAM");
    sandbox
        .run("emit nfee --out out")
        .expect(2, "nfee_ram.v was not written by feegate");
    assert_eq!(sandbox.read("out/nfee/nfee_ram.v"), "// my vendor's RAM");
}

#[test]
fn a_checkout_with_windows_line_ends_is_up_to_date() {
    let sandbox = Sandbox::new();
    sandbox.run("emit nfee").expect(0, "");
    sandbox.edit("rtl/nfee/nfee.v", "\n", "\r\n");
    sandbox.run("emit nfee --check").expect(0, "up to date");
}

#[test]
fn it_needs_no_other_tool() {
    finish(Sandbox::new().command("emit").env("PATH", "")).expect(0, "rtl/nfee has");
}

#[test]
fn bad_arguments_are_named() {
    let sandbox = Sandbox::new();
    sandbox.run("emit nfe").expect(2, "possible values: nfee");
    sandbox.write("taken", "");
    sandbox
        .run("emit --out taken")
        .expect(2, "cannot write taken/nfee/nfee.v");
}
