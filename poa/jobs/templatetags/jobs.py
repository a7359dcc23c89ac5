from typing import Any

from django import template

from poa.jobs.models import Job
from poa.jobs.progress import progress_context

register = template.Library()


@register.inclusion_tag("jobs/progress.html", takes_context=True)
def job_progress(
    context: template.Context, watched: Job | str | None, label: str = "Working"
) -> dict[str, Any]:
    """Show that a job, or any job in a scope, is under way or has failed. Reloads the page when done."""
    if not watched:
        return {}
    request, which = context["request"], watched.pk if isinstance(watched, Job) else watched
    return progress_context(request.user.pk, which, label, getattr(request, "arrived_at", None))
