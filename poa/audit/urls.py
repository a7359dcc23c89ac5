from django.urls import path

from poa.audit.views import AuditLog

urlpatterns = [path("audit/", AuditLog.as_view(), name="log")]
