id: grafana
name: Grafana
description: Dashboards and alerts over metrics, logs and databases.
category: monitoring
tags: [dashboards, metrics, alerts]
version: "13.2.6"
icon: gauge
homepage: https://grafana.com/oss/grafana/
memory: 512MB
notes: Sign in at {{url}} as {{adminUser}}, with the admin's password. Then add a data source, under Connections.

settings:
  - key: adminUser
    label: Admin's name
    default: admin
    pattern: "[A-Za-z0-9][A-Za-z0-9@._-]*"
    fixed: true
  - key: adminPassword
    type: password
    label: Admin's password
    description: The first one.
    min: 8
    generate: { bytes: 18, encoding: base64url }
    reveal: true
    fixed: true
  - key: secretKey
    type: password
    label: Secret key
    description: It encrypts the passwords of data sources.
    generate: { bytes: 32, encoding: hex }
    reveal: true
    fixed: true

detect:
  - { type: container, value: grafana/grafana }
  - { type: command, value: grafana-server, version: grafana-server -v }
  - { type: unit, value: grafana-server.service }

proxy:
  port: 3002
  websocket: true

health:
  path: /api/health
  within: 5m

methods:
  - id: compose
    type: compose
    compose:
      services:
        app:
          image: grafana/grafana:{{version}}
          ports: ["127.0.0.1:{{port}}:3000"]
          environment:
            GF_SERVER_ROOT_URL: "{{url}}/"
            GF_SERVER_DOMAIN: "{{domain}}"
            GF_SECURITY_ADMIN_USER: "{{adminUser}}"
            GF_SECURITY_ADMIN_PASSWORD: "{{adminPassword}}"
            GF_SECURITY_SECRET_KEY: "{{secretKey}}"
            GF_SECURITY_COOKIE_SECURE: "{{secure}}"
            GF_USERS_ALLOW_SIGN_UP: "false"
          volumes: ["data:/var/lib/grafana"]
      volumes:
        data: {}
