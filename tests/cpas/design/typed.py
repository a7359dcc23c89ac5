"""What a newcomer types into the design's forms."""

from django.urls import reverse

CPA = {
    "reference": "CPA-001",
    "title": "Morula biogas",
    "implementer": "Morula Ltd",
    "methodology": "AMS-III.D v18",
    "crediting_start": "2025-01-01",
    "crediting": "fixed",
}
SITE = {
    "name": "Morula digester",
    "latitude": "24° 36′ S",
    "longitude": "25.9",
    "temperature_c": "21",
    "temperature_source": "Weather station",
    "is_on_farm": "on",
    "farm_name": "Morula Dairy",
    "flare": "open",
    "energy": "engine",
    "flared_percent": "10",
    "methane_method": "continuous",
    "methane_accuracy_percent": "1",
    "digestate": "not stored without air",
    "supply": "own",
    "rated_kw": "10",
}
HERD = {
    "name": "Cows",
    "animal": "dairy_cows",
    "region": "africa",
    "today": "lagoon",
    "digester": "covered_lagoon",
    "share_percent": "100",
    "solids": "default",
    "nitrogen": "weight",
    "counting": "average",
    "animals": "1000",
    "weight_kg": "275",
    "growth_percent": "0",
}


def url(name, *arguments):
    return reverse(f"design:{name}", args=arguments)


def saved(response):
    assert response.status_code == 302, response.context["form"].errors
    return response


def errors(response):
    assert response.status_code == 200
    return {name: " ".join(texts) for name, texts in response.context["form"].errors.items()}


def resubmit(client, address, **changes):
    """Opens a form, and sends it back as a browser would, with these fields altered."""
    form = client.get(address).context["form"]
    shown = {field.name: field.value() for field in form}
    kept = {
        name: "on" if value is True else value
        for name, value in shown.items()
        if value is not None and value is not False
    }
    return client.post(address, kept | changes)
