from django.urls import path

from poa.programme import views

urlpatterns = [
    path("programme/", views.detail, name="detail"),
    path("programme/edit/", views.EditProgramme.as_view(), name="edit"),
]
