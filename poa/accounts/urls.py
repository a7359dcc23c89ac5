from datetime import timedelta

from django.contrib.auth.views import LogoutView
from django.urls import path

from poa.accounts import first_run, passwords, people, two_step
from poa.accounts.access import public
from poa.accounts.limits import rate_limit

sign_in_limit = rate_limit("sign-in", 60, timedelta(minutes=1))
password_limit = rate_limit("password", 20, timedelta(minutes=15))

urlpatterns = [
    path("accounts/login/", sign_in_limit(passwords.SignIn.as_view()), name="login"),
    path("accounts/logout/", public(LogoutView.as_view()), name="logout"),
    path("accounts/code/", two_step.enter_code, name="code"),
    path("accounts/two-step/", two_step.settings_page, name="two_step"),
    path("accounts/password/", password_limit(passwords.ChangePassword.as_view()), name="change_password"),
    path("accounts/forgotten/", password_limit(passwords.ForgottenPassword.as_view()), name="forgotten"),
    path("accounts/link/<uidb64>/<token>/", passwords.SetPassword.as_view(), name="set_password"),
    path("accounts/first-run/<token>/", first_run.first_run, name="first_run"),
    path("people/", people.People.as_view(), name="people"),
    path("people/invite/", people.Invite.as_view(), name="invite"),
    path("people/<int:pk>/", people.person, name="person"),
    path("people/<int:pk>/edit/", people.EditPerson.as_view(), name="edit_person"),
    path("people/<int:pk>/link/", people.renew_link, name="renew_link"),
    path("people/<int:pk>/reset-two-step/", people.reset_two_step, name="reset_two_step"),
]
