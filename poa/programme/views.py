from django.http import HttpRequest, HttpResponse
from django.shortcuts import render

from poa.accounts.access import MANAGERS, STAFF, allow
from poa.pages.editing import ServiceFormView
from poa.programme.forms import ProgrammeForm
from poa.programme.models import Programme
from poa.programme.services import save_programme


@allow(*STAFF)
def detail(request: HttpRequest) -> HttpResponse:
    return render(request, "programme/detail.html", {"programme": Programme.current()})


class EditProgramme(ServiceFormView):
    roles = MANAGERS
    form_class = ProgrammeForm
    title = "Edit the programme"
    lead = "Signed reports keep the settings that they were signed with."

    def get_object(self) -> Programme:
        return Programme.current()

    def perform(self, form: ProgrammeForm) -> Programme:
        return save_programme(self.user, form.instance, form.cleaned_data["reason"])
