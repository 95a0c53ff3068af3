"""A design as Yosys's `write_json` gives it: a flat top module, and those that were kept apart."""

import json
from collections.abc import Iterator
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

Json = dict[str, Any]


class Netlist:
    def __init__(self, path: str) -> None:
        modules: dict[str, Json] = json.loads(Path(path).read_text())["modules"]
        self.modules = {
            name: module
            for name, module in modules.items()
            if not {"blackbox", "whitebox"} & module["attributes"].keys()
        }
        (self.top,) = (it for it in self.modules.values() if "top" in it["attributes"])

    def instances(self) -> dict[str, Json]:
        """The module of each instance in the top one."""
        cells = self.top["cells"].items()
        return {
            name: self.modules[cell["type"]]
            for name, cell in cells
            if cell["type"] in self.modules
        }

    def count(self, kinds: str) -> int:
        """The cells of these kinds in the whole design."""
        modules = [self.top, *self.instances().values()]
        return sum(len([*cells_of(module, kinds)]) for module in modules)


def cells_of(module: Json, kinds: str) -> Iterator[Json]:
    """`kinds` is a list of wildcard patterns, with spaces between them."""
    for cell in module["cells"].values():
        if any(fnmatchcase(cell["type"], kind) for kind in kinds.split()):
            yield cell
