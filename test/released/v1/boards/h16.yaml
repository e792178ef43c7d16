version: 1
name: h16
title: HD641016 with RAM throughout its address space
cpu: h16
clock: 10000000
stack: 0xfff800
memory:
  - { name: ram, kind: ram, start: 0x0, size: 0xfff800 }
  - { name: on-chip-ram, kind: ram, start: 0xfff800, size: 0x380 }
  - { name: registers, kind: io, start: 0xfffe00, size: 0x200, fill: 0x0 }
devices:
  - { type: h16-bus, name: bus, address: 0xffff28 }
  - { type: h16-interrupts, name: intc, address: 0xffff40 }
  - { type: h16-asci, name: asci0, address: 0xffff58, channel: 0 }
  - { type: h16-asci, name: asci1, address: 0xffff70, channel: 1 }
  - { type: h16-timer, name: timer1, address: 0xffff8e, channel: 1 }
  - { type: h16-timer, name: timer2, address: 0xffff98, channel: 2 }
  - { type: h16-dmac, name: dmac, address: 0xffffb0 }
