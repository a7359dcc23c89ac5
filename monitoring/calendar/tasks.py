from monitoring.calendar.refresh import REFRESH, refresh
from monitoring.calendar.reminders import send_reminders
from poa.jobs.services import scheduled, task


@task(REFRESH, long=True)
def refresh_calendar(cpa_id: int | None) -> None:
    refresh(None if cpa_id is None else [cpa_id])


@scheduled("calendar.new_day", daily_at="00:15", long=True)
def new_day() -> None:
    refresh()


@scheduled("calendar.remind", daily_at="07:00")
def remind() -> int:
    refresh()
    return send_reminders()
