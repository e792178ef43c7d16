version: 1
extends: h8-3292
clock: 14.7456 MHz
remove: [motors]
memory:
  - { name: rom, kind: rom, start: 0, size: 32K }
devices:
  - { type: latch, name: relays, address: 0x9000, pins: [PUMP, FAN] }
