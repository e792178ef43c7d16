/**
 * No I/O address survives in the manual's text. Ports and timer are where related 6805 chips have them; the rest
 * are placeholders. The board puts its registers here, and the assembler knows these names.
 */
export const IO_ADDRESSES = {
  PORTA: 0x00,
  PORTB: 0x01,
  PORTC: 0x02,
  DDRA: 0x04,
  DDRB: 0x05,
  DDRC: 0x06,
  TDATA: 0x08,
  TCTRL: 0x09,
  ADDATA: 0x0e,
  ADCTRL: 0x0f,
  LCD1: 0x10,
  LCD2: 0x11,
  LCD3: 0x12,
  LCD4: 0x13,
  LCD5: 0x14,
  LCD6: 0x15,
  LCD7: 0x16,
  LCD8: 0x17,
  SYSCTRL: 0x18,
};

export type IoAddresses = typeof IO_ADDRESSES;
