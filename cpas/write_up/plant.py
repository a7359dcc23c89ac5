"""What both documents say of a site's plant, and of the texts that its CPA applies."""

from collections.abc import Iterable
from datetime import date

from calculations.defaults.countries import USUAL_HOST, country_named
from calculations.formatting import MISSING, day, listed, number
from calculations.methodologies.declarations import Methodology
from calculations.methodologies.tool_versions import FLARING, GRID
from cpas.design.activities.energy import GRID_FACTOR, needs_grid_factor
from cpas.design.energy_uses import claimed_uses
from cpas.design.flares import allowed_tool
from cpas.design.history import burners_for
from cpas.design.items import BurnerDesign, SiteDesign
from cpas.design.technical import Device, devices_of, name_of, rating_of
from poa.documents import content as c

_KINDS = {"open": "open flare", "enclosed": "enclosed flare", "low-height": "low enclosed flare"}


def technical_description(site: SiteDesign, when: str = "") -> c.Table:
    rows = [
        [
            _name(device),
            " ".join(filter(None, (device.make, device.model))) or MISSING,
            _rating(device),
            day(date.fromisoformat(device.commissioned_on) if device.commissioned_on else None),
            number(device.lifetime_years),
        ]
        for device in devices_of(site)
    ]
    columns = [c.Column(name) for name in ("Device", "Make and model", "Rating", "Commissioned")]
    caption = f"Technical description of {site.name}" + (f", {when}" if when else "")
    return c.Table([*columns, c.Column("Lifetime (years)", "right")], rows, caption=caption)


def _rating(device: Device) -> str:
    makes_energy = isinstance(device, BurnerDesign) and device.kind in ("engine", "boiler")
    if makes_energy and not (getattr(device, "electric_kw", None) or getattr(device, "thermal_kw", None)):
        return "; ".join(filter(None, (rating_of(device), "output not given")))
    return rating_of(device) or MISSING


def _name(device: Device) -> str:
    kind = _KINDS.get(device.kind, device.kind) if isinstance(device, BurnerDesign) else ""
    name = name_of(device)
    if name.lower() == kind.rpartition(" ")[2]:
        return f"{name} ({kind.rpartition(' ')[0]})" if " " in kind else name
    return f"{name} ({kind})" if kind not in name.lower() else name


def sectoral_scopes(versions: Iterable[Methodology]) -> str:
    scopes = {
        scope
        for rules in versions
        for scope in (*rules.sectoral_scopes, *(part.sectoral_scope for part in rules.energy))
    }
    return listed(map(str, sorted(scopes)))


def tools_of(rules: Methodology, sites: Iterable[SiteDesign]) -> list[str]:
    sites = list(sites)
    flaring = {allowed_tool(flare, rules) for site in sites for flare in burners_for(site, "flare")}
    study = f"{GRID}, as applied in {country_named(USUAL_HOST).grid_study}"
    grid = [study] if any(_takes_default_grid(site, rules) for site in sites) else []
    return [*(FLARING[version] for version in sorted(flaring)), *rules.tools, *grid]


def _takes_default_grid(site: SiteDesign, rules: Methodology) -> bool:
    buys = site.supply != "own" and "tco2_per_mwh" not in site.overrides
    displaces = site.expected_export_mwh or any(map(needs_grid_factor, claimed_uses(site, rules)))
    return buys or bool(displaces and GRID_FACTOR not in site.overrides)
