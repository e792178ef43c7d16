# yaml-language-server: $schema=../../docs/board.schema.json
version: 2
title: A small H8/300 with a converter, a serial port and eight lamps
cpu: h8-300
clock: 8 MHz
memory:
  - { name: rom, kind: rom, start: 0x0000, size: 8K, timing: { width: 8, states: 3, waits: 1 } }
  - { name: ram, kind: ram, start: 0xfd80, size: 512 }
  - { name: registers, kind: io, start: 0xff80, size: 128, timing: { width: 8, states: 3, onChip: true } }
devices:
  - { type: h8-300-system, name: intc, address: 0xffc2, irqPins: [BUTTON] }
  - { type: h8-adc, name: adc, address: 0xffe0, vector: 35, cycles: [266, 134], scanCycles: [256, 128] }
  - { type: console, name: tty, address: 0xfff0 }
  - { type: latch, name: lamps, address: 0xff80, pins: [L0, L1, L2, L3, L4, L5, L6, L7] }
