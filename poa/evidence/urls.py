from django.urls import path

from poa.evidence import views

urlpatterns = [path("evidence/<int:pk>/", views.download, name="download")]
