from django.urls import include, path

from cpas.additionality import views
from cpas.additionality.models import Alternative, Barrier, CashFlow

_WITHDRAWN = {
    "alternative": (Alternative, "alternatives"),
    "barrier": (Barrier, "barriers"),
    "cash_flow": (CashFlow, "choice"),
}

_pages = [
    path("", views.overview, name="overview"),
    path("regulations/", views.Regulations.as_view(), name="regulations"),
    path("alternatives/", views.Alternatives.as_view(), name="alternatives"),
    path("screen/", views.Screen.as_view(), name="screen"),
    path("barriers/new/", views.BarrierView.as_view(), name="barrier"),
    path("barriers/<int:entry>/", views.BarrierView.as_view(), name="barrier"),
    path("choice/", views.Choice.as_view(), name="choice"),
    path("terms/", views.Terms.as_view(), name="terms"),
    path("cash-flows/new/", views.CashFlowView.as_view(), name="cash_flow"),
    path("cash-flows/<int:entry>/", views.CashFlowView.as_view(), name="cash_flow"),
    path("renewal/", views.Review.as_view(), name="review"),
    *(
        path(
            f"{name.replace('_', '-')}s/<int:entry>/withdraw/",
            views.Withdraw.as_view(model=model, anchor=anchor),
            name=f"withdraw_{name}",
        )
        for name, (model, anchor) in _WITHDRAWN.items()
    ),
]

urlpatterns = [path("cpas/<int:pk>/additionality/", include(_pages))]
