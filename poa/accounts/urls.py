from django.contrib.auth import views as auth
from django.urls import path

from poa.accounts.access import public

urlpatterns = [
    path(
        "accounts/login/", public(auth.LoginView.as_view(template_name="accounts/login.html")), name="login"
    ),
    path("accounts/logout/", public(auth.LogoutView.as_view()), name="logout"),
]
