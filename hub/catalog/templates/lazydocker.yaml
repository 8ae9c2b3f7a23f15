id: lazydocker
name: lazydocker
description: Shows and controls Docker's containers, logs and images, in the terminal.
category: cli-tool
tags: [docker, containers, terminal]
version: "0.25.2"
icon: terminal
homepage: https://github.com/jesseduffield/lazydocker
notes: Run lazydocker in a terminal on the server, as a user who may use Docker.

detect:
  - { type: command, value: lazydocker, version: lazydocker --version }

health:
  command: lazydocker --version
  within: 10s

methods:
  - id: binary
    type: binary
    downloads:
      x64:
        url: https://github.com/jesseduffield/lazydocker/releases/download/v{{version}}/lazydocker_{{version}}_Linux_x86_64.tar.gz
        sha256: 0d9dbfc26068b218e7ed84b104748cadc6e3cf733c0afd35465306fb39b9523c
      arm64:
        url: https://github.com/jesseduffield/lazydocker/releases/download/v{{version}}/lazydocker_{{version}}_Linux_arm64.tar.gz
        sha256: 005c38b685aaa557e7d646d83a3dadb5024340eeed8c6a2e1949eee6f530de23
    programs:
      lazydocker: lazydocker

  - id: package
    type: package
    label: Package manager, in the system's own version
    packages:
      apk: [lazydocker]
      pacman: [lazydocker]
      brew: [lazydocker]
