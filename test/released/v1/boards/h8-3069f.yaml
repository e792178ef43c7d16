version: 1
name: h8-3069f
title: H8/3069F on the AKI board
cpu: h8-300h
clock: 20000000
console: sci1
dataOrigin: 0xffbf20
stack: 0xffff00
memory:
  - { name: flash, kind: rom, start: 0x0, size: 0x80000, timing: { width: 16, states: 2, waits: 0, onChip: true }, fill: 0xff }
  - { name: dram, kind: ram, start: 0x400000, size: 0x200000, timing: { width: 8, states: 3, waits: 0 } }
  - { name: system-registers, kind: io, start: 0xfee000, size: 0x100, timing: { width: 8, states: 3, waits: 0, onChip: true } }
  - { name: ram, kind: ram, start: 0xffbf20, size: 0x4000, timing: { width: 16, states: 2, waits: 0, onChip: true } }
  - { name: dma-registers, kind: io, start: 0xffff20, size: 0x40, timing: { width: 8, states: 3, waits: 0, onChip: true } }
  - { name: timer-registers, kind: io, start: 0xffff60, size: 0x40, timing: { width: 16, states: 3, waits: 0, onChip: true } }
  - { name: registers, kind: io, start: 0xffffa0, size: 0x60, timing: { width: 8, states: 3, waits: 0, onChip: true } }
devices:
  - { type: h8-300h-system, name: intc, address: 0xfee000, irqPins: [ P80, P81, P82, P83, P94, P95 ] }
  - { type: h8-sci, name: sci0, address: 0xffffb0, suffix: "0", vector: 52 }
  - { type: h8-sci, name: sci1, address: 0xffffb8, suffix: "1", vector: 56 }
  - { type: h8-sci, name: sci2, address: 0xffffc0, suffix: "2", vector: 60 }
  - { type: h8-300h-timer16, name: timer16, address: 0xffff60, vector: 24, pins: [ PA2, PA3, PA4, PA5, PA6, PA7 ], clockPins: [ PA0, PA1, PA2, PA3 ] }
  - { type: h8-timer8, name: tmr0, address: 0xffff80, suffix: "0", stride: 2, dividers: [ 8, 64, 8192 ], outputPin: PB0, vectors: [ 36, 37, 39 ], lowHalf: tmr1, statusBit4: trigger }
  - { type: h8-timer8, name: tmr1, address: 0xffff81, suffix: "1", stride: 2, dividers: [ 8, 64, 8192 ], outputPin: PB1, vectors: [ 38, 38, 39 ], statusBit4: capture }
  - { type: h8-timer8, name: tmr2, address: 0xffff90, suffix: "2", stride: 2, dividers: [ 8, 64, 8192 ], outputPin: PB2, vectors: [ 40, 41, 43 ], lowHalf: tmr3, statusBit4: reserved }
  - { type: h8-timer8, name: tmr3, address: 0xffff91, suffix: "3", stride: 2, dividers: [ 8, 64, 8192 ], outputPin: PB3, vectors: [ 42, 42, 43 ], statusBit4: capture }
  - { type: h8-watchdog, name: wdt, address: 0xffff8c, vector: 20, action: reset, resetStatus: true }
  - { type: h8-adc, name: adc, address: 0xffffe0, vector: 23, cycles: [ 134, 70 ], scanCycles: [ 128, 66 ], triggerPin: P83 }
  - { type: h8-port, name: p1, address: 0xffffd0, directionAddress: 0xfee000 }
  - { type: h8-port, name: p2, address: 0xffffd1, directionAddress: 0xfee001, pullUpAddress: 0xfee03c }
  - { type: h8-port, name: p3, address: 0xffffd2, directionAddress: 0xfee002 }
  - { type: h8-port, name: p4, address: 0xffffd3, directionAddress: 0xfee003, pullUpAddress: 0xfee03e }
  - { type: h8-port, name: p5, address: 0xffffd4, directionAddress: 0xfee004, pullUpAddress: 0xfee03f, width: 4 }
  - { type: h8-port, name: p6, address: 0xffffd5, directionAddress: 0xfee005 }
  - { type: h8-port, name: p7, address: 0xffffd6 }
  - { type: h8-port, name: p8, address: 0xffffd7, directionAddress: 0xfee007, width: 5 }
  - { type: h8-port, name: p9, address: 0xffffd8, directionAddress: 0xfee008, width: 6 }
  - { type: h8-port, name: pa, address: 0xffffd9, directionAddress: 0xfee009 }
  - { type: h8-port, name: pb, address: 0xffffda, directionAddress: 0xfee00a }
registers:
  BRCR: 0xfee013
  DASTCR: 0xfee01a
  DIVCR: 0xfee01b
  MSTCRH: 0xfee01c
  MSTCRL: 0xfee01d
  ADRCR: 0xfee01e
  CSCR: 0xfee01f
  BCR: 0xfee024
  DRCRA: 0xfee026
  DRCRB: 0xfee027
  RTMCSR: 0xfee028
  RTCNT: 0xfee029
  RTCOR: 0xfee02a
  DADR0: 0xffff9c
  DADR1: 0xffff9d
  DACR: 0xffff9e
  TPMR: 0xffffa0
  TPCR: 0xffffa1
  NDERB: 0xffffa2
  NDERA: 0xffffa3
  SCMR0: 0xffffb6
  SCMR1: 0xffffbe
  SCMR2: 0xffffc6
