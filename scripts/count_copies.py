"""Fails if synthesis has merged or removed a copy in a design with triple modular redundancy.

usage: count_copies.py LABEL FLIP_FLOP_CELLS RAM_CELLS

In the current folder, compares declared.json, from before any optimisation, with netlist.json.
"""

import sys
from collections.abc import Iterator

from yosys_netlist import Json, Netlist, cells_of


def stored_bits(module: Json, kinds: str) -> set[int]:
    """The nets that these cells drive."""
    return {
        bit
        for cell in cells_of(module, kinds)
        for port, bits in cell["connections"].items()
        if cell["port_directions"][port] == "output"
        for bit in bits
    }


def copies_in(module: Json) -> dict[str, list[int]]:
    wires = module["netnames"].items()
    return {
        name: it["bits"] for name, it in wires if "syn_preserve" in it["attributes"]
    }


def unprotected(declared: Netlist) -> Iterator[str]:
    """What is not tripled would otherwise go uncounted."""
    top = declared.top
    copies = {bit for bits in copies_in(top).values() for bit in bits}
    if single := stored_bits(top, "$dff") - copies:
        yield f"{len(single)} flip-flops are not marked as copies"
    if any(cells_of(top, "$memwr*")):
        yield "a RAM is not kept in a module of its own"


def lost_registers(declared: Json, built: Json, flip_flops: str) -> Iterator[str]:
    """Each bit of each copy needs a flip-flop to itself, unless it has turned out to be constant."""
    free = stored_bits(built, flip_flops)
    for name, bits in copies_in(declared).items():
        found = built["netnames"].get(name, {"bits": [None] * len(bits)})["bits"]
        for place, bit in enumerate(found):
            if bit in free:
                free.remove(bit)
            elif bit not in ("0", "1"):
                yield f"{name}[{place}] has no flip-flop of its own"


def lost_instances(
    declared: Netlist, built: Netlist, flip_flops: str, rams: str
) -> Iterator[str]:
    instances = built.instances()
    for name, module in declared.instances().items():
        if name not in instances:
            yield f"{name} is gone"
        elif "memories" not in module:
            lost = lost_registers(module, instances[name], flip_flops)
            yield from (f"{name}.{problem}" for problem in lost)
        elif not any(cells_of(instances[name], f"{rams} {flip_flops}")):
            yield f"{name} stores nothing"


def main(label: str, flip_flops: str, rams: str) -> int:
    declared, built = Netlist("declared.json"), Netlist("netlist.json")
    problems = [
        *unprotected(declared),
        *lost_registers(declared.top, built.top, flip_flops),
        *lost_instances(declared, built, flip_flops, rams),
    ]
    for problem in problems:
        print(f"error: {label}: {problem}", file=sys.stderr)
    if not problems:
        memories = sum("memories" in it for it in declared.instances().values())
        print(
            f"{label}: no copy is gone, in {built.count(flip_flops)} flip-flops and {memories} RAMs"
        )
    return 1 if problems else 0


if __name__ == "__main__":
    sys.exit(main(*sys.argv[1:]))
