id: vaultwarden
name: Vaultwarden
description: A password manager's server, for Bitwarden's apps and browser extensions.
category: service
tags: [passwords, security, bitwarden]
version: "1.37.5"
icon: key-round
homepage: https://github.com/dani-garcia/vaultwarden
memory: 128MB
notes: >-
  Open {{url}}/admin with the admin token, and invite your own email under Users. Then create that account at {{url}}
  at once, since no mail confirms it. The vault works only over HTTPS. Settings saved on the admin page override these.

settings:
  - key: adminToken
    type: password
    label: Admin token
    description: For the admin page. It can also be an Argon2 hash of one.
    min: 16
    generate: { bytes: 32, encoding: base64url }
    reveal: true
  - key: signups
    type: boolean
    label: Open registration
    description: Anyone can create an account, without an invitation.
    default: false

detect:
  - { type: container, value: vaultwarden }
  - { type: unit, value: vaultwarden.service }

proxy:
  port: 8222
  websocket: true
  maxBody: 525MB

health:
  path: /alive

x-environment: &environment
  DOMAIN: "{{url}}"
  ADMIN_TOKEN: "{{adminToken}}"
  SIGNUPS_ALLOWED: "{{signups}}"

methods:
  - id: compose
    type: compose
    compose:
      services:
        app:
          image: vaultwarden/server:{{version}}
          ports: ["127.0.0.1:{{port}}:80"]
          environment: *environment
          volumes: ["data:/data"]
      volumes:
        data: {}

  - id: kubernetes
    type: kubernetes
    workloads:
      app:
        image: vaultwarden/server:{{version}}
        ports: [80]
        env: *environment
        mounts: ["data:/data"]
        labels: { drover.volume-size: 5Gi }
        healthCheck:
          command: [/healthcheck.sh]
