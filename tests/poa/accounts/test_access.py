import pytest
from django.http import HttpResponse
from django.urls import path
from django.views import View

from calculations.refusal import Refusal
from poa.accounts.access import EVERYONE, RECORDERS, STAFF, allow, public
from poa.site.urls import urlpatterns as site_patterns


class ForRecorders(View):
    roles = RECORDERS

    def get(self, request):
        return HttpResponse()


@public
def refusing(request):
    raise Refusal("Row 3: <b> is not a month.")


@public
def broken(request):
    raise RuntimeError("inner detail")


urlpatterns = [
    path("silent/", lambda request: HttpResponse()),
    path("staff/", allow(*STAFF)(lambda request: HttpResponse())),
    path("everyone/", allow(*EVERYONE)(lambda request: HttpResponse())),
    path("open/", public(lambda request: HttpResponse())),
    path("recorders/", ForRecorders.as_view()),
    path("refusing/", refusing),
    path("broken/", broken),
    *site_patterns,
]


@pytest.fixture(autouse=True)
def routes(settings):
    settings.ROOT_URLCONF = type("Routes", (), {"urlpatterns": urlpatterns})


@pytest.mark.parametrize(
    ("method", "url", "expected"),
    [
        ("get", "/silent/", [403, 403, 403, 403, 403]),
        ("get", "/staff/", [200, 200, 403, 403, 302]),
        ("get", "/recorders/", [200, 200, 200, 403, 302]),
        ("get", "/everyone/", [200, 200, 200, 200, 302]),
        ("post", "/everyone/", [200, 200, 200, 403, 302]),
        ("delete", "/open/", [200, 200, 200, 403, 200]),
        ("post", "/accounts/password/", [200, 200, 200, 200, 302]),
        ("get", "/people/", [200, 200, 403, 403, 302]),
        ("get", "/programme/edit/", [200, 403, 403, 403, 302]),
        ("get", "/audit/", [200, 200, 403, 403, 302]),
        ("get", "/mail/", [200, 200, 403, 403, 302]),
        ("get", "/healthz", [200, 200, 200, 200, 200]),
    ],
)
def test_who_may_open_what(method, url, expected, programme, manager, staff, operator, verifier, client_for):
    people = [manager, staff, operator, verifier, None]
    assert [getattr(client_for(user), method)(url).status_code for user in people] == expected


def test_an_account_without_a_role_opens_nothing(make_user, client_for):
    assert client_for(make_user("", "root", is_superuser=True)).get("/everyone/").status_code == 403


def test_pages_allow_no_inline_script_or_style(client_for):
    policy = client_for(None).get("/accounts/login/")["Content-Security-Policy"]
    assert "default-src 'self'" in policy
    assert "unsafe" not in policy


def test_errors_are_explained(client_for):
    client = client_for(None)
    client.raise_request_exception = False
    assert "Row 3: &lt;b&gt; is not a month." in client.get("/refusing/").text
    assert "Page not found" in client.get("/nowhere/").text
    fault = client.get("/broken/").text
    assert "went wrong on our side" in fault
    assert "inner detail" not in fault
    client.handler.enforce_csrf_checks = True
    assert "The page had expired" in client.post("/accounts/login/").text
