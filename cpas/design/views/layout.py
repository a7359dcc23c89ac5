"""What the design's pages share: the trail above them, the day that they show, and their tables of values."""

from collections.abc import Iterable
from datetime import date
from functools import cached_property
from typing import Any, Generic, NamedTuple, TypeVar, cast

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import reverse
from django.views.generic import TemplateView

from calculations.methodologies.declarations import Methodology
from calculations.refusal import Refusal
from cpas.design.activities import ACTIVITIES
from cpas.design.gaps import Gap
from cpas.design.history import History
from cpas.design.items import Item
from cpas.design.models import CPA, ITEM_MODELS
from cpas.design.services import confirmed_keys, history_of
from cpas.design.trails import Links, parent_of, trail_to
from cpas.design.values import Value
from cpas.design.views.activities import SHOWN
from poa.accounts.access import STAFF
from poa.pages.layout import PageMixin

_STEPS = {
    "add_farm": ("Add a farm", "design:add", "farm"),
    "add_burner": ("Add a combustion device", "design:add", "burner"),
    "add_energyuse": ("Add a use of energy", "design:add", "energyuse"),
    "add_baseline_route": ("Add the baseline route", "design:add", "baseline-route"),
    "add_project_route": ("Add the project route", "design:add", "project-route"),
    "edit_digester": ("Edit the digester", "design:edit", "digester"),
    "edit_gas": ("Edit gas and leakage", "design:edit", "gas"),
    "edit_energy": ("Edit energy", "design:edit", "energy"),
}


Shown = TypeVar("Shown", bound=Item)


class Task(NamedTuple):
    text: str
    label: str
    url: str


class ValueRow(NamedTuple):
    value: Value
    is_unconfirmed: bool


def item_or_404(kind: str, pk: int) -> Any:
    """Items that have left the design too, since results still lead to them."""
    if kind not in ITEM_MODELS:
        raise Http404
    return get_object_or_404(ITEM_MODELS[kind].ever, pk=pk)


def task_for(gap: Gap, prefix: str = "") -> Task:
    item, (step, _, key) = gap.item, gap.step.partition(":")
    noun = ITEM_MODELS[item.item_kind]._meta.verbose_name
    if step in _STEPS:
        label, route, what = _STEPS[step]
        url = reverse(route, args=[what, item.id])
    elif activity := next((main for main in ACTIVITIES.all() if step == f"add_{main.source_kind}"), None):
        label, url = (
            f"Add a {activity.source_noun}",
            reverse("design:add", args=[activity.source_kind, item.id]),
        )
    elif step == "remove":
        label, url = f"Remove the {noun}", reverse("design:remove", args=[item.item_kind, item.id])
    elif step == "override":
        label, url = "Enter the value", reverse("design:override", args=[item.item_kind, item.id, key])
    elif step == "edit":
        label, url = f"Edit the {noun}", reverse("design:edit", args=[item.item_kind, item.id])
    else:
        label, url = f"Open the {noun}", reverse("design:item", args=[item.item_kind, item.id])
    return Task(prefix + gap.text, label, url)


class ItemPage(PageMixin, TemplateView, Generic[Shown]):
    """A site, farm or herd in the latest design or, with `?on=2025-01-31`, as it stood on that day."""

    roles = STAFF
    kind = ""

    @cached_property
    def row(self) -> Any:
        return item_or_404(self.kind, self.kwargs["pk"])

    @cached_property
    def cpa(self) -> CPA:
        return self.row.design_site.cpa

    @cached_property
    def history(self) -> History:
        return history_of(self.row.design_site)

    @cached_property
    def day(self) -> date | None:
        try:
            return date.fromisoformat(typed) if (typed := self.request.GET.get("on")) else None
        except ValueError as error:
            raise Refusal("Give the day as year-month-day, such as 2025-01-31.") from error

    @cached_property
    def rules(self) -> Methodology:
        return self.cpa.rules_on(self.day or date.max)

    @cached_property
    def present(self) -> Item | None:
        if self.row.design_site.removed:
            return None
        return self.history.find(self.kind, self.row.pk, self.day or date.max)

    @cached_property
    def item(self) -> Shown:
        """One that was removed from the very start is shown as it was before that."""
        kept = History([change for change in self.history.changes if change.action != "remove"])
        found = (
            self.present
            or self.history.last_seen(self.kind, self.row.pk)
            or kept.last_seen(self.kind, self.row.pk)
        )
        if found is None:
            raise Http404
        return cast(Shown, found)

    @property
    def may_edit(self) -> bool:
        return self.day is None and self.present is not None and self.cpa.status != CPA.Status.CLOSED

    @cached_property
    def _confirmed(self) -> set[str]:
        return confirmed_keys()

    def value_rows(self, values: Iterable[Value]) -> list[ValueRow]:
        return [
            ValueRow(
                value,
                any(
                    cell.unconfirmed and cell.key not in self._confirmed
                    for cell in (value.default.cells if value.default else ())
                ),
            )
            for value in values
        ]

    def get_title(self) -> str:
        return self.item.owner_name

    def get_breadcrumbs(self) -> Links:
        return trail_to(parent_of(self.row))

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        page = {
            self.kind: self.row,
            "cpa": self.cpa,
            "item": self.item,
            "rules": self.rules,
            "activity": ACTIVITIES.main(self.cpa.rules),
            "farm_template": SHOWN.main(self.cpa.rules).farm_template,
            "day": self.day,
            "on": f"?on={self.day}" if self.day else "",
            "is_absent": self.present is None,
            "removed_site": site if (site := self.row.design_site).removed else None,
            "may_edit": self.may_edit,
            "dates": self.history.dates,
        }
        return super().get_context_data(**{**page, **extra})
