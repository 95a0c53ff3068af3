//! A top module with plain port names, round one whose names Verilator's C++ cannot take.

use std::borrow::Cow;

use feegate_hdl::{Design, VerilogFile};

const TOP: &str = "feegate_wrapper";
/// The members of Verilator's model, then the words that it renames and the back end does not,
/// then macros of the C library.
const TAKEN: &str = "\
    contextp eval eval_end_step eval_step eventsPending hierName modelName name nextTimeSlot rootp \
    threads trace traceConfig vlSymsp \
    alignas alignof and_eq atomic_cancel atomic_commit atomic_noexcept bit_vector cdecl char16_t \
    char32_t complex const_cast const_iterator constexpr decltype deque dynamic_cast iterator \
    noexcept not_eq nullptr or_eq pascal reinterpret_cast sc_clock sc_in sc_inout sc_out sc_signal \
    sensitive sensitive_neg sensitive_pos static_assert static_cast synchronized thread_local \
    transaction_safe transaction_safe_dynamic type_info uint16_t uint32_t uint8_t wchar_t xor_eq \
    errno linux stderr stdin stdout unix";

/// The name under which Verilator lists the top module of `design`.
pub fn top_scope(design: &Design) -> String {
    match needs_wrapper(design) {
        true => format!("TOP.{TOP}.u_top"),
        false => format!("TOP.{}", design.top),
    }
}

fn needs_wrapper(design: &Design) -> bool {
    let mut ports = design.ports.inputs.iter().chain(&design.ports.outputs);
    ports.any(|port| {
        port.name == design.top || TAKEN.split_whitespace().any(|name| name == port.name)
    })
}

/// `design`, wrapped only if it must be, so that errors and coverage name the user's own modules.
pub fn buildable(design: &Design) -> Cow<'_, Design> {
    if !needs_wrapper(design) {
        return Cow::Borrowed(design);
    }
    let mut wrapped = design.clone();
    let (mut declarations, mut connections) = (String::new(), String::new());
    let ports = &mut wrapped.ports;
    for (direction, ports) in [("input", &mut ports.inputs), ("output", &mut ports.outputs)] {
        for (index, port) in ports.iter_mut().enumerate() {
            let plain = format!("{direction}_{index}");
            declarations += &format!(", {direction} wire [{}:0] {plain}", port.width - 1);
            connections += &format!(", .{}({plain})", port.name);
            port.name = plain;
        }
    }
    let parameters = |spell: fn(&str, u64) -> String| {
        let each = design
            .parameters
            .iter()
            .map(|it| spell(&it.name, it.default));
        each.collect::<Vec<_>>().join(", ")
    };
    let own = parameters(|name, default| format!("parameter integer {name} = {default}"));
    let passed = parameters(|name, _| format!(".{name}({name})"));
    wrapped.files.push(VerilogFile {
        name: format!("{TOP}.v"),
        text: format!(
            "module {TOP} #({own}) (input wire clk, input wire rst{declarations});\n    \
             {} #({passed}) u_top (.clk(clk), .rst(rst){connections});\nendmodule\n",
            design.top
        ),
    });
    wrapped.top = TOP.to_owned();
    Cow::Owned(wrapped)
}
