"""The `dynpy` process. Imports are most of a small run, so it trims what a library must leave to its host."""

from __future__ import annotations

import contextlib
import gc
import os
import sys
from typing import NoReturn

from dynpy.cli import main
from dynpy.cli.quick_imports import defer_dataclass_methods, defer_numpy_extras, leave_out_unused_modules
from dynpy.numerics.threads import start_with_one_thread

_OBJECTS_BETWEEN_COLLECTIONS = 1_000_000  # more than all imports make, which leave no garbage


def script() -> NoReturn:
    gc.set_threshold(_OBJECTS_BETWEEN_COLLECTIONS)
    start_with_one_thread()
    if sys.argv[1:2] in ([], ["batch"], ["-h"], ["--help"], ["--version"]):
        sys.exit(main())
    defer_dataclass_methods()
    defer_numpy_extras()
    leave_out_unused_modules()
    status = main()
    for stream in (sys.stdout, sys.stderr):
        with contextlib.suppress(OSError, AttributeError):
            stream.flush()
    os._exit(status)  # every file is closed, and taking the interpreter apart costs a tenth of a second
