# Two instances on one PostgreSQL. docs/instances.md says what surviving a lost machine takes.
x-yurebot: &yurebot
  build: .
  restart: unless-stopped
  env_file: .env
  environment:
    YUREBOT_DATABASE: postgresql://yurebot:${POSTGRES_PASSWORD:?set it in .env}@postgres/yurebot
  volumes:
    - ./rules.yaml:/etc/yurebot/rules.yaml:ro
  depends_on:
    postgres:
      condition: service_healthy

services:
  first:
    <<: *yurebot
    hostname: first
    ports: ["127.0.0.1:8081:8080"]

  second:
    <<: *yurebot
    hostname: second
    ports: ["127.0.0.1:8082:8080"]

  postgres:
    image: postgres:17
    restart: unless-stopped
    environment:
      POSTGRES_USER: yurebot
      POSTGRES_PASSWORD: ${POSTGRES_PASSWORD:?set it in .env}
    volumes:
      - postgres:/var/lib/postgresql/data
    healthcheck:
      test: [CMD, pg_isready, -h, 127.0.0.1, -U, yurebot]
      interval: 2s
      retries: 30

volumes:
  postgres:
