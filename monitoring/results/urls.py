from django.urls import path

from monitoring.results.views import cited, overviews, working

urlpatterns = [
    path("dashboard/", overviews.dashboard, name="dashboard"),
    path("cpas/<int:pk>/results/", overviews.cpa_results, name="cpa"),
    path("sites/<int:pk>/results/", overviews.site_results, name="site"),
    path("results/<int:pk>/", working.result_page, name="result"),
    path("results/<int:pk>/case.json", working.case_file, name="case"),
    path("results/<int:pk>/lines/<int:number>/", working.line_page, name="line"),
    path("results/<int:pk>/records/<int:record_id>/", cited.record_page, name="record"),
    path("results/<int:pk>/files/<slug:sha256>/", cited.original_file, name="file"),
]
