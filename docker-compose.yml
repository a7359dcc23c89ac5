# Copy .env.example to .env and fill it in first. docs/deployment.md has the steps.
name: kraal

x-kraal: &kraal
  build:
    context: .
    args:
      REQUIREMENTS: ${KRAAL_REQUIREMENTS:-requirements.txt}
  init: true
  restart: unless-stopped
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    # These three belong to the image, its volumes and its port.
    KRAAL_ENV: production
    KRAAL_DATA_DIR: /data
    KRAAL_BIND: 0.0.0.0:8000
    KRAAL_SECRET_KEY: ${KRAAL_SECRET_KEY:?set it in .env}
    KRAAL_URL: ${KRAAL_URL:?set it in .env}
    DATABASE_URL: postgres://kraal:${POSTGRES_PASSWORD:?set it in .env}@postgres/kraal
    REDIS_URL: redis://redis:6379/0
    KRAAL_PROXIES: ${KRAAL_PROXIES:-1}
    KRAAL_WEB_PROCESSES: ${KRAAL_WEB_PROCESSES:-2}
    CELERY_WORKER_CONCURRENCY: ${KRAAL_WORKER_PROCESSES:-2}
    KRAAL_STATIC_ROOT: ${KRAAL_STATIC_ROOT:-}
    KRAAL_JOB_LEASE_SECONDS: ${KRAAL_JOB_LEASE_SECONDS:-}
    KRAAL_JOB_LIMIT_SECONDS: ${KRAAL_JOB_LIMIT_SECONDS:-}
    KRAAL_DATABASE_TIMEOUT_SECONDS: ${KRAAL_DATABASE_TIMEOUT_SECONDS:-}
    KRAAL_S3_TIMEOUT_SECONDS: ${KRAAL_S3_TIMEOUT_SECONDS:-}
    KRAAL_SMTP_TIMEOUT_SECONDS: ${KRAAL_SMTP_TIMEOUT_SECONDS:-}
    KRAAL_DEBUG: ${KRAAL_DEBUG:-}
    KRAAL_DEMO_PASSWORD: ${KRAAL_DEMO_PASSWORD:-}
    KRAAL_SMTP_HOST: ${KRAAL_SMTP_HOST:-}
    KRAAL_SMTP_PORT: ${KRAAL_SMTP_PORT:-}
    KRAAL_SMTP_USER: ${KRAAL_SMTP_USER:-}
    KRAAL_SMTP_PASSWORD: ${KRAAL_SMTP_PASSWORD:-}
    KRAAL_SMTP_TLS: ${KRAAL_SMTP_TLS:-}
    KRAAL_MAIL_FROM: ${KRAAL_MAIL_FROM:-}
    KRAAL_S3_BUCKET: ${KRAAL_S3_BUCKET:-}
    KRAAL_S3_ENDPOINT: ${KRAAL_S3_ENDPOINT:-}
    AWS_ACCESS_KEY_ID: ${AWS_ACCESS_KEY_ID:-}
    AWS_SECRET_ACCESS_KEY: ${AWS_SECRET_ACCESS_KEY:-}
    AWS_DEFAULT_REGION: ${AWS_DEFAULT_REGION:-us-east-1}
  volumes:
    - data:/data
    - backups:/backups
  depends_on:
    migrate: {condition: service_completed_successfully}
    redis: {condition: service_healthy}
  logging: &logging
    driver: local

services:
  migrate:
    <<: *kraal
    command: [kraal, migrate, --no-input]
    restart: "no"
    depends_on:
      postgres: {condition: service_healthy}

  web:
    <<: *kraal
    command: [gunicorn, --config, "python:poa.site.gunicorn"]
    # For a proxy on this machine, which provides HTTPS.
    ports: ["127.0.0.1:${KRAAL_PORT:-8000}:8000"]
    stop_grace_period: 40s
    healthcheck:
      test: [CMD, python, -c, "import urllib.request as web; web.urlopen('http://127.0.0.1:8000/healthz', timeout=8)"]
      interval: 30s
      timeout: 10s
      start_period: 60s

  worker:
    <<: *kraal
    command: [celery, -A, poa.site.celery, worker, --loglevel=WARNING, --without-mingle, --without-gossip]
    stop_grace_period: 2m
    healthcheck:
      test: [CMD-SHELL, "celery -A poa.site.celery inspect ping --timeout 10 --destination celery@$$(hostname)"]
      interval: 60s
      timeout: 30s
      start_period: 60s

  beat:
    <<: *kraal
    command: [celery, -A, poa.site.celery, beat, --loglevel=WARNING]
    # An idle worker is heard from only when one of beat's ticks has reached it.
    healthcheck:
      test: [CMD, kraal, check_workers]
      interval: 60s
      timeout: 30s
      start_period: 60s

  postgres:
    image: postgres:15-bookworm
    restart: unless-stopped
    shm_size: 256mb
    environment:
      POSTGRES_USER: kraal
      POSTGRES_DB: kraal
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
      POSTGRES_INITDB_ARGS: --data-checksums
    volumes:
      - database:/var/lib/postgresql/data
    logging: *logging
    healthcheck:
      # Over TCP, because a new server first listens on its socket alone while it sets itself up.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, kraal]
      interval: 5s
      timeout: 5s
      retries: 24

  # Jobs are kept in the database, so Redis stores nothing that must last.
  redis:
    image: redis:7.2-bookworm
    command: [redis-server, --save, "", --appendonly, "no"]
    restart: unless-stopped
    logging: *logging
    healthcheck:
      test: [CMD, redis-cli, ping]
      interval: 5s
      timeout: 5s
      retries: 12

volumes:
  backups:
  data:
  database:
