from django.apps import AppConfig


class EstimatesConfig(AppConfig):
    name = "cpas.estimates"
