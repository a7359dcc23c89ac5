from django.urls import path

from monitoring.meters.views import logs, tab

urlpatterns = [
    path("sites/<int:pk>/meters/", tab.site_meters, name="site"),
    path("sites/<int:pk>/meters/tests/new/", tab.AddTest.as_view(), name="add_test"),
    path(
        "sites/<int:pk>/meters/tests/<int:test_id>/withdraw/",
        tab.WithdrawTest.as_view(),
        name="withdraw_test",
    ),
    path("sites/<int:pk>/meters/logs/<int:log_id>/withdraw/", tab.WithdrawLog.as_view(), name="withdraw"),
    path("sites/<int:pk>/meters/logs/<int:log_id>/original/", logs.site_original, name="original"),
    path("sites/<int:pk>/meters/<str:point>/<str:when>/", logs.site_period, name="period"),
    path(
        "results/<int:pk>/meters/logs/<int:log_id>/original/",
        logs.result_original,
        name="result_original",
    ),
    path("results/<int:pk>/meters/<str:point>/<str:when>/", logs.result_period, name="result_period"),
]
