version: 1
name: h8-532
title: H8/532 with RAM on its whole external bus
cpu: h8-500
otherCpus:
  - h8-500-max
clock: 10000000
dataOrigin: 0x8000
stack: 0xff80
memory:
  - { name: rom, kind: rom, start: 0x0, size: 0x8000, timing: { width: 16, states: 2, waits: 0, onChip: true }, fill: 0xff }
  - { name: external-ram, kind: ram, start: 0x8000, size: 0x7b80, timing: { width: 8, states: 3, waits: 0 } }
  - { name: ram, kind: ram, start: 0xfb80, size: 0x400, timing: { width: 16, states: 2, waits: 0, onChip: true } }
  - { name: registers, kind: io, start: 0xff80, size: 0x80, timing: { width: 8, states: 3, waits: 0, onChip: true } }
  - { name: pages, kind: ram, start: 0x10000, size: 0xf0000, timing: { width: 8, states: 3, waits: 0 } }
devices:
  - { type: h8-500-system, name: intc, address: 0xfff0, irqPins: [ P15, P16 ] }
  - { type: h8-sci, name: sci, address: 0xffd8, vector: 52, basic: true }
  - { type: h8-500-timer16, name: frt1, address: 0xff90, suffix: "1", vector: 36, dividers: [ 4, 8, 32 ], outputPins: [ P77, P74 ], capturePins: [ P71 ], clockPin: P74 }
  - { type: h8-500-timer16, name: frt2, address: 0xffa0, suffix: "2", vector: 40, dividers: [ 4, 8, 32 ], outputPins: [ P90, P75 ], capturePins: [ P72 ], clockPin: P75 }
  - { type: h8-500-timer16, name: frt3, address: 0xffb0, suffix: "3", vector: 44, dividers: [ 4, 8, 32 ], outputPins: [ P91, P76 ], capturePins: [ P73 ], clockPin: P76 }
  - { type: h8-timer8, name: tmr, address: 0xffd0, vectors: [ 48, 49, 50 ], dividers: [ 8, 64, 1024 ], outputPin: P17, clockPin: P70, resetPin: P73 }
  - { type: h8-watchdog, name: wdt, address: 0xffec, vector: 32, action: nmi }
  - { type: h8-adc, name: adc, address: 0xffe0, vector: 56, cycles: [ 274, 138 ], scanCycles: [ 256, 128 ] }
  - { type: h8-port, name: p1, address: 0xff82, directionAddress: 0xff80 }
  - { type: h8-port, name: p2, address: 0xff83, directionAddress: 0xff81, width: 5 }
  - { type: h8-port, name: p3, address: 0xff86, directionAddress: 0xff84 }
  - { type: h8-port, name: p4, address: 0xff87, directionAddress: 0xff85 }
  - { type: h8-port, name: p5, address: 0xff8a, directionAddress: 0xff88 }
  - { type: h8-port, name: p6, address: 0xff8b, directionAddress: 0xff89, width: 4 }
  - { type: h8-port, name: p7, address: 0xff8e, directionAddress: 0xff8c }
  - { type: h8-port, name: p8, address: 0xff8f }
  - { type: h8-port, name: p9, address: 0xffff, directionAddress: 0xfffe }
registers:
  PWM1TCR: 0xffc0
  PWM1DTR: 0xffc1
  PWM1TCNT: 0xffc2
  PWM2TCR: 0xffc4
  PWM2DTR: 0xffc5
  PWM2TCNT: 0xffc6
  PWM3TCR: 0xffc8
  PWM3DTR: 0xffc9
  PWM3TCNT: 0xffca
