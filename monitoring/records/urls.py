from django.urls import path

from monitoring.records import views

urlpatterns = [path("records/<int:pk>/", views.record, name="record")]
