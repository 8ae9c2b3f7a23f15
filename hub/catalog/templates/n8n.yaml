id: n8n
name: n8n
description: Automates work between apps and services, with workflows drawn in a visual editor.
category: service
tags: [automation, workflows, webhooks, low-code]
version: "2.46.6"
icon: workflow
homepage: https://n8n.io
memory: 1GB
notes: >-
  Sign in at {{url}} as {{adminEmail}}, with the owner's password. If it offers to set up an owner instead, do that at
  once. A backup of its volume is of use only together with the setting encryptionKey.

settings:
  - key: adminEmail
    type: email
    label: Owner's email
    description: The name to sign in with.
    default: admin@example.com
    fixed: true
  - key: adminPassword
    type: password
    label: Owner's password
    description: The first one. It needs 8 to 64 characters, with a capital and a digit.
    min: 8
    max: 64
    pattern: "(?s).*([A-Z].*[0-9]|[0-9].*[A-Z]).*"
    generate: { bytes: 18, encoding: base64url }
    reveal: true
    fixed: true
  - key: timezone
    label: Time zone
    description: Of schedules, such as Europe/Berlin.
    default: UTC
    pattern: "[A-Za-z0-9/_+-]+"
  - key: encryptionKey
    type: password
    label: Encryption key
    description: It encrypts the credentials that workflows use.
    generate: { bytes: 32, encoding: hex }
    reveal: true
    fixed: true

detect:
  - { type: container, value: n8n }
  - { type: command, value: n8n, version: n8n --version }

proxy:
  port: 5678
  websocket: true
  buffering: false
  maxBody: 200MB
  readTimeout: 10m

health:
  path: /healthz/readiness
  within: 5m

methods:
  - id: compose
    type: compose
    compose:
      services:
        app:
          image: n8nio/n8n:{{version}}
          ports: ["127.0.0.1:{{port}}:5678"]
          environment:
            N8N_HOST: "{{domain}}"
            N8N_EDITOR_BASE_URL: "{{url}}/"
            N8N_WEBHOOK_URL: "{{url}}/"
            N8N_PROXY_HOPS: "1"
            N8N_SECURE_COOKIE: "{{secure}}"
            N8N_ENCRYPTION_KEY: "{{encryptionKey}}"
            GENERIC_TIMEZONE: "{{timezone}}"
            TZ: "{{timezone}}"
          volumes: ["data:/home/node/.n8n"]
      volumes:
        data: {}
    # Its first visitor would become the owner. This is that visitor, before nginx lets in any other. Only a refusal
    # fails the install, since the app works without this, and does not promise to keep these routes.
    setup: |
      printf %s "$APP_ADMIN_PASSWORD" | compose exec -T -e "ADMIN_EMAIL=$APP_ADMIN_EMAIL" app node -e '
        const password = require("fs").readFileSync(0, "utf8");
        const ask = (path, ms, request) =>
          fetch("http://127.0.0.1:5678/rest/" + path, { ...request, signal: AbortSignal.timeout(ms) });
        async function createOwner() {
          for (const end = Date.now() + 300000; Date.now() < end; ) {
            const settings = await ask("settings", 5000).then((answer) => answer.json()).catch(() => undefined);
            const isNew = settings?.data?.userManagement?.showSetupOnFirstLoad;
            if (isNew === false) return "It has an owner already.";
            if (isNew) {
              const owner = { email: process.env.ADMIN_EMAIL, firstName: "Instance", lastName: "Owner", password };
              const headers = { "content-type": "application/json" };
              const answer = await ask("owner/setup", 60000, { method: "POST", headers, body: JSON.stringify(owner) });
              if (answer.ok) return "Created the owner.";
              const refusal = new Error("n8n refused the owner: " + (await answer.text()));
              if (answer.status !== 404) throw Object.assign(refusal, { exitCode: 3 });
            }
            await new Promise((resolve) => setTimeout(resolve, 1000));
          }
          throw new Error("n8n did not answer within 5 minutes.");
        }
        createOwner().then(console.log, (error) => { console.error(error.message); process.exitCode = error.exitCode ?? 1; });
      ' || { [ $? != 3 ] && echo "Warning: no owner was created. Open $APP_URL at once, and set one up."; }
