from django.urls import path

from poa.mail import views

urlpatterns = [
    path("mail/", views.Outbox.as_view(), name="outbox"),
    path("mail/<int:pk>/", views.message, name="message"),
]
