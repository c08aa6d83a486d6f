FROM python:3.13-slim AS build
WORKDIR /src
RUN python -m venv /opt/yurebot
COPY pyproject.toml constraints.txt README.md rules.yaml ./
COPY bot bot
COPY templates templates
RUN /opt/yurebot/bin/pip install --no-cache-dir -c constraints.txt ".[postgres]"

FROM python:3.13-slim
COPY --from=build /opt/yurebot /opt/yurebot
COPY rules.yaml /etc/yurebot/rules.yaml
RUN useradd --system --uid 10001 yurebot && install -d -o yurebot /data
ENV PATH=/opt/yurebot/bin:$PATH \
    YUREBOT_DATABASE=/data/yurebot.db \
    YUREBOT_LISTEN=0.0.0.0:8080
USER yurebot
WORKDIR /etc/yurebot
VOLUME /data
EXPOSE 8080
HEALTHCHECK --interval=30s --timeout=10s --start-period=30s \
    CMD ["python", "-c", "import http.client, sys; c = http.client.HTTPConnection('127.0.0.1', 8080); c.request('GET', '/healthz'); sys.exit(c.getresponse().status != 200)"]
ENTRYPOINT ["yurebot"]
CMD ["run"]
