id: plausible
name: Plausible
description: Web analytics without cookies, with its own PostgreSQL and ClickHouse.
category: service
tags: [analytics, privacy, statistics]
version: "3.2.1"
icon: chart-line
homepage: https://plausible.io
difficulty: intermediate
memory: 2GB
notes: >-
  Register at {{url}} NOW. Plausible cannot be given its first account beforehand, so whoever opens it first takes it.
  If you see a sign-in page and have not registered, uninstall with --volumes and install again.

settings:
  - key: disableRegistration
    type: choice
    label: Disable registration
    description: After the first account. With invite_only, those who are invited can still register.
    choices: [invite_only, "true", "false"]
    default: invite_only
  - key: secretKeyBase
    type: password
    label: Secret key
    description: It signs sessions.
    min: 64
    generate: { bytes: 48, encoding: base64 }
    fixed: true
  - key: totpVaultKey
    type: password
    label: Key for two-factor secrets
    description: Exactly 32 bytes, in base64.
    pattern: "[A-Za-z0-9+/]{43}="
    generate: { bytes: 32, encoding: base64 }
    reveal: true
    fixed: true
  - key: databasePassword
    type: password
    label: PostgreSQL's password
    description: Letters, digits, dashes and underscores.
    pattern: "[A-Za-z0-9_-]+"
    generate: { bytes: 24, encoding: hex }
    fixed: true

detect:
  - { type: container, value: plausible }

proxy:
  port: 8000
  websocket: true

health:
  path: /api/health
  within: 5m

methods:
  - id: compose
    type: compose
    files:
      # Docker's networks have no IPv6 by default. Left on, ClickHouse's tables about itself outgrow the statistics.
      - path: clickhouse.xml
        text: |
          <clickhouse>
            <listen_host>0.0.0.0</listen_host>
            <mark_cache_size>500000000</mark_cache_size>
            <logger><level>warning</level><console>true</console></logger>
            <asynchronous_metric_log remove="remove"/>
            <metric_log remove="remove"/>
            <part_log remove="remove"/>
            <processors_profile_log remove="remove"/>
            <query_log remove="remove"/>
            <text_log remove="remove"/>
            <trace_log remove="remove"/>
          </clickhouse>
    compose:
      services:
        app:
          image: ghcr.io/plausible/community-edition:v{{version}}
          command:
            [sh, -c, "/entrypoint.sh db createdb && /entrypoint.sh db migrate && exec /entrypoint.sh run"]
          depends_on:
            postgres: { condition: service_healthy }
            clickhouse: { condition: service_healthy }
          ports: ["127.0.0.1:{{port}}:8000"]
          environment:
            BASE_URL: "{{url}}"
            HTTP_PORT: "8000"
            TMPDIR: /var/lib/plausible/tmp
            DISABLE_REGISTRATION: "{{disableRegistration}}"
            SECRET_KEY_BASE: "{{secretKeyBase}}"
            TOTP_VAULT_KEY: "{{totpVaultKey}}"
            DATABASE_URL: postgres://postgres:{{databasePassword|url}}@postgres:5432/plausible_db
            CLICKHOUSE_DATABASE_URL: http://clickhouse:8123/plausible_events_db
          ulimits:
            nofile: { soft: 65535, hard: 65535 }
          volumes: ["data:/var/lib/plausible"]
        postgres:
          image: postgres:16.15-alpine
          environment:
            POSTGRES_PASSWORD: "{{databasePassword}}"
          # By TCP, since while it makes its first database it answers on its socket only.
          healthcheck:
            test: [CMD, pg_isready, -h, 127.0.0.1, -U, postgres]
            interval: 5s
            retries: 36
          volumes: ["postgres:/var/lib/postgresql/data"]
        clickhouse:
          image: clickhouse/clickhouse-server:24.12.6.70-alpine
          environment:
            CLICKHOUSE_SKIP_USER_SETUP: "1"
          healthcheck:
            test: [CMD, wget, -q, -O, /dev/null, "http://127.0.0.1:8123/ping"]
            interval: 5s
            retries: 36
          ulimits:
            nofile: { soft: 262144, hard: 262144 }
          volumes:
            - clickhouse:/var/lib/clickhouse
            - ./clickhouse.xml:/etc/clickhouse-server/config.d/drover.xml:ro
      volumes:
        data: {}
        postgres: {}
        clickhouse: {}
