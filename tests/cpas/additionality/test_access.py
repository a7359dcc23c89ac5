from django.urls import reverse


def test_only_staff_reach_the_assessment(study, client_for, staff, operator, verifier):
    flow, barrier, other = study.money(400), study.bar(study.other("slurry")), study.other("heap")
    plain = (
        "overview",
        "regulations",
        "alternatives",
        "screen",
        "barrier",
        "choice",
        "terms",
        "cash_flow",
        "review",
    )
    rows = {"barrier": barrier, "cash_flow": flow, "withdraw_barrier": barrier}
    rows |= {"withdraw_cash_flow": flow, "withdraw_alternative": other}
    for name, args in [*((name, []) for name in plain), *((name, [row.pk]) for name, row in rows.items())]:
        url = reverse(f"additionality:{name}", args=[study.cpa.pk, *args])
        assert client_for(staff).get(url).status_code == 200
        for client in map(client_for, (operator, verifier)):
            assert client.get(url).status_code == client.post(url).status_code == 403


def test_another_cpas_rows_are_not_found(make_study, client_for, staff):
    one, other = make_study(), make_study(reference="CPA-002")
    url = reverse("additionality:withdraw_barrier", args=[other.cpa.pk, one.bar(one.project).pk])
    assert client_for(staff).post(url, {"reason": "Mistake"}).status_code == 404
