# docs/deployment.md gives the first steps. The two passwords have no default: put them in .env.
name: spanlife

x-spanlife: &spanlife
  build: .
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  environment:
    SPANLIFE_DATABASE_URL: postgresql://spanlife:${POSTGRES_PASSWORD:?set it in .env}@postgres:5432/spanlife
    SPANLIFE_BROKER_URL: redis://:${REDIS_PASSWORD:?set it in .env}@redis:6379/0
    SPANLIFE_SHUTDOWN_SECONDS: ${SPANLIFE_SHUTDOWN_SECONDS:-25}
    # From .env or the shell. An empty one keeps its default.
    SPANLIFE_QUEUE: ${SPANLIFE_QUEUE:-}
    SPANLIFE_ROOT_PATH: ${SPANLIFE_ROOT_PATH:-}
    SPANLIFE_LEASE_SECONDS: ${SPANLIFE_LEASE_SECONDS:-}
    SPANLIFE_JOB_SECONDS: ${SPANLIFE_JOB_SECONDS:-}
    SPANLIFE_JOB_MEMORY_MB: ${SPANLIFE_JOB_MEMORY_MB:-}
    SPANLIFE_MAX_WAITING_JOBS: ${SPANLIFE_MAX_WAITING_JOBS:-}
    SPANLIFE_RETENTION_DAYS: ${SPANLIFE_RETENTION_DAYS:-}
    SPANLIFE_VERSION_RETENTION_DAYS: ${SPANLIFE_VERSION_RETENTION_DAYS:-}
    SPANLIFE_MAP_TILES: ${SPANLIFE_MAP_TILES:-}
    SPANLIFE_MAP_CREDIT: ${SPANLIFE_MAP_CREDIT:-}
    SPANLIFE_LOG_LEVEL: ${SPANLIFE_LOG_LEVEL:-}

x-long-running: &long-running
  restart: unless-stopped
  stop_grace_period: ${SPANLIFE_STOP_GRACE:-40s}
  depends_on:
    migrate: { condition: service_completed_successfully }
    redis: { condition: service_started }

services:
  postgres:
    image: postgres:17.6-bookworm
    restart: unless-stopped
    environment:
      POSTGRES_USER: spanlife
      POSTGRES_DB: spanlife
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes: ["postgres:/var/lib/postgresql/data"]
    healthcheck:
      # Over TCP, since the image's first start-up answers on the socket before it is ready.
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, spanlife]
      interval: 5s
      retries: 12

  redis:
    image: redis:7.4.5-bookworm
    restart: unless-stopped
    command: [redis-server, --appendonly, "yes", --requirepass, "${REDIS_PASSWORD:?set it in .env}"]
    volumes: ["redis:/data"]

  migrate:
    <<: *spanlife
    command: [spanlife, migrate]
    volumes: ["backups:/backups"]
    healthcheck: { disable: true }
    depends_on:
      postgres: { condition: service_healthy }

  api:
    <<: [*spanlife, *long-running]
    command: [spanlife, serve, --host, 0.0.0.0, --port, "8000"]
    ports: ["${SPANLIFE_PUBLISH:-127.0.0.1:8000}:8000"]
    volumes: ["backups:/backups"]

  worker:
    <<: [*spanlife, *long-running]
    command: [spanlife, worker]
    healthcheck: { disable: true }
    deploy:
      replicas: 2

volumes:
  backups:
  postgres:
  redis:
