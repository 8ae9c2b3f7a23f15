id: gitea
name: Gitea
description: Hosts Git repositories, with pull requests, issues, packages and CI.
category: development
tags: [git, code-review, ci]
version: "28.1.0"
icon: git-branch
homepage: https://about.gitea.com
memory: 512MB
notes: >-
  Sign in at {{url}} as {{adminUser}}, with the admin's password, and add people under Site Administration. Git works
  over HTTPS. For Git over SSH, set sshPort, such as to 2222.

settings:
  - key: adminUser
    label: Admin's name
    default: gitadmin
    pattern: "[A-Za-z0-9]+([_-][A-Za-z0-9]+)*"
    max: 40
    fixed: true
  - key: adminEmail
    type: email
    label: Admin's email
    default: admin@example.com
    fixed: true
  - key: adminPassword
    type: password
    label: Admin's password
    description: The first one.
    min: 8
    max: 255
    generate: { bytes: 18, encoding: base64url }
    reveal: true
    fixed: true
  - key: sshPort
    type: port
    label: SSH port
    description: Opens this port of the server to everyone, for Git over SSH.
  - key: disableRegistration
    type: boolean
    label: Disable registration
    description: Only an admin adds people.
    default: true
  - key: secretKey
    type: password
    label: Secret key
    description: It encrypts stored secrets, such as those of two-factor sign-in.
    pattern: "[A-Za-z0-9_-]+"
    generate: { bytes: 32, encoding: hex }
    reveal: true
    fixed: true

detect:
  - { type: container, value: gitea }
  - { type: command, value: gitea, version: gitea --version }
  - { type: unit, value: gitea.service }

proxy:
  port: 3000
  websocket: true
  maxBody: 512MB
  readTimeout: 10m

publicPorts:
  - port: "{{sshPort}}"

health:
  path: /api/healthz
  within: 3m

methods:
  - id: compose
    type: compose
    compose:
      services:
        app:
          image: gitea/gitea:{{version}}
          ports: ["127.0.0.1:{{port}}:3000", "{{sshPort}}:22"]
          environment:
            GITEA__server__ROOT_URL: "{{url}}/"
            GITEA__server__DOMAIN: "{{domain}}"
            GITEA__server__SSH_DOMAIN: "{{domain}}"
            GITEA__server__SSH_PORT: "{{sshPort}}"
            GITEA__database__DB_TYPE: sqlite3
            GITEA__security__INSTALL_LOCK: "true"
            GITEA__security__SECRET_KEY: "{{secretKey}}"
            GITEA__service__DISABLE_REGISTRATION: "{{disableRegistration}}"
          volumes: ["data:/data"]
      volumes:
        data: {}
    # Gitea's command takes a password only as a flag, which others could read. So it gets a passing one, and the API
    # replaces that.
    setup: |
      printf %s "$APP_ADMIN_PASSWORD" | compose exec -T -u git app sh -ec '
        name=$1 email=$2 created=$GITEA_CUSTOM/admin-created api=http://127.0.0.1:3000/api tries=0
        if [ -e "$created" ]; then echo "It has an admin already."; exit; fi
        until curl -fs -m 5 -o /dev/null "$api/healthz"; do
          [ $((tries += 1)) -lt 180 ] || { echo "Gitea did not answer in time." >&2; exit 1; }
          sleep 1
        done
        passing=$(od -An -N16 -tx1 /dev/urandom | tr -d " \n")
        set -- --username "$name" --password "$passing" --must-change-password=false
        gitea admin user create --admin --email "$email" "$@" || gitea admin user change-password "$@"
        curl -sS --fail-with-body -m 60 -u "$name:$passing" -X PATCH "$api/v1/admin/users/$name" \
          -d "login_name=$name" -d source_id=0 --data-urlencode password@-
        touch "$created"
      ' sh "$APP_ADMIN_USER" "$APP_ADMIN_EMAIL"
