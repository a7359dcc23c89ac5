from django.urls import path

from poa.operations import audit_log, views

urlpatterns = [
    path("status/", views.status, name="status"),
    path("status/check/", views.check_now, name="check_now"),
    path("status/jobs/retry/", views.retry_all, name="retry_all"),
    path("status/jobs/<int:pk>/retry/", views.retry, name="retry"),
]

other_namespaces = {"audit": audit_log.urlpatterns}
