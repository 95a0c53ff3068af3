//! Names that every Verilog tool accepts.

use heck::ToShoutySnakeCase;

/// The keywords of IEEE 1364-2005, then those that IEEE 1800 adds (Verilator reads every file as
/// SystemVerilog), then those of C++, which Verilator renames in a top module's ports.
const KEYWORDS: &str = "\
    always and assign automatic begin buf bufif0 bufif1 case casex casez cell cmos config deassign \
    default defparam design disable edge else end endcase endconfig endfunction endgenerate \
    endmodule endprimitive endspecify endtable endtask event for force forever fork function \
    generate genvar highz0 highz1 if ifnone incdir include initial inout input instance integer \
    join large liblist library localparam macromodule medium module nand negedge nmos nor \
    noshowcancelled not notif0 notif1 or output parameter pmos posedge primitive pull0 pull1 \
    pulldown pullup pulsestyle_ondetect pulsestyle_onevent rcmos real realtime reg release repeat \
    rnmos rpmos rtran rtranif0 rtranif1 scalared showcancelled signed small specify specparam \
    strong0 strong1 supply0 supply1 table task time tran tranif0 tranif1 tri tri0 tri1 triand \
    trior trireg unsigned use uwire vectored wait wand weak0 weak1 while wire wor xnor xor \
    \
    accept_on alias always_comb always_ff always_latch assert assume before bind bins binsof bit \
    break byte chandle checker class clocking const constraint context continue cover covergroup \
    coverpoint cross dist do endchecker endclass endclocking endgroup endinterface endpackage \
    endprogram endproperty endsequence enum eventually expect export extends extern final \
    first_match foreach forkjoin global iff ignore_bins illegal_bins implements implies import \
    inside int interconnect interface intersect join_any join_none let local logic longint \
    mailbox matches modport nettype new nexttime null package packed priority process program \
    property protected pure rand randc randcase randsequence ref reject_on restrict return \
    s_always s_eventually s_nexttime s_until s_until_with semaphore sequence shortint shortreal \
    soft solve static string strong struct super sync_accept_on sync_reject_on tagged this \
    throughout timeprecision timeunit type typedef union unique unique0 until until_with untyped \
    var virtual void wait_order weak wildcard with within wreal \
    \
    abort asm auto bitand bitor bool catch char compl concept delete double explicit far float \
    friend goto huge inline interrupt list long map mutable namespace near operator override \
    private public queue reference register requires set short sizeof stack switch template throw \
    try typeid typename using vector volatile";

fn is_keyword(name: &str) -> bool {
    KEYWORDS.split_whitespace().any(|keyword| keyword == name)
}

/// `name`, with an underscore after it if it is a keyword.
pub fn legal(name: &str) -> String {
    let name = name.replace("r#", "");
    if is_keyword(&name) { name + "_" } else { name }
}

pub fn is_identifier(name: &str) -> bool {
    name.starts_with(|first: char| first.is_ascii_alphabetic())
        && name
            .chars()
            .all(|letter| letter.is_ascii_alphanumeric() || letter == '_')
        && !is_keyword(name)
}

/// The `localparam` for a Rust path such as `Status$InvalidKey`.
pub fn constant(path: &str) -> String {
    path.trim_start_matches("Self$").to_shouty_snake_case()
}

/// The prefix keeps an instance from hiding a signal of the same name inside it.
pub fn instance(field: &str) -> String {
    legal(&format!("u_{field}"))
}

/// The `integer` that holds a derived constant before it is cut to its width.
pub fn integer(constant: &str) -> String {
    format!("{constant}_INTEGER")
}

/// A sentence as one name, for a tool to quote.
pub fn sentence(text: &str) -> String {
    let words = text.split(|letter: char| !letter.is_ascii_alphanumeric());
    let words: Vec<_> = words.filter(|word| !word.is_empty()).collect();
    words.join("_")
}

/// The macro that makes a child's assumptions assumptions, to prove it alone.
pub fn alone(module: &str) -> String {
    format!("PROVE_{}", module.to_uppercase())
}

/// The register that tells properties when to hold.
pub const HAS_BEEN_RESET: &str = "has_been_reset";
