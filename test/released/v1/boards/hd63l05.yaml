version: 1
name: hd63l05
title: HD63L05 with 400 kHz and 32768 Hz crystals and a seven-digit LCD
cpu: hd63l05
clock: 100000
origin: 0x80
dataOrigin: 0x20
stack: 0x7f
memory:
  - { name: io, kind: io, start: 0x0, size: 0x20 }
  - { name: ram, kind: ram, start: 0x20, size: 0x60 }
  - { name: rom, kind: rom, start: 0x80, size: 0xf80, fill: 0xff }
devices:
  - { type: hd63l05-system, name: system }
  - { type: hd63l05-ports, name: ports }
  - { type: hd63l05-timer, name: timer }
  - { type: hd63l05-adc, name: adc }
  - { type: hd63l05-lcd, name: lcd }
