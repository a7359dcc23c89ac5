from django.urls import path

from monitoring.plan.views import entries, manuals, summary

ACTIONS = {"register": "actions"}

urlpatterns = [
    path("cpas/<int:pk>/plan/", summary.summary, name="summary"),
    path("cpas/<int:pk>/plan/manual/", manuals.manuals, name="manual"),
    path("cpas/<int:cpa>/plan/<slug:register>/", entries.RegisterList.as_view(), name="register"),
    path("cpas/<int:cpa>/plan/<slug:register>/add/", entries.AddEntry.as_view(), name="add"),
    path("plan/manual/<int:pk>/", manuals.download, name="download_manual"),
    path("plan/manual/copies/<int:pk>/", manuals.download_farm_copy, name="download_farm_copy"),
    path("plan/actions/<int:pk>/assign/", entries.AssignAction.as_view(), ACTIONS, name="assign"),
    path("plan/actions/<int:pk>/close/", entries.CloseAction.as_view(), ACTIONS, name="close"),
    path("plan/<slug:register>/<int:pk>/", entries.EntryPage.as_view(), name="entry"),
    path("plan/<slug:register>/<int:pk>/evidence/", entries.AddEvidence.as_view(), name="evidence"),
    path("plan/<slug:register>/<int:pk>/withdraw/", entries.Withdraw.as_view(), name="withdraw"),
]
