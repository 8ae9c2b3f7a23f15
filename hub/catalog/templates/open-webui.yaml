id: open-webui
name: Open WebUI
description: A chat interface for AI models, served by Ollama or by any API that is compatible with OpenAI's.
category: service
tags: [ai, llm, chat, ollama]
version: "0.11.4"
icon: message-square
homepage: https://openwebui.com
memory: 2GB
notes: >-
  Sign in at {{url}} as {{adminEmail}}, with the admin's password. It comes without models: connect Ollama or an API
  under Admin Panel, Settings, Connections. After the first start, its address and connections are changed there.

settings:
  - key: adminEmail
    type: email
    label: Admin's email
    description: The name to sign in with.
    default: admin@example.com
    fixed: true
  # With one of over 72 bytes, it would start without an admin.
  - key: adminPassword
    type: password
    label: Admin's password
    description: The first one. It needs 8 to 72 ASCII characters.
    min: 8
    max: 72
    pattern: "[ -~]+"
    generate: { bytes: 18, encoding: base64url }
    reveal: true
    fixed: true
  - key: ollamaUrl
    type: url
    label: Ollama's address
    description: The default is an Ollama on the same server, which must listen on more than 127.0.0.1.
    default: http://host.docker.internal:11434
    methods: [compose]
  - key: secretKey
    type: password
    label: Secret key
    description: It signs sessions, and encrypts stored tokens.
    generate: { bytes: 32, encoding: hex }
    fixed: true

detect:
  - { type: container, value: open-webui }
  - { type: command, value: open-webui }

proxy:
  port: 8081
  websocket: true
  buffering: false
  maxBody: 100MB
  readTimeout: 30m

# At its first start, it downloads a model for embeddings.
health:
  path: /health
  within: 10m

x-environment: &environment
  WEBUI_URL: "{{url}}"
  CORS_ALLOW_ORIGIN: "{{url}}"
  WEBUI_SESSION_COOKIE_SECURE: "{{secure}}"
  WEBUI_AUTH_COOKIE_SECURE: "{{secure}}"
  WEBUI_SECRET_KEY: "{{secretKey}}"
  WEBUI_ADMIN_EMAIL: "{{adminEmail}}"
  WEBUI_ADMIN_PASSWORD: "{{adminPassword}}"

methods:
  - id: compose
    type: compose
    compose:
      services:
        app:
          image: ghcr.io/open-webui/open-webui:v{{version}}
          ports: ["127.0.0.1:{{port}}:8080"]
          environment:
            <<: *environment
            OLLAMA_BASE_URL: "{{ollamaUrl}}"
          extra_hosts: ["host.docker.internal:host-gateway"]
          volumes: ["data:/app/backend/data"]
      volumes:
        data: {}

  - id: kubernetes
    type: kubernetes
    workloads:
      app:
        image: ghcr.io/open-webui/open-webui:v{{version}}
        ports: ["80:8080"]
        env: *environment
        mounts: ["data:/app/backend/data"]
        labels: { drover.volume-size: 10Gi }
        healthCheck:
          command: [curl, -fs, -o, /dev/null, "http://127.0.0.1:8080/health"]
