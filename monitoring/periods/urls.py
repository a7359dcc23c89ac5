from django.urls import path

from monitoring.periods import views

urlpatterns = [
    path("reports/", views.PeriodList.as_view(), name="list"),
    path("cpas/<int:pk>/reports/", views.CpaPeriodList.as_view(), name="cpa"),
    path("periods/add/", views.AddPeriod.as_view(), name="add"),
    path("periods/<int:pk>/edit/", views.EditPeriod.as_view(), name="edit"),
    path("periods/<int:pk>/withdraw/", views.WithdrawPeriod.as_view(), name="withdraw"),
    path("periods/<int:pk>/texts/<int:cpa>/", views.EditTexts.as_view(), name="texts"),
]
