"""One set of settings for every way of running Kraal. The environment chooses between them."""

import os
from datetime import timedelta
from pathlib import Path
from urllib.parse import urlsplit

import django_stubs_ext

from calculations.defaults.countries import USUAL_HOST, country_named
from poa.site import environment

# Lets annotations such as ModelForm[Farm] be evaluated at run time.
django_stubs_ext.monkeypatch()

PRODUCTION = environment.is_production()
DEBUG = environment.flag("KRAAL_DEBUG") and not PRODUCTION
DATA_DIR = environment.data_directory()
REDIS_URL = os.environ.get("REDIS_URL", "")

if PRODUCTION:
    SECRET_KEY = environment.production_secret()
    SITE_URL = environment.required("KRAAL_URL", "the site's address, such as https://kraal.example.org")
else:
    SECRET_KEY = os.environ.get("KRAAL_SECRET_KEY") or environment.generated_secret(DATA_DIR)
    SITE_URL = os.environ.get("KRAAL_URL") or "http://127.0.0.1:8000"
SITE_URL = SITE_URL.rstrip("/")
ALLOWED_HOSTS = [urlsplit(SITE_URL).hostname or "localhost", "localhost", "127.0.0.1", "[::1]"]
CSRF_TRUSTED_ORIGINS = [SITE_URL]

KRAAL_APPS = environment.discover_apps()
INSTALLED_APPS = [
    *KRAAL_APPS,
    "django.contrib.auth",
    "django.contrib.contenttypes",
    "django.contrib.sessions",
    "django.contrib.messages",
    "django.contrib.staticfiles",
    "django.forms",
    "axes",
    "django_filters",
    "django_otp",
    "django_otp.plugins.otp_totp",
    "django_tables2",
    "rest_framework",
    "drf_spectacular",
    "drf_spectacular_sidecar",
]
MIDDLEWARE = [
    "django.middleware.security.SecurityMiddleware",
    "poa.pages.middleware.CompressPages",
    "whitenoise.middleware.WhiteNoiseMiddleware",
    "poa.jobs.progress.NoteArrival",
    "poa.programme.local_time.InProgrammeTime",
    "csp.middleware.CSPMiddleware",
    "django.contrib.sessions.middleware.SessionMiddleware",
    "poa.pages.middleware.AddSlashToReads",
    "poa.jobs.unavailable.ExplainOutages",
    "poa.pages.bodies.TakeWholeBodies",
    "poa.pages.middleware.ExplainRefusals",
    "django.middleware.csrf.CsrfViewMiddleware",
    "django.contrib.auth.middleware.AuthenticationMiddleware",
    "django_otp.middleware.OTPMiddleware",
    "django.contrib.messages.middleware.MessageMiddleware",
    "django.middleware.clickjacking.XFrameOptionsMiddleware",
    "poa.people.middleware.AccessMiddleware",
    "axes.middleware.AxesMiddleware",
]
ROOT_URLCONF = "poa.site.urls"
WSGI_APPLICATION = "poa.site.wsgi.application"

DATABASES = {"default": environment.database(DATA_DIR)}
DATABASE_TIMEOUT_SECONDS = environment.seconds("KRAAL_DATABASE_TIMEOUT_SECONDS", 120)
DEFAULT_AUTO_FIELD = "django.db.models.BigAutoField"

STORAGES = {
    "default": environment.file_storage(DATA_DIR),
    "staticfiles": {"BACKEND": "whitenoise.storage.CompressedStaticFilesStorage"},
}
S3_TIMEOUT_SECONDS = environment.seconds("KRAAL_S3_TIMEOUT_SECONDS", 15)
STATIC_URL = "/static/"
STATICFILES_DIRS = [environment.ASSETS / "static"]
# Static files are served from where they are installed. Collecting them into this folder is optional.
STATIC_ROOT = os.environ.get("KRAAL_STATIC_ROOT") or None
WHITENOISE_USE_FINDERS = STATIC_ROOT is None or not Path(STATIC_ROOT, "pages").is_dir()
WHITENOISE_MAX_AGE = 0 if DEBUG else 3600
DATA_UPLOAD_MAX_NUMBER_FIELDS = 5000

TEMPLATES = [
    {
        "BACKEND": "django.template.backends.django.DjangoTemplates",
        "DIRS": [environment.ASSETS / "templates"],
        "APP_DIRS": True,
        "OPTIONS": {
            "context_processors": [
                "django.template.context_processors.request",
                "django.contrib.auth.context_processors.auth",
                "django.contrib.messages.context_processors.messages",
            ],
            "builtins": ["poa.pages.templatetags.pages", "poa.jobs.templatetags.jobs"],
        },
    }
]
FORM_RENDERER = "poa.pages.forms.Renderer"
DJANGO_TABLES2_TEMPLATE = "pages/table.html"
FILTERS_EMPTY_CHOICE_LABEL = "Any"
MESSAGE_TAGS = {40: "danger"}

LANGUAGE_CODE = "en-gb"
# Until there is a programme: see `poa.programme.local_time`.
TIME_ZONE = country_named(USUAL_HOST).time_zone
USE_TZ = True
FORMAT_MODULE_PATH = "poa.site.formats"

AUTH_USER_MODEL = "accounts.User"
AUTHENTICATION_BACKENDS = ["axes.backends.AxesStandaloneBackend", "django.contrib.auth.backends.ModelBackend"]
_VALIDATION = "django.contrib.auth.password_validation"
AUTH_PASSWORD_VALIDATORS = [
    {"NAME": f"{_VALIDATION}.UserAttributeSimilarityValidator"},
    {"NAME": f"{_VALIDATION}.MinimumLengthValidator", "OPTIONS": {"min_length": 10}},
    {"NAME": f"{_VALIDATION}.CommonPasswordValidator"},
    {"NAME": f"{_VALIDATION}.NumericPasswordValidator"},
]
LOGIN_URL = "accounts:login"
LOGIN_REDIRECT_URL = "/"
LOGOUT_REDIRECT_URL = "accounts:login"
OTP_TOTP_ISSUER = "Kraal"

# How many proxies of our own stand in front: only their X-Forwarded-* headers are believed.
TRUSTED_PROXIES = environment.number("KRAAL_PROXIES", 1 if PRODUCTION else 0)
AXES_FAILURE_LIMIT = 5
AXES_COOLOFF_TIME = timedelta(minutes=15)
AXES_LOCKOUT_PARAMETERS = [["username", "ip_address"]]
AXES_RESET_ON_SUCCESS = True
AXES_RESET_COOL_OFF_ON_FAILURE_DURING_LOCKOUT = False
AXES_LOCKOUT_TEMPLATE = "accounts/locked.html"
AXES_CLIENT_IP_CALLABLE = "poa.accounts.addresses.client_address"
AXES_ENABLE_ADMIN = False

CONTENT_SECURITY_POLICY = {
    "DIRECTIVES": {
        "default-src": ["'self'"],
        "img-src": ["'self'", "data:"],
        "object-src": ["'none'"],
        "base-uri": ["'none'"],
        "form-action": ["'self'"],
        "frame-ancestors": ["'none'"],
    }
}
if PRODUCTION:
    SECURE_SSL_REDIRECT = SESSION_COOKIE_SECURE = CSRF_COOKIE_SECURE = True
    SECURE_REDIRECT_EXEMPT = [r"^healthz$"]
    SECURE_HSTS_SECONDS = 365 * 24 * 3600
    SECURE_HSTS_INCLUDE_SUBDOMAINS = SECURE_HSTS_PRELOAD = True
    SECURE_PROXY_SSL_HEADER = ("HTTP_X_FORWARDED_PROTO", "https") if TRUSTED_PROXIES else None

REST_FRAMEWORK = {
    "DEFAULT_SCHEMA_CLASS": "monitoring.api.schema.Schema",
    "EXCEPTION_HANDLER": "monitoring.api.problems.explain",
    "URL_FORMAT_OVERRIDE": None,
    # Escaped, any text that a client sent can be quoted back to it.
    "UNICODE_JSON": False,
}
SPECTACULAR_SETTINGS = {
    "TITLE": "Kraal",
    "VERSION": "1",
    "SCHEMA_PATH_PREFIX": "/api/v1",
    "COMPONENT_SPLIT_REQUEST": True,
    "POSTPROCESSING_HOOKS": [],
}

EMAIL_BACKEND = "poa.mail.smtp.EmailBackend"
EMAIL_HOST = os.environ.get("KRAAL_SMTP_HOST", "")
EMAIL_PORT = environment.number("KRAAL_SMTP_PORT", 587)
EMAIL_HOST_USER = os.environ.get("KRAAL_SMTP_USER", "")
EMAIL_HOST_PASSWORD = os.environ.get("KRAAL_SMTP_PASSWORD", "")
EMAIL_USE_SSL = EMAIL_PORT == 465
EMAIL_USE_TLS = environment.flag("KRAAL_SMTP_TLS", default=True) and not EMAIL_USE_SSL
EMAIL_TIMEOUT = environment.seconds("KRAAL_SMTP_TIMEOUT_SECONDS", 20)
EMAIL_ACKNOWLEDGEMENT_TIMEOUT = 15 * EMAIL_TIMEOUT
DEFAULT_FROM_EMAIL = os.environ.get("KRAAL_MAIL_FROM") or f"kraal@{ALLOWED_HOSTS[0]}"

# A running job renews its lease four times in this span; one that stops doing so is given to another worker.
JOB_LEASE_SECONDS = environment.seconds("KRAAL_JOB_LEASE_SECONDS", 60)
JOB_LIMIT_SECONDS = environment.seconds("KRAAL_JOB_LIMIT_SECONDS", 900)

LOGGING = {
    "version": 1,
    "disable_existing_loggers": False,
    "formatters": {"plain": {"format": "%(asctime)s %(levelname)s %(name)s: %(message)s"}},
    "handlers": {"console": {"class": "logging.StreamHandler", "formatter": "plain"}},
    "root": {"handlers": ["console"], "level": "WARNING"},
    "loggers": {
        "django": {"handlers": [], "level": "WARNING"},
        "django.request": {"level": "ERROR"},
        "waitress.queue": {"level": "ERROR"},
    },
}
