from django.urls import path

from monitoring.calendar.views import Calendar

urlpatterns = [path("calendar/", Calendar.as_view(), name="calendar")]
