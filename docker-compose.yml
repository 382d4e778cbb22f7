x-deepia: &deepia
  build:
    context: .
    args:
      TORCH_INDEX: ${TORCH_INDEX:-}
  environment:
    DATABASE_URL: postgresql://deepia:${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to letters and digits}@postgres/deepia
    REDIS_URL: redis://redis:6379/0
    DEEPIA_URL: ${DEEPIA_URL:-}
  volumes:
    - home:/data
  depends_on:
    postgres:
      condition: service_healthy
    redis:
      condition: service_started
  restart: unless-stopped

services:
  web:
    <<: *deepia
    command: serve --host 0.0.0.0 --port 8000
    ports:
      - 127.0.0.1:8000:8000
  worker:
    <<: *deepia
    command: worker
  beat:
    <<: *deepia
    command: beat
  postgres:
    image: postgres:15
    environment:
      POSTGRES_USER: deepia
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set POSTGRES_PASSWORD to letters and digits}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: pg_isready --host 127.0.0.1 --username deepia
      interval: 5s
    restart: unless-stopped
  redis:
    image: redis:7
    restart: unless-stopped

volumes:
  home:
  postgres:
