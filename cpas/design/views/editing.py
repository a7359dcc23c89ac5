"""Adding, changing and removing the items of a design, and overriding their defaults."""

from collections.abc import Collection
from datetime import date
from functools import cached_property
from typing import Any, NamedTuple

from django.contrib import messages
from django.db.models import Max
from django.http import Http404
from django.shortcuts import get_object_or_404

from calculations.formatting import day
from calculations.refusal import Refusal
from cpas.design import services
from cpas.design.coordinates import location_warning
from cpas.design.forms import farms, plant, sites
from cpas.design.forms.base import DatedForm, ItemForm
from cpas.design.forms.values import OverrideForm
from cpas.design.models import CPA, DesignChange, Farm, Herd, Site
from cpas.design.trails import Links, parent_of, trail_to
from cpas.design.values import Value
from cpas.design.views.layout import item_or_404
from poa.accounts.access import STAFF
from poa.pages.editing import ServiceFormView


class Editor(NamedTuple):
    """`needs` is a key of the case without which the methodology has no use for the item."""

    noun: str
    form: type[ItemForm]
    parent: str
    lead: str = ""
    needs: str = ""
    preset: dict[str, str] = {}


_ROUTE = "A route is a share of the herd's manure, and the stages that it passes through in order."
_ITEMS = {
    "farm": Editor("farm", farms.FarmForm, "site"),
    "herd": Editor("herd", farms.HerdForm, "farm", "A herd is animals of one kind, kept in the same way."),
    "storage": Editor(
        "store", farms.StorageForm, "herd", "Where manure waits for the digester.", "herds.storage"
    ),
    "burner": Editor("burner", plant.BurnerForm, "site", "A flare, engine or boiler, or a buyer of the gas."),
    "equipment": Editor("piece of equipment", plant.EquipmentForm, "site", "A pump, mixer or blower."),
    "fuel": Editor(
        "fuel", plant.FuelForm, "site", "Fossil fuel that the project burns, other than in trucks."
    ),
    "transport": Editor(
        "haul by truck", plant.TransportForm, "site", "Only what the project adds.", "transport"
    ),
}
ADDERS = _ITEMS | {
    "site": Editor("site", sites.NewSiteForm, "cpa", "A site is one digester, with the farms that feed it."),
    "baseline-route": Editor("baseline route", farms.RouteForm, "herd", _ROUTE, preset={"side": "baseline"}),
    "project-route": Editor("project route", farms.RouteForm, "herd", _ROUTE, preset={"side": "project"}),
}
EDITORS = _ITEMS | {
    "site": Editor("site", sites.SiteForm, "cpa"),
    "gas": Editor("gas meters and leakage", sites.GasForm, "cpa"),
    "energy": Editor("site's energy", sites.EnergyForm, "cpa"),
    "route": Editor("route", farms.RouteForm, "herd", _ROUTE),
}


def _present_or_404(kind: str, pk: int) -> Any:
    row = holder = item_or_404(kind, pk)
    while not isinstance(holder, CPA):
        if holder.removed:
            raise Http404
        holder = parent_of(holder)
    return row


class DesignFormView(ServiceFormView):
    roles = STAFF
    template_name = "design/form.html"

    @cached_property
    def cpa(self) -> CPA:
        return self.object.design_site.cpa

    def get_breadcrumbs(self) -> Links:
        has_page = isinstance(self.object, Site | Farm | Herd)
        return trail_to(self.object if has_page else parent_of(self.object))

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "cpa": self.cpa}

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        changes = DesignChange.objects.filter(kind=self.object.item_kind, item_id=self.object.pk or 0)
        last = changes.filter(site=self.object.design_site.pk or 0).aggregate(day=Max("holds_from"))
        return super().get_context_data(last_dated=last["day"], **extra)

    def dating(self, form: Any) -> tuple[date | None, str]:
        return form.cleaned_data["holds_from"], form.cleaned_data["reason"]

    def conclude(self, is_changed: bool, form: Any, names: Collection[str]) -> None:
        """A form sent back unaltered, but with a date, makes what it shows hold from that day."""
        holds_from, reason = self.dating(form)
        if holds_from and not is_changed:
            is_changed = services.backdate(self.user, self.object, names, holds_from, reason)
        self.success_message = f"Saved. It holds from {day(holds_from)}." if holds_from else "Saved."
        if not is_changed:
            self.success_message = ""
            messages.info(self.request, "Nothing was saved, since the design already says this.")


class EditItem(DesignFormView):
    editors = EDITORS

    @cached_property
    def editor(self) -> Editor:
        if self.kwargs["what"] not in self.editors:
            raise Http404
        return self.editors[self.kwargs["what"]]

    def get_object(self) -> Any:
        return _present_or_404(self.editor.form._meta.model.__name__.lower(), self.kwargs["pk"])

    def get_title(self) -> str:
        return f"Edit the {self.editor.noun}"

    def get_form_class(self) -> type[ItemForm]:
        return self.editor.form

    def get_form_kwargs(self) -> dict[str, Any]:
        return {**super().get_form_kwargs(), "user": self.user}

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        return super().get_context_data(lead=self.editor.lead, **extra)

    def perform(self, form: ItemForm) -> Any:
        item = form.instance
        is_changed = services.save_items(self.user, form.items(), *self.dating(form))
        self.conclude(is_changed, form, [*form.fields, *form.also_sets])
        country = self.cpa.programme.host_country
        if "latitude" in form.fields and location_warning((item.latitude, item.longitude), country):
            messages.warning(self.request, f"Check the coordinates of {item}: they are outside {country}.")
        return item


class AddItem(EditItem):
    editors = ADDERS

    def get_object(self) -> Any:
        kind, pk = self.editor.parent, self.kwargs["pk"]
        parent = get_object_or_404(CPA, pk=pk) if kind == "cpa" else _present_or_404(kind, pk)
        item = self.editor.form._meta.model(**{kind: parent}, **self.editor.preset)
        if not item.design_site.cpa.rules.uses(self.editor.needs):
            raise Http404
        return item

    def get_title(self) -> str:
        return f"Add a {self.editor.noun}"

    def get_breadcrumbs(self) -> Links:
        return trail_to(parent_of(self.object))

    def get_initial(self) -> dict[str, Any]:
        return {"region": self.cpa.programme.region}

    def get_success_url(self) -> str:
        """After a herd, the site's page says whether the design is complete and what it earns."""
        item = self.object
        return str((item.design_site if isinstance(item, Herd) else item).get_absolute_url())


class RemoveItem(DesignFormView):
    form_class = DatedForm
    submit_label = "Remove"
    success_message = "Removed. Its records and history are kept."
    lead = "It leaves the design from the day that you give, with all that belongs to it. Nothing is deleted."

    def get_object(self) -> Any:
        if self.kwargs["kind"] == "site":
            raise Http404
        return _present_or_404(self.kwargs["kind"], self.kwargs["pk"])

    def get_title(self) -> str:
        return f"Remove {self.object}"

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        if isinstance(self.object, Farm):
            extra["lead"] = f"{self.lead} Its operators can no longer enter its records, whatever the day."
        return super().get_context_data(**extra)

    def get_success_url(self) -> str:
        return str(parent_of(self.object).get_absolute_url())

    def perform(self, form: DatedForm) -> None:
        services.remove_item(self.user, self.object, *self.dating(form))


class PutBack(DesignFormView):
    form_class = DatedForm
    submit_label = "Put back"
    success_message = "It is part of the design again."
    lead = "It returns to the design with its records. To undo a removal, give the day from which it was removed."

    def get_object(self) -> Any:
        item = item_or_404(self.kwargs["kind"], self.kwargs["pk"])
        if not isinstance(holder := parent_of(item), CPA) and holder.removed:
            raise Refusal(f"{holder} has been removed too. Put that back first.")
        return item

    def get_title(self) -> str:
        return f"Put back {self.object}"

    def perform(self, form: DatedForm) -> None:
        services.put_back(self.user, self.object, *self.dating(form))


class OverrideValue(DesignFormView):
    form_class = OverrideForm
    template_name = "design/override.html"

    def get_object(self) -> Any:
        return _present_or_404(self.kwargs["kind"], self.kwargs["pk"])

    @cached_property
    def value(self) -> Value:
        if offered := services.offered_value(self.object, self.kwargs["key"]):
            return offered
        raise Http404

    def get_title(self) -> str:
        return self.value.label

    def get_initial(self) -> dict[str, Any]:
        chosen = self.value.override
        return (
            {"value": chosen["value"], "source": chosen["source"], "why": chosen["reason"]} if chosen else {}
        )

    def get_form(self, form_class: Any = None) -> Any:
        form = super().get_form(form_class)
        if "value" in form.fields:
            form.fields["value"].label = f"Value ({self.value.unit})"
        return form

    def get_context_data(self, **extra: Any) -> dict[str, Any]:
        return super().get_context_data(value=self.value, **extra)

    def chosen(self, data: dict[str, Any]) -> dict[str, Any] | None:
        return {"value": data["value"], "source": data["source"], "reason": data["why"]}

    def perform(self, form: DatedForm) -> None:
        chosen = self.chosen(form.cleaned_data)
        is_changed = services.set_override(self.user, self.object, self.value.key, chosen, *self.dating(form))
        self.conclude(is_changed, form, [self.value.key])


class RestoreDefault(OverrideValue):
    form_class = DatedForm  # type: ignore[assignment]
    submit_label = "Go back to the default"

    def chosen(self, data: dict[str, Any]) -> None:
        return None
