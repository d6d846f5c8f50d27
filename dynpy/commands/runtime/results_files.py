"""What a run leaves in the folder MODEL/."""

from __future__ import annotations

import contextlib
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path

from dynpy.commands.runtime.output import Output
from dynpy.commands.runtime.structs import Struct
from dynpy.files.writing import write_file, write_files

FinishMatlab = Callable[[], bool]  # closes what MATLAB code left open, and says whether it saved figures
_LISTING = ".written"  # the tables and figures of the last run, so that the next can remove those it outdates


def results_path(output: Output, stem: str = "results") -> Path:
    return output.folder / "Output" / f"{output.name}_{stem}.mat"


def save_results(output: Output, structs: Sequence[Struct], finish_matlab: FinishMatlab, *, stopped: bool) -> None:
    """Write the results file, the tables and the figures. A run that stopped with nothing replaces nothing."""
    target, folder = results_path(output), output.folder
    if not output.saves or (stopped and not output.tables and target.exists()):
        return
    save_tables_and_charts(output, {target: results_bytes(structs)})
    with contextlib.suppress(OSError):
        results_path(output, "partial").unlink(missing_ok=True)
    figures = finish_matlab() or bool(output.charts)
    what = "Results so far are" if stopped else "Results are"
    output.console.line(f"\n{what} in {target.parent}" + (f", figures in {folder / 'graphs'}" if figures else ""))


def save_tables_and_charts(output: Output, along: Mapping[Path, bytes]) -> list[Path]:
    """They replace the last run's, in one step with the files that go `along`. Gives their paths."""
    name, folder = output.name, output.folder
    extras: dict[str, bytes | str] = {f"Output/{name}_{key}.csv": table.csv() for key, table in output.tables.items()}
    for key, chart in output.charts.items():
        output.console.progress(f"drawing {key}")
        extras |= {f"graphs/{key}.{extension}": content for extension, content in chart.rendered().items()}
    outdated = [folder / relative for relative in sorted(_listed(folder) - extras.keys())]
    files = {folder / relative: content for relative, content in extras.items()}
    write_files({**files, folder / "Output" / _LISTING: "\n".join(extras), **along}, outdated)
    return list(files)


def save_partial(output: Output, structs: Sequence[Struct], finish_matlab: FinishMatlab) -> None:
    """After a failure, keep what did solve under another name, and leave earlier results as they are."""
    if not output.saves:
        return
    if output.tables:
        write_file(path := results_path(output, "partial"), results_bytes(structs))
        output.console.line(f"\nWhat was computed before the error is in {path}")
    finish_matlab()
    if results_path(output).exists():
        output.console.line(f"{results_path(output)} is from an earlier run.")


def results_bytes(structs: Sequence[Struct]) -> bytes:
    from dynpy.matlab.matfile_writer import mat_bytes

    return mat_bytes({struct.name: struct.value for struct in structs})


def _listed(folder: Path) -> set[str]:
    try:
        lines = (folder / "Output" / _LISTING).read_text("utf-8", errors="replace").splitlines()
    except OSError:
        return set()
    # The list may have come with a stranger's folder: trust only plain names of our own kinds of file.
    paths = (Path(line) for line in lines if "\0" not in line)
    kinds = {("Output", ".csv"), *(("graphs", f".{extension}") for extension in ("png", "pdf", "eps"))}
    return {p.as_posix() for p in paths if (str(p.parent), p.suffix) in kinds and not (folder / p.parent).is_symlink()}
