id: uptime-kuma
name: Uptime Kuma
description: Watches websites and services, sends alerts, and publishes status pages.
category: monitoring
tags: [uptime, status-page, alerts]
version: "2.5.9"
icon: heart-pulse
homepage: https://github.com/louislam/uptime-kuma
memory: 256MB
notes: >-
  Sign in at {{url}} as {{adminUser}}, with the admin's password. If it offers to create an admin instead, do that at
  once. Under Settings, Reverse Proxy, choose to trust the proxy, so that it sees your visitors' addresses.

settings:
  - key: adminUser
    label: Admin's name
    required: true
    default: admin
    max: 64
    fixed: true
  - key: adminPassword
    type: password
    label: Admin's password
    description: The first one. It needs at least two of small letters, capitals, digits and signs.
    min: 8
    generate: { bytes: 18, encoding: base64url }
    reveal: true
    fixed: true

detect:
  - { type: container, value: uptime-kuma }
  - { type: unit, value: uptime-kuma.service }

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
          ports: ["127.0.0.1:{{port}}:3001"]
          environment:
            UPTIME_KUMA_DB_TYPE: sqlite
          volumes: ["data:/app/data"]
      volumes:
        data: {}
    # Its first visitor would become the admin. This is that visitor, before nginx lets in any other. Only a refusal
    # fails the install, since the app works without this, and does not promise to keep these messages.
    setup: |
      printf %s "$APP_ADMIN_PASSWORD" | compose exec -T -e "ADMIN_USER=$APP_ADMIN_USER" app node -e '
        const password = require("fs").readFileSync(0, "utf8");
        const socket = require("socket.io-client")("http://127.0.0.1:3001", { transports: ["websocket"] });
        const ask = (ms, ...message) => socket.timeout(ms).emitWithAck(...message);
        async function createAdmin() {
          for (let tries = 0; tries < 90; tries++) {
            const isNew = await ask(2000, "needSetup").catch(() => undefined);
            if (isNew === undefined) continue;
            if (!isNew) return "It has an admin already.";
            const answer = await ask(60000, "setup", process.env.ADMIN_USER, password);
            if (answer.ok) return "Created the admin.";
            throw Object.assign(new Error("Uptime Kuma refused the admin: " + answer.msg), { exitCode: 3 });
          }
          throw new Error("Uptime Kuma did not answer within 3 minutes.");
        }
        createAdmin()
          .then(console.log, (error) => { console.error(error.message); process.exitCode = error.exitCode ?? 1; })
          .finally(() => socket.close());
      ' || { [ $? != 3 ] && echo "Warning: no admin was created. Open $APP_URL at once, and create one."; }
