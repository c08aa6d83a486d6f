# Two instances on one PostgreSQL. docs/instances.md says what surviving a lost machine takes.
x-logging: &logging
  driver: json-file
  options: {max-size: 10m, max-file: "3"}

x-yurebot: &yurebot
  build: .
  restart: unless-stopped
  env_file:
    # Without `raw`, Compose takes a `$` in a password for the start of a variable.
    - {path: .env, format: raw}
  environment:
    YUREBOT_DATABASE: postgresql://yurebot:${POSTGRES_PASSWORD:?set it in .env}@postgres/yurebot
  volumes:
    # The folder, because a mounted file keeps its old content when an editor replaces it.
    - .:/etc/yurebot:ro
    # `env_file` has passed it on already, and the container's user may not be allowed to read it.
    - /dev/null:/etc/yurebot/.env:ro
  logging: *logging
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
    logging: *logging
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
