"""Supplies all that a test's design document lacks."""

from datetime import date

from cpas.design import services as design
from cpas.design.models import Burner, Stream
from cpas.design_document import services
from cpas.design_document.narratives import NARRATIVES
from tests.cpas.inclusion.including import make_eligible
from tests.replaying import replayed

ARGUMENT = "\n\n".join(f"An invented paragraph on {topic}. " * 6 for topic in ("rules", "practice", "money"))


@replayed
def make_ready(user, cpa):
    for site in cpa.sites.filter(flow_accuracy_percent=None):
        site.flow_accuracy_percent = 2
        design.save_item(user, site)
    for site in cpa.sites.all():
        site.digester_m3, site.retention_days = 4400, 35
        site.figures_source = "An invented feasibility study"
        devices = [site, *site.burners.all(), *site.equipment.all()]
        for device in devices:
            device.make, device.model, device.lifetime_years = "Invented Works", "X-1", 15
            device.commissioned_on = date(2023, 11, 1)
            if isinstance(device, Burner) and not (
                device.capacity_m3h or device.electric_kw or device.thermal_kw
            ):
                device.capacity_m3h = 500
        streams = list(Stream.objects.filter(farm__site=site))
        for stream in streams:
            stream.baseline_outfall, stream.outfall = "an invented stream", "invented pasture"
        design.save_items(user, [*devices, *streams])
    make_eligible(user, cpa)
    services.save_plan(user, cpa)
    for key, narrative in NARRATIVES.items():
        if narrative.needs:
            texts = {"write": f"Invented {key}.", "argue": ARGUMENT}
            services.save_narrative(user, cpa, key, texts.get(narrative.needs))
    return cpa
