id: uptime-kuma
name: Uptime Kuma
description: Watches websites and services, sends alerts, and publishes status pages.
category: monitoring
tags: [uptime, status-page, alerts]
version: "2"
icon: heart-pulse
homepage: https://github.com/louislam/uptime-kuma
memory: 256MB
notes: >-
  Open {{url}} NOW and create the admin. Until you have, whoever opens it first becomes the admin.

detect:
  - { type: container, value: uptime-kuma }

proxy:
  port: 3001
  websocket: true

health:
  path: /api/entry-page
  within: 3m

methods:
  - id: compose
    type: compose
    compose:
      services:
        app:
          image: louislam/uptime-kuma:{{version}}
          restart: unless-stopped
          ports: ["127.0.0.1:{{port}}:3001"]
          environment:
            UPTIME_KUMA_DB_TYPE: sqlite
          volumes: ["data:/app/data"]
      volumes:
        data: {}
