/**
 * No I/O address survives in the manual's text. Ports and timer are where related 6805 chips have them; the other
 * addresses are placeholders. Bit positions follow the order in which the text describes the bits.
 * The board puts its registers and bits here, and the assembler knows these names.
 */
// biome-ignore format: a row for each register or group
export const IO_TABLE = {
  PORTA: 0x00, PORTB: 0x01, PORTC: 0x02,
  DDRA: 0x04, DDRB: 0x05, DDRC: 0x06,
  TDATA: 0x08, TCTRL: 0x09,
  ADDATA: 0x0e, ADCTRL: 0x0f,
  LCD1: 0x10, LCD2: 0x11, LCD3: 0x12, LCD4: 0x13, LCD5: 0x14, LCD6: 0x15, LCD7: 0x16, LCD8: 0x17,
  SYSCTRL: 0x18,

  // The lowest bit of each field.
  TINT: 7, TMASK: 6, TPIN: 5, T32K: 4, TPRESCALE: 0,
  ADINT: 7, ADMASK: 6, ADCNV: 5, ADPROGRAM: 4, ADCOMP: 3, ADMPX: 0,
  TBINT: 7, TBMASK: 6, TBSELECT: 5, TBRESET: 4, HALT: 3, EXT: 2, DUTY: 0,

  // Values of the DUTY field.
  DUTYSTATIC: 1, DUTYTHIRD: 3,
};

export type IoTable = typeof IO_TABLE;
export type IoName = keyof IoTable;

/** The width of each field of the control registers. */
export const CONTROL_FIELDS = {
  TCTRL: { TINT: 1, TMASK: 1, TPIN: 1, T32K: 1, TPRESCALE: 3 },
  ADCTRL: { ADINT: 1, ADMASK: 1, ADCNV: 1, ADPROGRAM: 1, ADCOMP: 1, ADMPX: 3 },
  SYSCTRL: { TBINT: 1, TBMASK: 1, TBSELECT: 1, TBRESET: 1, HALT: 1, EXT: 1, DUTY: 2 },
} as const;

export const IO_SIZE = 0x20;

/** What is wrong with a table, if anything. */
export function problemWith(table: IoTable): string | undefined {
  const others = new Set<string>(['DUTYSTATIC', 'DUTYTHIRD']);
  for (const [register, fields] of Object.entries(CONTROL_FIELDS)) {
    const owners: string[] = [];
    for (const [name, width] of Object.entries(fields)) {
      others.add(name);
      const lowest = table[name as IoName];
      if (lowest + width > 8) return `${name} runs past bit 7 of ${register}`;
      for (let bit = lowest; bit < lowest + width; bit++) {
        if (owners[bit]) return `${name} and ${owners[bit]} share bit ${bit} of ${register}`;
        owners[bit] = name;
      }
    }
  }
  const owners: string[] = [];
  for (const [name, address] of Object.entries(table).filter(([key]) => !others.has(key))) {
    if (address >= IO_SIZE) return `${name} must lie below RAM, at 0x00 to 0x1f`;
    if (owners[address]) return `${name} and ${owners[address]} have the same address`;
    owners[address] = name;
  }
  const duties = [table.DUTYSTATIC, table.DUTYTHIRD];
  if (duties.some((code) => code < 1 || code > 3) || duties[0] === duties[1])
    return 'DUTYSTATIC and DUTYTHIRD must be different values from 1 to 3';
  return undefined;
}
