FROM python:3.12.14-slim-bookworm

# The embedded broker, for a container that runs without --mqtt.
RUN apt-get update && apt-get install -y --no-install-recommends nats-server && rm -rf /var/lib/apt/lists/*

WORKDIR /src
COPY requirements.lock requirements-dev.lock ./
# The second lock only pins the versions of the extras: OPC UA, Grafana, Dask and PostgreSQL.
RUN pip install --no-cache-dir -r requirements.lock -c requirements-dev.lock \
    asyncua grafana-client "dask[distributed]" "psycopg[binary]"
COPY pyproject.toml README.md LICENSE CHANGELOG.md mkdocs.yml ./
COPY dashboards dashboards
COPY docs docs
COPY edge_agent edge_agent
COPY examples examples
COPY models models
COPY services services
RUN chmod -R a+rX . \
    && pip install --no-cache-dir --no-deps . \
    && useradd --system --uid 10001 wearline \
    && install -d -o wearline /data

USER wearline
WORKDIR /data
# So that every command in the container uses the server's folder.
ENV WEARLINE_DATA=/data
ENTRYPOINT ["wearline"]
CMD ["serve", "--host", "0.0.0.0"]
