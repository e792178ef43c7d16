version: 1
cpu: hd63l05
values:
  PORTA: 0x01
  PORTB: 0x00
