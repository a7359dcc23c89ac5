from django.urls import path

from poa.jobs import progress

urlpatterns = [path("jobs/progress/", progress.poll, name="progress")]
