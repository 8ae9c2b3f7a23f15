id: portainer
name: Portainer
description: Manages the server's Docker containers, images and volumes in a browser.
category: management
tags: [docker, containers]
version: "2.45.3"
icon: container
homepage: https://www.portainer.io
memory: 256MB
notes: >-
  Sign in at {{url}} as admin, with the admin's password. Portainer has Docker's socket, so its admin is root on the
  server.

settings:
  - key: adminPassword
    type: password
    label: Admin's password
    description: The first one. It needs at least 12 characters.
    min: 12
    max: 72
    generate: { bytes: 18, encoding: base64url }
    reveal: true
    fixed: true
  - key: dockerSocket
    type: path
    label: Docker's socket
    default: /var/run/docker.sock

detect:
  - { type: container, value: portainer/portainer }

proxy:
  port: 9000
  websocket: true
  buffering: false
  maxBody: 1GB
  readTimeout: 60m

health:
  path: /api/system/status

methods:
  - id: compose
    type: compose
    files:
      - path: admin-password
        text: "{{adminPassword}}"
    compose:
      services:
        app:
          image: portainer/portainer-ce:{{version}}
          command: [--admin-password-file, /run/admin-password, --host, "unix:///var/run/docker.sock"]
          ports: ["127.0.0.1:{{port}}:9000"]
          volumes:
            - data:/data
            - "{{dockerSocket}}:/var/run/docker.sock"
            - ./admin-password:/run/admin-password:ro
      volumes:
        data: {}
