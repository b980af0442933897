"""Ending a step when the Snakemake that started it has been killed."""

import os
import threading
import time
from contextlib import suppress

import psutil

WORKFLOW = "PIVOTER_WORKFLOW_PID"
POLL_SECONDS = 0.5


def _follow(pid: int) -> None:
    with suppress(psutil.NoSuchProcess):
        workflow = psutil.Process(pid)
        while workflow.is_running() and workflow.status() != psutil.STATUS_ZOMBIE:
            time.sleep(POLL_SECONDS)
    os._exit(1)


def end_with_workflow() -> None:
    """Otherwise the step would go on beside the run that resumes the work."""
    if pid := os.environ.pop(WORKFLOW, None):
        threading.Thread(target=_follow, args=(int(pid),), daemon=True).start()
