FROM python:3.12.11-slim-bookworm AS build
WORKDIR /src
COPY . .
RUN python -m venv /opt/spanlife \
    && /opt/spanlife/bin/pip install --no-cache-dir --constraint constraints.txt .

FROM python:3.12.11-slim-bookworm
RUN useradd --uid 10001 --create-home spanlife \
    && install --directory --owner spanlife /data /backups
COPY --from=build /opt/spanlife /opt/spanlife
ENV PATH=/opt/spanlife/bin:$PATH SPANLIFE_DATA_DIR=/data
USER 10001
WORKDIR /data
EXPOSE 8000
HEALTHCHECK --interval=15s --timeout=5s --start-period=30s \
    CMD ["python", "-c", "import urllib.request; urllib.request.urlopen('http://127.0.0.1:8000/readyz', timeout=4)"]
CMD ["spanlife", "serve", "--host", "0.0.0.0", "--port", "8000"]
