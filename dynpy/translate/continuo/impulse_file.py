"""A stochastic twin with no random shocks: an impulse is a jump in the start values."""

from __future__ import annotations

from collections.abc import Mapping

from dynpy.syntax.expressions import Call, Name
from dynpy.syntax.statements import ShocksBlock
from dynpy.translate.dynare.layout import block
from dynpy.translate.shared.trees import assign, number, total
from dynpy.translate.time.textbook.write_file import TwinWriter, simulation_command


class ImpulseWriter(TwinWriter):
    def impulse(self, shock: str, jumps: Mapping[str, float], periods: int) -> str:
        self.steady_state()
        lines = [assign(n, total([Call("steady_state", (Name(n),)), number(size)])) for n, size in jumps.items()]
        self.out.add(block("initval", lines, "steady"), note=f"Just after one standard deviation of {shock}.")
        if paths := tuple(self.constant_paths()):
            self.out.add(ShocksBlock("shocks", (), paths))
        self.out.add(simulation_command(periods))
        return self.out.text()
