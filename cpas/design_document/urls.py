from django.urls import path

from cpas.design_document import views

urlpatterns = [
    path("cpas/<int:pk>/design-document/", views.overview, name="overview"),
    path("cpas/<int:pk>/design-document/draft/", views.draft, name="draft"),
    path("cpas/<int:pk>/design-document/issue/", views.Issue.as_view(), name="issue"),
    path("cpas/<int:pk>/design-document/plan/", views.EditPlan.as_view(), name="plan"),
    path("cpas/<int:pk>/design-document/text/<slug:key>/", views.EditNarrative.as_view(), name="narrative"),
    path("design-documents/<int:pk>.<slug:kind>", views.download, name="download"),
]
