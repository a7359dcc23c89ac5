from django.urls import reverse

from cpas.design.models import CPA


def test_only_staff_screen_farms(screen, client_for, staff, operator, verifier):
    pk = screen(latitude=-24.6, longitude=25.9).pk
    pages = {"list": [], "new": [], "result": [pk], "edit": [pk], "draft": [pk, "acm0010-v04"]}
    for name, args in pages.items():
        url = reverse(f"screening:{name}", args=args)
        assert client_for(staff).get(url).status_code == 200
        for client in map(client_for, (operator, verifier)):
            assert client.get(url).status_code == client.post(url).status_code == 403
    assert client_for(staff).post(reverse("screening:draft", args=[pk, "unknown"])).status_code == 404
    assert not CPA.objects.exists()


def test_a_located_screening_becomes_a_cpa_in_one_click(screen, client_for, staff):
    pk = screen(latitude=-24.6, longitude=25.9).pk
    response = client_for(staff).post(reverse("screening:draft", args=[pk, "acm0010-v04"]))
    assert response.url == reverse("design:cpa", args=[CPA.objects.get().pk])


def test_a_screening_is_withdrawn_once_no_cpa_rests_on_it(screen, client_for, staff):
    client, pk = client_for(staff), screen(latitude=-24.6, longitude=25.9).pk
    client.post(reverse("screening:draft", args=[pk, "acm0010-v04"]))
    address, why = reverse("screening:withdraw", args=[pk]), {"reason": "A trial"}
    assert "has become CPA-001" in client.post(address, why).text
    client.post(reverse("design:remove_cpa", args=[CPA.objects.get().pk]), why)
    assert "Nothing has been screened yet" in client.post(address, why, follow=True).text


def test_a_screening_that_was_opened_before_follows_its_inputs(screen, client_for, staff):
    screening, client = screen(), client_for(staff)
    before = client.get(screening.get_absolute_url()).context["gas"].methane_m3
    screening.animals *= 2
    screening.save()
    assert round(client.get(screening.get_absolute_url()).context["gas"].methane_m3 / before, 6) == 2
