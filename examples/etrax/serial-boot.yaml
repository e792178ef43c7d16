# The ETRAX board with its boot jumper closed: at each reset it loads 784 bytes from serial port 0, and runs them.
version: 2
extends: etrax100lx
devices:
  - { type: etrax-boot, name: boot, serial: true }
