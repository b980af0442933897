"""The ``pivoter`` command: it turns each way of ending into one line and an exit status."""

import importlib.util
import os
import signal
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from pivoter.base import parallel

FAILED, BAD_INPUT, INTERRUPTED, TERMINATED = 1, 2, 130, 143


def note(message: str) -> None:
    print("pivoter:", " ".join(message.splitlines()), file=sys.stderr)


def require(module: str, extra: str, purpose: str) -> None:
    if importlib.util.find_spec(module) is None:
        raise ValueError(f"{purpose} needs {module}; install Pivoter with its '{extra}' extra")


class Terminated(BaseException):
    """SIGTERM, raised like Ctrl-C so that a checkpoint is saved on the way out."""


def _terminate(*_: object) -> None:
    raise Terminated


def _show_warning(message: Warning | str, *_: Any, **__: Any) -> None:
    note(f"warning: {message}")


def main(argv: Sequence[str] | None = None) -> int:
    argv = sys.argv[1:] if argv is None else list(argv)
    previous = signal.signal(signal.SIGTERM, _terminate)
    # Read when NumPy loads. Its idle BLAS threads would spin beside the count.
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    try:
        from pivoter.cli import benchmark

        with warnings.catch_warnings():
            warnings.showwarning = _show_warning
            if argv[:1] == ["bench"]:
                return benchmark.bench(argv[1:])
            if argv[:1] in (["compare"], ["report"]):  # these work before the kernel is built
                options = benchmark.parser().parse_args(argv)
            else:
                from pivoter.cli import arguments

                options = arguments.parser().parse_args(argv)
            with parallel.limited_to(vars(options).get("threads")):
                status: int = options.run(options)
            sys.stdout.flush()
            return status
    except BrokenPipeError:
        # The reader has what it wants. Python would complain again when it flushes at exit.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        return 0
    except KeyboardInterrupt:
        note("interrupted")
        return INTERRUPTED
    except Terminated:
        note("terminated")
        return TERMINATED
    except MemoryError as error:
        note(f"error: out of memory: {error}".rstrip(": "))
        return FAILED
    except OSError as error:
        note(f"error: {error.filename}: {error.strerror}" if error.filename else f"error: {error}")
        return BAD_INPUT
    except ValueError as error:
        note(f"error: {error}")
        return BAD_INPUT
    finally:
        signal.signal(signal.SIGTERM, previous)
