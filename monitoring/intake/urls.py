from django.urls import path

from monitoring.intake import book_views, month_views, upload_views

urlpatterns = [
    path("my-farms/", month_views.home, name="home"),
    path("farms/<int:pk>/records/", book_views.farm_records, name="farm_records"),
    path("farms/<int:pk>/records/template/", book_views.farm_template, name="template"),
    path("farms/<int:pk>/records/<str:month>/", month_views.farm_month, name="month"),
    path("farms/<int:pk>/records/<str:month>/receipt/", month_views.receipt, name="receipt"),
    path("receipts/<int:pk>/withdraw/", month_views.withdraw_receipt, name="withdraw_receipt"),
    path("sites/<int:pk>/records/", book_views.site_records, name="site_records"),
    path("sites/<int:pk>/records/template/", book_views.site_template, name="site_template"),
    path("sites/<int:pk>/records/upload/", upload_views.send, name="site_send"),
    path("sites/<int:pk>/records/<str:month>/", month_views.site_month, name="site_month"),
    path("records/", upload_views.Uploads.as_view(), name="uploads"),
    path("records/upload/", upload_views.send, name="send"),
    path("records/uploads/<int:pk>/", upload_views.progress, name="upload"),
    path("records/uploads/<int:pk>/change/", upload_views.change, name="change"),
    path("records/uploads/<int:pk>/original/", upload_views.original, name="original"),
    path("records/<int:pk>/origin/<str:column>/", book_views.origin, name="origin"),
]
