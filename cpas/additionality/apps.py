from django.apps import AppConfig


class AdditionalityConfig(AppConfig):
    name = "cpas.additionality"
