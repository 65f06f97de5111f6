"""What can be wrong with a schedule now is refused now, and not next January."""

import asyncio
import os
import tempfile
from datetime import UTC, datetime
from pathlib import Path
from zoneinfo import ZoneInfo, ZoneInfoNotFoundError

from prefect.server.schemas.schedules import CronSchedule

from pipeline.errors import InputError
from pipeline.report.brief import language_of
from pipeline.running.context import Request
from pipeline.settings import find_settings, load_settings
from pipeline.settings.curves import load_curves


def check_request(request: Request, port: int | None) -> None:
    if not request.source.exists():
        raise InputError(f"{request.source}: there is no such folder or workbook. Check the path.")
    if port is not None and port > 65535:
        raise InputError(f"--port is {port}. It must be at most 65535.")
    _check_out(request.out)
    settings = load_settings(request.config or find_settings(request.source))
    load_curves(settings)
    language_of(settings)


def _check_out(out: Path) -> None:
    """Makes the missing folders inside a temporary one, since only trying tells what a file system allows."""
    target = Path(os.path.realpath(out))
    nearest = next((path for path in (target, *target.parents) if os.path.lexists(path)), target)
    if os.path.lexists(nearest) and not nearest.is_dir():
        raise InputError(f"{out} cannot be a folder, since {nearest} is not one. Choose another --out.")
    try:
        with tempfile.TemporaryDirectory(dir=nearest) as trial:
            (trial / target.relative_to(nearest)).mkdir(parents=True, exist_ok=True)
    except OSError as error:
        raise InputError(f"{out} cannot be a folder to write in ({error.strerror}). Choose another --out.") from error


def parse_schedule(cron: str, timezone: str) -> CronSchedule:
    try:
        ZoneInfo(timezone)
    except (ZoneInfoNotFoundError, ValueError, OSError) as error:
        raise InputError(f"'{timezone}' is not a time zone. Use a name such as UTC or Europe/Oslo.") from error
    try:
        schedule = CronSchedule(cron=cron, timezone=timezone)
        asyncio.run(next_after(schedule, datetime.now(UTC)))
    except (ValueError, IndexError) as error:
        raise InputError(
            f"'{cron}' is not a cron expression that ever falls due. Give minute, hour, day, month and weekday, "
            "such as '0 6 15 1 *'."
        ) from error
    return schedule


async def next_after(schedule: CronSchedule, moment: datetime) -> datetime:
    return (await schedule.get_dates(n=1, start=moment))[0]
