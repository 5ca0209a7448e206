"""The instruction sets that a worker can use on this machine."""
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from unittest import mock

NEEDED_FLAGS = {"avx512": {"avx512f", "avx512bw", "avx512cd", "avx512dq", "avx512vl"},
                "avx2": {"avx2", "fma", "bmi2"}, "baseline": set()}
# OpenBLAS chooses its own kernels, which on such a processor would be no wider than these.
BLAS_CORES = {"avx2": "Haswell", "baseline": "Nehalem"}


def instruction_sets() -> list[str]:
    """The widest first."""
    line = re.search(r"(?m)^flags\s*:(.*)", Path("/proc/cpuinfo").read_text())
    flags = set(line[1].split()) if line else set()
    return [name for name, needed in NEEDED_FLAGS.items() if needed <= flags]


@contextmanager
def limited_to(name: str) -> Iterator[None]:
    """Holds for the programs that are started meanwhile."""
    settings = {"RUBATO_INSTRUCTION_SET": name}
    if name != instruction_sets()[0]:
        settings["OPENBLAS_CORETYPE"] = BLAS_CORES[name]
    with mock.patch.dict(os.environ, settings):
        yield
