from django.urls import path

from monitoring.meters import log_views, views

urlpatterns = [
    path("sites/<int:pk>/meters/", views.site_meters, name="site"),
    path("sites/<int:pk>/meters/tests/new/", views.AddTest.as_view(), name="add_test"),
    path(
        "sites/<int:pk>/meters/tests/<int:test_id>/withdraw/",
        views.WithdrawTest.as_view(),
        name="withdraw_test",
    ),
    path("sites/<int:pk>/meters/logs/<int:log_id>/withdraw/", views.WithdrawLog.as_view(), name="withdraw"),
    path("sites/<int:pk>/meters/logs/<int:log_id>/original/", log_views.site_original, name="original"),
    path("sites/<int:pk>/meters/<str:point>/<str:when>/", log_views.site_period, name="period"),
    path(
        "results/<int:pk>/meters/logs/<int:log_id>/original/",
        log_views.result_original,
        name="result_original",
    ),
    path("results/<int:pk>/meters/<str:point>/<str:when>/", log_views.result_period, name="result_period"),
]
