# The HD63L05's processor in 4 KiB of RAM with an MC6850, for programs written for other 6805 systems.
version: 2
cpu: hd63l05
clock: 100 kHz
origin: 0x100
stack: 0x7f
memory:
  - { name: ram, kind: ram, start: 0, size: 4K }
devices:
  - { type: hd63l05-system, name: system }
  - { type: mc6850, name: acia, address: 0xfe0, pin: INT }
