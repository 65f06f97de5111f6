"""The Prefect side of Statorwatch: the annual flow, the server that it runs on, and its schedule."""

import os

# This serves the released import paths, of this package too.
import pipeline  # noqa: F401

# Prefect reads these when it is first imported, and sends usage figures unless they are set.
os.environ.setdefault("DO_NOT_TRACK", "1")
os.environ.setdefault("PREFECT_SERVER_ANALYTICS_ENABLED", "false")
# Prefect would print a traceback for bad input. Its server still gets every log line.
os.environ.setdefault("PREFECT_LOGGING_HANDLERS_CONSOLE_LEVEL", "CRITICAL")
os.environ.setdefault("PREFECT_CLOUD_ENABLE_ORCHESTRATION_TELEMETRY", "false")
