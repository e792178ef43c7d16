version: 1
name: etrax100lx
title: Axis ETRAX 100LX at 100 MHz, with 10 MB of flash, 4 MB of SRAM and 64 MB of DRAM
cpu: cris
clock: 100000000
origin: 0x0
dataOrigin: 0x40000000
stack: 0x44000000
memory:
  - { name: flash0, kind: rom, start: 0x0, size: 0x800000, fill: 0xff }
  - { name: flash1, kind: rom, start: 0x4000000, size: 0x200000, fill: 0xff }
  - { name: sram0, kind: ram, start: 0x8000000, size: 0x200000 }
  - { name: sram1, kind: ram, start: 0xc000000, size: 0x200000 }
  - { name: dram, kind: ram, start: 0x40000000, size: 0x4000000 }
  - { name: flash0-uncached, kind: rom, start: 0x80000000, size: 0x800000, mirrorOf: flash0 }
  - { name: flash1-uncached, kind: rom, start: 0x84000000, size: 0x200000, mirrorOf: flash1 }
  - { name: sram0-uncached, kind: ram, start: 0x88000000, size: 0x200000, mirrorOf: sram0 }
  - { name: sram1-uncached, kind: ram, start: 0x8c000000, size: 0x200000, mirrorOf: sram1 }
  - { name: dram-uncached, kind: ram, start: 0xc0000000, size: 0x4000000, mirrorOf: dram }
  - { name: cache-as-ram, kind: ram, start: 0x38000000, size: 0x2000 }
  - { name: cache-wrapped, kind: ram, start: 0x38002000, size: 0x2000, mirrorOf: cache-as-ram }
  - { name: registers, kind: io, start: 0xb0000000, size: 0x2000 }
devices:
  - { type: etrax-interrupts, name: interrupts, address: 0xb0000000 }
  - { type: etrax-mmu, name: mmu, address: 0xb0000000 }
  - { type: etrax-timers, name: timers, address: 0xb0000000 }
  - { type: etrax-watchdog, name: watchdog, address: 0xb0000000 }
  - { type: etrax-serial, name: serial0, address: 0xb0000000, port: 0 }
  - { type: etrax-serial, name: serial1, address: 0xb0000000, port: 1 }
  - { type: etrax-serial, name: serial2, address: 0xb0000000, port: 2 }
  - { type: etrax-serial, name: serial3, address: 0xb0000000, port: 3 }
  - { type: etrax-setup, name: setup, address: 0xb0000000 }
  - { type: exit, name: sim_exit, address: 0xb0001ffc }
