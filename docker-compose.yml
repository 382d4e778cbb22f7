x-deepia: &deepia
  build:
    context: .
    args:
      TORCH_INDEX:
  environment:
    DATABASE_URL: postgresql://deepia:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to letters and digits}@postgres/deepia
    REDIS_URL: redis://redis:6379/0
    DEEPIA_LOG_FORMAT: ${DEEPIA_LOG_FORMAT:-json}
    # These are passed on if the shell or .env sets them. docs/deployment.md explains each.
    DEEPIA_URL:
    DEEPIA_PROXIES:
    DEEPIA_SECRET_KEY:
    DEEPIA_QUEUE:
    DEEPIA_TIME_ZONE:
    DEEPIA_NIGHTLY_AT:
    DEEPIA_STALL_SECONDS:
    DEEPIA_SMTP_URL:
    DEEPIA_MAIL_FROM:
    DEEPIA_CENSUS_URL:
    DEEPIA_EDGAR_URL:
    DEEPIA_LLM_URL:
    DEEPIA_LLM_MODEL:
    DEEPIA_LLM_KEY:
    DEEPIA_LLM_TIMEOUT:
    DEEPIA_API_RATE:
    DEEPIA_LOG_LEVEL:
    DEEPIA_METRICS_TOKEN:
    DEEPIA_OIDC_ISSUER:
    DEEPIA_OIDC_CLIENT_ID:
    DEEPIA_OIDC_CLIENT_SECRET:
    DEEPIA_OIDC_NAME:
  volumes:
    - home:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_healthy
  init: true
  cap_drop: [ALL]
  security_opt: ["no-new-privileges:true"]
  restart: unless-stopped

x-probe: &probe
  interval: 30s
  timeout: 20s
  start_period: 2m

services:
  web:
    <<: *deepia
    command: serve --host 0.0.0.0 --port 8000
    ports:
      - 127.0.0.1:8000:8000
    healthcheck:
      <<: *probe
      test:
        - CMD
        - python
        - -c
        - >-
          import http.client, sys;
          web = http.client.HTTPConnection("127.0.0.1", 8000);
          web.request("GET", "/readyz");
          sys.exit(web.getresponse().status != 200)
  worker:
    <<: *deepia
    command: worker
    healthcheck:
      <<: *probe
      test: [CMD, deepia, health, worker]
  beat:
    <<: *deepia
    command: beat
    healthcheck:
      <<: *probe
      test: [CMD, deepia, health, beat]
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: deepia
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    # Building an index in parallel needs more than Docker's 64 MB.
    shm_size: 256mb
    healthcheck:
      test: [CMD, pg_isready, --host, 127.0.0.1, --username, deepia]
      interval: 5s
      start_period: 1m
    restart: unless-stopped
  redis:
    image: redis:7
    # Lost messages are sent again from the database, so nothing is saved.
    command: [redis-server, --save, ""]
    healthcheck:
      test: [CMD, redis-cli, -e, ping]
      interval: 5s
    restart: unless-stopped

volumes:
  home:
  postgres:
