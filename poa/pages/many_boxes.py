"""A long list of boxes to tick. Django's own widget goes through four templates for each box."""

from django import forms


class ManyBoxes(forms.CheckboxSelectMultiple):
    """For choices without groups."""

    template_name = "pages/many_boxes.html"
