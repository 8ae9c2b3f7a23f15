id: neovim
name: Neovim
description: A text editor for the terminal that descends from Vim, and is extended in Lua.
category: cli-tool
tags: [editor, vim, terminal]
version: "0.12.6"
icon: file-code
homepage: https://neovim.io
notes: Run nvim in a terminal on the server.

detect:
  - { type: command, value: nvim, version: nvim --version }

health:
  command: nvim --version
  within: 10s

methods:
  - id: binary
    type: binary
    label: Download, for systems with glibc
    downloads:
      x64:
        url: https://github.com/neovim/neovim/releases/download/v{{version}}/nvim-linux-x86_64.tar.gz
        sha256: 474430d53e6264f6d6dd18db42d6dc9df3a1b56ca9e88a325bbf860e1a811d87
      arm64:
        url: https://github.com/neovim/neovim/releases/download/v{{version}}/nvim-linux-arm64.tar.gz
        sha256: 8f1f64a0bdb97247034038c3823c6cbad5bdf9ecd5751b85494b71c3ee04c815
    programs:
      nvim: nvim-linux-*/bin/nvim

  - id: package
    type: package
    label: Package manager, in the system's own version
    packages:
      apt: [neovim]
      dnf: [neovim]
      yum: [neovim]
      apk: [neovim]
      pacman: [neovim]
      brew: [neovim]
      snap: [nvim --classic]
