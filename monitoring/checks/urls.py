from django.urls import path

from monitoring.checks import inbox, views

urlpatterns = [
    path("findings/", inbox.Inbox.as_view(), name="inbox"),
    path("findings/<int:pk>/", views.FindingPage.as_view(), name="finding"),
    path("sites/<int:pk>/findings/", inbox.OwnFindings.as_view(group="site"), name="site"),
    path("cpas/<int:pk>/findings/", inbox.OwnFindings.as_view(group="cpa"), name="cpa"),
]
