FROM python:3.11-slim-bookworm AS build
ENV PIP_NO_CACHE_DIR=1 PIP_DISABLE_PIP_VERSION_CHECK=1
WORKDIR /source
# requirements-s3.txt adds what S3 storage needs.
ARG REQUIREMENTS=requirements.txt
COPY requirements*.txt ./
RUN python -m venv /opt/kraal \
    && /opt/kraal/bin/pip install --require-hashes -r "$REQUIREMENTS" \
    && pip install --require-hashes -r requirements-build.txt
COPY . .
RUN pip wheel --no-deps --no-build-isolation --wheel-dir /wheels . \
    && /opt/kraal/bin/pip install --no-deps /wheels/*.whl

FROM python:3.11-slim-bookworm
# WeasyPrint needs these for the board's page. Typst, which makes every other PDF, needs none.
RUN apt-get update \
    && apt-get install -y --no-install-recommends \
        libpango-1.0-0 libpangoft2-1.0-0 libharfbuzz-subset0 fonts-dejavu-core \
    && rm -rf /var/lib/apt/lists/* \
    && useradd --uid 10001 --create-home kraal \
    && install -d -o kraal -g kraal -m 700 /data /backups
COPY --from=build /opt/kraal /opt/kraal
ENV PATH=/opt/kraal/bin:$PATH PYTHONUNBUFFERED=1 KRAAL_ENV=production KRAAL_DATA_DIR=/data
USER 10001
WORKDIR /home/kraal
EXPOSE 8000
CMD ["gunicorn", "--config", "python:poa.site.gunicorn"]
