version: 1
name: h8-3292
title: H8/3292 with the Lego RCX's memory
cpu: h8-300
otherCpus:
  - h8-300-timed
clock: 16000000
dataOrigin: 0x8000
stack: 0xff80
memory:
  - { name: rom, kind: rom, start: 0x0, size: 0x4000, timing: { width: 16, states: 2, waits: 0, onChip: true }, fill: 0xff }
  - { name: external-ram, kind: ram, start: 0x8000, size: 0x7b80, timing: { width: 8, states: 3, waits: 0 } }
  - { name: ram, kind: ram, start: 0xfd80, size: 0x200, timing: { width: 16, states: 2, waits: 0, onChip: true } }
  - { name: registers, kind: io, start: 0xff80, size: 0x80, timing: { width: 8, states: 3, waits: 0, onChip: true } }
devices:
  - { type: h8-300-system, name: intc, address: 0xffc2, irqPins: [ P42, P41, P40 ], timers: [ tmr0, tmr1 ] }
  - { type: h8-sci, name: sci, address: 0xffd8, vector: 27 }
  - { type: h8-300-timer16, name: frt, address: 0xff90, vector: 12, dividers: [ 2, 8, 32 ], outputPins: [ P61, P66 ], capturePins: [ P62, P63, P64, P65 ], clockPin: P60 }
  - { type: h8-timer8, name: tmr0, address: 0xffc8, suffix: "0", vectors: [ 19, 20, 21 ], dividers: [ 8, 64, 1024 ], otherDividers: [ 2, 32, 256 ], outputPin: P64, clockPin: P60, resetPin: P63 }
  - { type: h8-timer8, name: tmr1, address: 0xffd0, suffix: "1", vectors: [ 22, 23, 24 ], dividers: [ 8, 64, 1024 ], otherDividers: [ 2, 128, 2048 ], outputPin: P67, clockPin: P65, resetPin: P66 }
  - { type: h8-watchdog, name: wdt, address: 0xffa8, vector: 36, action: choice }
  - { type: h8-adc, name: adc, address: 0xffe0, vector: 35, cycles: [ 266, 134 ], scanCycles: [ 256, 128 ], triggerPin: P40 }
  - { type: h8-port, name: p1, address: 0xffb2, directionAddress: 0xffb0, pullUpAddress: 0xffac }
  - { type: h8-port, name: p2, address: 0xffb3, directionAddress: 0xffb1, pullUpAddress: 0xffad }
  - { type: h8-port, name: p3, address: 0xffb6, directionAddress: 0xffb4, pullUpAddress: 0xffae }
  - { type: h8-port, name: p4, address: 0xffb7, directionAddress: 0xffb5 }
  - { type: h8-port, name: p5, address: 0xffba, directionAddress: 0xffb8, width: 3 }
  - { type: h8-port, name: p6, address: 0xffbb, directionAddress: 0xffb9 }
  - { type: h8-port, name: p7, address: 0xffbe, idleHigh: 192 }
  - { type: latch, name: motors, address: 0xf000, otherAddress: 0xff80, pins: [ MOTOR0, MOTOR1, MOTOR2, MOTOR3, MOTOR4, MOTOR5, MOTOR6, MOTOR7 ] }
