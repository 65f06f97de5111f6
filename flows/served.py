"""What the process of a scheduled run loads: the annual flow, in a process that ends with its schedule."""

import faulthandler
import logging
import sys

from flows.processes import follow_parent, has_parent_to_follow

# This comes before the slow imports, and only in a run's own process: the schedule imports this too, after a crash.
if has_parent_to_follow():
    follow_parent()
    # A fault in native code would otherwise end the process without a word.
    faulthandler.enable(sys.stderr)
    # Prefect's errors have been shown so far. From here a run's fault is in its final state, which the schedule shows.
    for name in ("prefect.flow_runs", "prefect.task_runs"):
        logging.getLogger(name).propagate = False

from flows.annual import annual_run

__all__ = ["annual_run"]
