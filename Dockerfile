# The image of the worker, and of every other command: `docker run IMAGE map`.

ARG BASE=python:3.13.7-slim-trixie

FROM ${BASE} AS build
WORKDIR /src
COPY requirements/runtime.txt requirements/
# Faust has no wheel for arm64. Its source needs no compiler, so every machine installs that.
RUN python -m venv --without-pip /opt/sdhp \
    && NO_CYTHON=1 pip --python /opt/sdhp/bin/python install --no-cache-dir --no-deps \
        --only-binary :all: --no-binary faust-streaming --requirement requirements/runtime.txt
COPY pyproject.toml README.md ./
COPY sdhp_core sdhp_core
COPY sdhp_reader sdhp_reader
COPY service service
RUN pip --python /opt/sdhp/bin/python install --no-cache-dir --no-deps .

FROM ${BASE}
RUN useradd --uid 10001 --no-log-init --no-create-home --shell /usr/sbin/nologin sdhp \
    && install --directory --owner sdhp --group sdhp /var/lib/sdhp
COPY --from=build /opt/sdhp /opt/sdhp
# A container's own loopback is out of reach. What the host publishes is chosen with -p.
ENV PATH=/opt/sdhp/bin:$PATH \
    OPENBLAS_NUM_THREADS=1 \
    SDHP_DATA_DIR=/var/lib/sdhp \
    SDHP_HTTP_HOST=0.0.0.0 \
    SDHP_HTTP_PORT=8000 \
    SDHP_MAP_HOST=0.0.0.0
USER 10001:10001
WORKDIR /var/lib/sdhp
VOLUME /var/lib/sdhp
EXPOSE 8000 8050
HEALTHCHECK --interval=15s --timeout=10s --start-period=60s --retries=3 \
    CMD ["python", "-c", "import http.client, os, sys; c = http.client.HTTPConnection('127.0.0.1', int(os.environ['SDHP_HTTP_PORT']), timeout=8); c.request('GET', '/healthz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["sdhp"]
CMD ["worker"]
