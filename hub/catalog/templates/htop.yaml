id: htop
name: htop
description: An interactive viewer of processes, memory and load, for the terminal.
category: cli-tool
tags: [processes, monitoring, terminal]
# A package has the version that the server's system offers.
version: system
icon: activity
homepage: https://htop.dev
notes: Run htop in a terminal on the server.

detect:
  - { type: command, value: htop, version: htop --version }

health:
  command: htop --version
  within: 10s

methods:
  - id: package
    type: package
    packages:
      apt: [htop]
      dnf: [htop]
      yum: [htop]
      apk: [htop]
      pacman: [htop]
      brew: [htop]
      snap: [htop]
