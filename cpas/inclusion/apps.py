from django.apps import AppConfig


class InclusionConfig(AppConfig):
    name = "cpas.inclusion"
