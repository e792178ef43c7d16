version: 1
name: hsp
title: HD61810 with a 16 MHz input clock, a serial codec and a host processor
cpu: hsp
clock: 4000000
memory:
  - { name: program, kind: rom, start: 0x0, size: 0x800 }
  - { name: data-ram, kind: ram, start: 0x800, size: 0x400 }
  - { name: data-rom, kind: rom, start: 0xc00, size: 0x400 }
devices:
  - { type: hsp-codec, name: codec }
  - { type: hsp-host, name: host }
