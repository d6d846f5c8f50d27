"""Workers on this computer."""

from __future__ import annotations

import threading
from collections.abc import Sequence
from pathlib import Path

from dynpy.batch.jobs import Job, Limits, Outcome
from dynpy.batch.supervisor import Supervisor


class LocalWorkers:
    def __init__(self, width: int, limits: Limits, output: Path, inputs: Sequence[Path]) -> None:
        self.width, self._limits, self._output, self._inputs = width, limits, output, inputs
        self._supervisors = [Supervisor() for _ in range(width)]
        self._unclaimed = list(self._supervisors)
        self._own = threading.local()

    def run(self, job: Job, stage: Path) -> Outcome:
        if not hasattr(self._own, "supervisor"):
            self._own.supervisor = self._unclaimed.pop()
        source = Path(job.source)
        top = Path(source.anchor)
        return self._own.supervisor.run(source, job.task, self._limits, stage, self._output, self._inputs, top)

    def cancel(self) -> None:
        for supervisor in self._supervisors:
            supervisor.cancel()

    def close(self) -> None:
        for supervisor in self._supervisors:
            supervisor.close()
