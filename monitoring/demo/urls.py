from django.urls import path

from monitoring.demo import views

urlpatterns = [path("demo/samples/<slug:kind>.csv", views.sample, name="sample")]
