from django.urls import path

from cpas.estimates import views

urlpatterns = [
    path("cpas/<int:pk>/estimate/", views.CPAEstimate.as_view(), name="cpa"),
    path("sites/<int:pk>/estimate/", views.SiteEstimate.as_view(), name="site"),
    path("sites/<int:pk>/estimate/<int:year>/", views.Working.as_view(), name="working"),
]
