from django import forms


class Pick(forms.Form):
    farm = forms.ChoiceField(choices=[("", "Any"), ("North", [('a"b', "<Ncube> & Sons"), (1200, 1200)])])


def test_options_are_escaped_grouped_and_chosen():
    shown = " ".join(str(Pick({"farm": "1200"})["farm"]).split())
    assert shown.partition("> ")[2] == (
        '<option value="">Any</option> <optgroup label="North"> '
        '<option value="a&quot;b">&lt;Ncube&gt; &amp; Sons</option> '
        '<option value="1200" selected>1200</option> </optgroup> </select>'
    )
