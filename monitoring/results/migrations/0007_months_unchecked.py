import django.db.models.deletion
from django.db import migrations, models


class Migration(migrations.Migration):
    dependencies = [("results", "0006_sums_by_month")]

    operations = [
        migrations.AlterField(
            model_name="sitemonth",
            name="site",
            field=models.ForeignKey(
                db_constraint=False,
                db_index=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="design.site",
            ),
        ),
        migrations.AlterField(
            model_name="sitemonth",
            name="cpa",
            field=models.ForeignKey(
                db_constraint=False,
                on_delete=django.db.models.deletion.PROTECT,
                related_name="+",
                to="design.cpa",
            ),
        ),
    ]
