version: 1
cpu: hsp
values:
  FADA: 0x002000
  FADB: 0x000000
