from django.apps import AppConfig


class DocumentsConfig(AppConfig):
    name = "poa.documents"
    label = "documents"
