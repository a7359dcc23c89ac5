from django.urls import path

from monitoring.ledger import views

urlpatterns = [
    path("ledger/", views.Ledger.as_view(), name="list"),
    path("ledger/vintages/", views.Vintages.as_view(), name="vintages"),
    path("ledger/claims/<int:pk>/", views.ClaimPage.as_view(), name="claim"),
    path("ledger/entries/<int:pk>/withdraw/", views.Withdraw.as_view(), name="withdraw"),
]
