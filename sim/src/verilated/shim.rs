//! The C++ that moves values between the port table and a Verilator model.

use std::collections::BTreeMap;

use feegate_hdl::{Port, Ports};

pub fn source(ports: &Ports) -> String {
    let input = |(index, port): (usize, &Port)| {
        let mask = u64::MAX >> (64 - port.width);
        format!(
            "        top.{} = inputs[{index}] & {mask:#x}ULL;\n",
            member(&port.name)
        )
    };
    let output = |(index, port): (usize, &Port)| {
        format!("        outputs[{index}] = top.{};\n", member(&port.name))
    };
    include_str!("shim.cpp.in")
        .replace(
            "@INPUTS@\n",
            &ports
                .inputs
                .iter()
                .enumerate()
                .map(input)
                .collect::<String>(),
        )
        .replace(
            "@OUTPUTS@\n",
            &ports
                .outputs
                .iter()
                .enumerate()
                .map(output)
                .collect::<String>(),
        )
}

/// Verilator keeps a double underscore for its own names.
fn member(port: &str) -> String {
    port.replace("__", "___05F")
}

/// Compares `ports` with those in the model's header, which has lines such as
/// `VL_IN16(&adc_left,15,0);`. The C++ compiler would let a wrong width or an extra input pass.
pub fn check_ports(ports: &Ports, header: &str) -> Result<(), String> {
    let mut found: BTreeMap<_, _> = header.lines().filter_map(declaration).collect();
    let implicit = ["clk", "rst"].map(|name| (name, ("input", 1)));
    let inputs = ports
        .inputs
        .iter()
        .map(|port| (port.name.as_str(), ("input", port.width)));
    let outputs = ports
        .outputs
        .iter()
        .map(|port| (port.name.as_str(), ("output", port.width)));
    for (name, expected @ (direction, width)) in implicit.into_iter().chain(inputs).chain(outputs) {
        match found.remove(member(name).as_str()) {
            Some(actual) if actual == expected => {}
            Some((other_direction, other_width)) => {
                return Err(format!(
                    "has `{name}` as a {other_width}-bit {other_direction}, not a {width}-bit {direction}"
                ));
            }
            None => return Err(format!("has no {direction} `{name}`")),
        }
    }
    match found
        .into_iter()
        .find(|(_, (direction, _))| *direction != "output")
    {
        Some((name, (direction, _))) => Err(format!(
            "has an extra {direction} `{name}`, which nothing would drive"
        )),
        None => Ok(()),
    }
}

fn declaration(line: &str) -> Option<(&str, (&'static str, usize))> {
    let (kind, arguments) = line
        .trim()
        .strip_prefix("VL_")?
        .strip_suffix(");")?
        .split_once("(&")?;
    let directions = [("INOUT", "inout"), ("IN", "input"), ("OUT", "output")];
    let (_, direction) = directions
        .into_iter()
        .find(|(prefix, _)| kind.starts_with(prefix))?;
    let mut arguments = arguments.split(',');
    let name = arguments.next()?;
    let (msb, lsb): (usize, usize) = (
        arguments.next()?.parse().ok()?,
        arguments.next()?.parse().ok()?,
    );
    Some((name, (direction, msb.abs_diff(lsb) + 1)))
}
