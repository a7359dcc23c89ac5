from django.urls import reverse


def test_only_staff_open_the_calendar(programme, client_for, manager, staff, operator, verifier):
    users = (manager, staff, operator, verifier, None)
    answers = [client_for(user).get(reverse("calendar:calendar")).status_code for user in users]
    assert answers == [200, 200, 403, 403, 302]
