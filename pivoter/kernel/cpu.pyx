"""What this CPU can run. Compiled without any variant's flags, so that it loads anywhere."""

from pivoter.kernel.machine cimport cpu_level


def supported_level():
    """The most capable variant that this CPU runs: 0 portable, 1 avx2, 2 avx512."""
    return cpu_level()
