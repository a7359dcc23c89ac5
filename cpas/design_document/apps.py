from django.apps import AppConfig


class DesignDocumentConfig(AppConfig):
    name = "cpas.design_document"
