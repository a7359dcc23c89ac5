from django.urls import path

from monitoring.reports import views

urlpatterns = [
    path("periods/<int:pk>/", views.period_page, name="period"),
    path("periods/<int:pk>/prepare/", views.prepare, name="prepare"),
    path("periods/<int:pk>/correct/", views.Correct.as_view(), name="correct"),
    path("periods/<int:pk>/discard/", views.discard, name="discard"),
    path("periods/<int:pk>/readiness/", views.readiness, name="readiness"),
    path("drafts/<int:pk>/progress/", views.progress, name="progress"),
    path("drafts/<int:pk>/standing/", views.standing, name="standing"),
    path("drafts/<int:pk>/sign/", views.Sign.as_view(), name="sign"),
    path("drafts/<int:pk>/report.<slug:kind>", views.draft_file, name="draft_file"),
    path("versions/<int:pk>/", views.version_page, name="version"),
    path("versions/<int:pk>/seal/", views.seal_again, name="seal"),
    path("versions/<int:pk>/report.<slug:kind>", views.version_file, name="version_file"),
]
