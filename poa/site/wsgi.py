from django.core.wsgi import get_wsgi_application

from poa.site.startup import check_fit_for_production, stopping_plainly, warm_up

with stopping_plainly():
    application = get_wsgi_application()
    check_fit_for_production()
warm_up()
