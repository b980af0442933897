"""Running a process under limits on its time and memory."""

import os
import resource
import selectors
import subprocess
import time
from contextlib import suppress
from dataclasses import dataclass

import psutil

from pivoter.bench.gauges import READY, high_water_mb, rusage_mb

POLL_SECONDS = 0.05
UNTIMED_SECONDS = 3600  # for loading a graph, or summarising an answer


@dataclass
class Watched:
    status: str = "ok"
    output: str = ""
    seconds: float = 0.0
    peak_mb: float = 0.0
    returncode: int = 0


def _memory_mb(family: set[psutil.Process]) -> float:
    resident = highest = 0.0
    for member in family:
        with suppress(psutil.Error):
            resident += member.memory_info().rss / 1e6
            highest = max(highest, high_water_mb(member.pid))
    return max(resident, highest)


def watch(
    command: list[str], env: dict[str, str], seconds: float, memory_mb: float, has_clock: bool
) -> Watched:
    """Run `command`, and stop it and its descendants if it passes a limit.

    If it `has_clock`, it is one process, and only the time between its READY lines is limited.
    """
    result, output, start = Watched(), bytearray(), time.perf_counter()
    deadline, clock_lines = start + (UNTIMED_SECONDS if has_clock else seconds), 0
    process = subprocess.Popen(
        command, env=env, stdin=subprocess.DEVNULL, stdout=subprocess.PIPE, stderr=subprocess.STDOUT
    )
    assert process.stdout is not None
    leader, usage = psutil.Process(process.pid), None
    family = {leader}
    with selectors.DefaultSelector() as selector, process.stdout as pipe:
        selector.register(pipe, selectors.EVENT_READ)
        try:
            while result.status == "ok":
                if not selector.get_map():
                    time.sleep(0.001)
                elif selector.select(POLL_SECONDS):
                    output += (data := os.read(pipe.fileno(), 1 << 16))
                    if not data:
                        selector.unregister(pipe)
                if not selector.get_map():
                    pid, state, usage = os.wait4(process.pid, os.WNOHANG)
                    if pid:
                        process.returncode = os.waitstatus_to_exitcode(state)
                        break
                now = time.perf_counter()
                if has_clock and clock_lines < bytes(output).splitlines().count(READY.encode()):
                    clock_lines += 1
                    deadline = now + (seconds if clock_lines == 1 else UNTIMED_SECONDS)
                if not has_clock:
                    with suppress(psutil.Error):
                        family.update(leader.children(recursive=True))
                if clock_lines < 2:
                    result.peak_mb = max(result.peak_mb, _memory_mb(family))
                if result.peak_mb > memory_mb:
                    result.status = "out-of-memory"
                elif now > deadline:
                    result.status = "timeout"
            result.seconds = time.perf_counter() - start
        finally:
            for member in family:
                with suppress(psutil.Error):
                    member.kill()
            result.returncode = process.wait()
    # A child's ru_maxrss is its own only if it is above what it may have inherited.
    if usage and rusage_mb(usage) > rusage_mb(resource.getrusage(resource.RUSAGE_SELF)):
        result.peak_mb = max(result.peak_mb, rusage_mb(usage))
    result.output = output.decode(errors="replace")
    return result
