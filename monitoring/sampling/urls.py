from django.urls import path

from monitoring.sampling import views

urlpatterns = [
    path("sites/<int:pk>/samples/", views.SiteSamples.as_view(), name="site"),
    path("sites/<int:pk>/samples/add/", views.AddSamples.as_view(), name="add"),
    path("samples/<int:pk>/withdraw/", views.WithdrawSample.as_view(), name="withdraw"),
]
