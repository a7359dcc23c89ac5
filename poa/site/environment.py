"""What the settings need from the machine: folders, the secret, the database and the list of apps."""

import os
import secrets
import tempfile
import tomllib
from functools import cache
from importlib import metadata
from importlib.util import find_spec
from pathlib import Path
from typing import Any

import dj_database_url

from calculations.refusal import Refusal

ROOT = Path(__file__).resolve().parents[2]
# A wheel carries templates and static files inside poa/; a checkout has them at the top.
IN_CHECKOUT = not (ROOT / "poa" / "templates").is_dir()
ASSETS = ROOT if IN_CHECKOUT else ROOT / "poa"
LAYERS = ("poa", "cpas", "monitoring")


@cache
def release() -> str:
    if IN_CHECKOUT:
        return str(tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["version"])
    return metadata.version("kraal")


def flag(name: str, *, default: bool = False) -> bool:
    value = os.environ.get(name, "").strip().lower()
    return value in ("1", "true", "yes", "on") if value else default


def is_production() -> bool:
    name = os.environ.get("KRAAL_ENV") or "embedded"
    if name not in ("embedded", "production"):
        raise Refusal(f"KRAAL_ENV is '{name}'. It must be 'production' or 'embedded'.")
    return name == "production"


def required(name: str, meaning: str) -> str:
    if not os.environ.get(name):
        raise Refusal(f"{name} is not set. In production it must hold {meaning}.")
    return os.environ[name]


def production_secret() -> str:
    secret = required("KRAAL_SECRET_KEY", "at least 50 random characters")
    if len(secret) < 50 or len(set(secret)) < 5:
        raise Refusal("KRAAL_SECRET_KEY is too easy to guess. It must hold at least 50 random characters.")
    return secret


def number(name: str, default: int) -> int:
    value = os.environ.get(name, "").strip()
    if value and not (value.isascii() and value.isdigit()):
        raise Refusal(f"{name} is '{value}'. It must be a whole number.")
    return int(value or default)


def seconds(name: str, default: int) -> float:
    if not (value := number(name, default)):
        raise Refusal(f"{name} is 0. It must be at least 1 second.")
    return float(value)


def data_directory() -> Path:
    default = ROOT / "data" if IN_CHECKOUT else Path.home() / ".local" / "share" / "kraal"
    folder = Path(os.environ.get("KRAAL_DATA_DIR") or default).expanduser().resolve()
    try:
        folder.mkdir(mode=0o700, parents=True, exist_ok=True)
    except OSError as error:
        raise Refusal(f"KRAAL_DATA_DIR: cannot use {folder} as a folder: {error.strerror}.") from error
    return folder


def generated_secret(folder: Path) -> str:
    path = folder / "secret"
    try:
        if not path.exists():
            # Linked into place, so that two processes starting together end up with the same secret.
            with tempfile.NamedTemporaryFile("w", dir=folder) as draft:
                draft.write(secrets.token_urlsafe(50))
                draft.flush()
                os.link(draft.name, path)
    except FileExistsError:
        pass
    except OSError as error:
        raise Refusal(f"KRAAL_DATA_DIR: cannot write {path}: {error.strerror}.") from error
    return path.read_text().strip()


def database(folder: Path) -> dict[str, Any]:
    config: dict[str, Any] = {"ENGINE": "django.db.backends.sqlite3", "NAME": str(folder / "kraal.sqlite3")}
    if url := os.environ.get("DATABASE_URL"):
        if not url.startswith(("postgres://", "postgresql://", "sqlite://")):
            raise Refusal("DATABASE_URL must look like postgres://user:password@host/name.")
        try:
            # Kept for long, since a new connection is slow at each table that it has not yet used.
            config = dict(dj_database_url.parse(url, conn_max_age=3600, conn_health_checks=True))
        except ValueError:
            raise Refusal("DATABASE_URL cannot be read. Percent-encode any signs in its password.") from None
    options = config.setdefault("OPTIONS", {})
    if config["ENGINE"].endswith("sqlite3"):
        config["ENGINE"] = "poa.site.sqlite3"
        # IMMEDIATE makes writers queue instead of failing. Without recursive triggers,
        # INSERT OR REPLACE would slip past the guards against deleting.
        pragmas = "PRAGMA journal_mode=WAL; PRAGMA synchronous=FULL; PRAGMA recursive_triggers=ON"
        options.update(transaction_mode="IMMEDIATE", timeout=60, init_command=pragmas)
        # A signature alone takes more kinds of statement than the 128 that are usually kept prepared.
        options["cached_statements"] = 2000
    else:
        config["ENGINE"] = "poa.site.postgresql"
        options.setdefault("connect_timeout", 5)
    return config


def file_storage(folder: Path) -> dict[str, Any]:
    if bucket := os.environ.get("KRAAL_S3_BUCKET"):
        if not find_spec("storages"):
            raise Refusal("KRAAL_S3_BUCKET is set, but Kraal was installed without its s3 extra.")
        options = {"bucket_name": bucket, "endpoint_url": os.environ.get("KRAAL_S3_ENDPOINT") or None}
        return {"BACKEND": "poa.evidence.bucket.BucketStorage", "OPTIONS": options}
    return {"BACKEND": "poa.evidence.storage.AtomicFileStorage", "OPTIONS": {"location": folder / "files"}}


def discover_apps() -> list[str]:
    """Every package one level below a layer that has an apps.py, lowest layer first. Imports nothing."""
    return [
        f"{layer}.{path.parent.name}" for layer in LAYERS for path in sorted((ROOT / layer).glob("*/apps.py"))
    ]
