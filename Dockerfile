FROM python:3.12.8-slim-bookworm

WORKDIR /src
COPY requirements.lock ./
RUN pip install --no-cache-dir -r requirements.lock
COPY pyproject.toml README.md LICENSE ./
COPY dashboards dashboards
COPY edge_agent edge_agent
COPY models models
COPY services services
RUN pip install --no-cache-dir --no-deps . \
    && useradd --system --uid 10001 wearline \
    && install -d -o wearline /data

USER wearline
WORKDIR /data
ENTRYPOINT ["wearline"]
CMD ["serve", "--data", "/data", "--host", "0.0.0.0"]
