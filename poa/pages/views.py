from django.db import Error, connection
from django.http import HttpRequest, HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.cache import never_cache

from poa.accounts.access import EVERYONE, allow, public
from poa.pages import navigation


@allow(*EVERYONE)
def home(request: HttpRequest) -> HttpResponse:
    if homes := navigation.visible(navigation.HOMES, request):
        return redirect(homes[0].url_name)
    return render(request, "pages/home.html")


@public
@never_cache
def health(request: HttpRequest) -> HttpResponse:
    """Healthy while the database answers. Without Redis the site still takes records, so it is not asked."""
    try:
        with connection.cursor() as cursor:
            cursor.execute("SELECT 1")
    except Error:
        return HttpResponse("The database does not answer.\n", "text/plain", status=503)
    return HttpResponse("ok\n", "text/plain")
