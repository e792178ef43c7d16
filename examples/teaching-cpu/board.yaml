version: 2
title: Tutor with 60 KiB of memory and a console
cpu: tutor
clock: 1 MHz
memory:
  - { name: ram, kind: ram, start: 0, size: 60K }
  - { name: registers, kind: io, start: 0xff00, size: 256 }
devices:
  - { type: console, name: tty, address: 0xff00 }
