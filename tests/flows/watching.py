import time

import psutil


def has_ended(process, within):
    """A process whose parent was killed may stay listed, as a zombie, until the system collects it."""
    deadline = time.monotonic() + within
    try:
        while process.status() != psutil.STATUS_ZOMBIE:
            if time.monotonic() > deadline:
                return False
            time.sleep(0.05)
    except psutil.NoSuchProcess:
        pass
    return True
