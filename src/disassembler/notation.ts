// How each assembly dialect writes numbers and data.
import type { Section } from '../image/image.ts';
import type { Cpu } from '../isa/cpu.ts';
import { hexDigits } from '../text/hex.ts';

export type Syntax = 'gnu' | 'vendor';

export interface Notation {
  readonly upperCase: boolean;
  hex(value: number, digits?: number): string;
  /** The directives for numbers, by their size in bytes. */
  readonly data: Readonly<Record<number, string | undefined>>;
  /** `pieces` are runs of printable characters, and the codes of other bytes. */
  text(pieces: readonly (string | number)[]): string[];
  fill(count: number, value: string): string;
  /** A fill that ends at an address wherever it starts, and so takes up what is inserted before it. */
  fillTo?(end: string, value: string): string;
  /** The page of an address, or its 16 bits within the page. */
  partOf?(part: 'page' | 'offset', address: string): string;
  /** Opens a section at an address. */
  section(name: string, section: Section, address: string): string[];
  /** Leaves room that the file does not store. */
  readonly room: string;
  readonly end: string;
  equate(name: string, value: string): string;
}

const upperDigits = (value: number, digits?: number) => hexDigits(value, digits).toUpperCase();
const ESCAPES: Record<number, string> = { 9: '\\t', 10: '\\n', 13: '\\r', 34: '\\"', 92: '\\\\' };

function escaped(pieces: readonly (string | number)[]): string {
  const code = (byte: number) => ESCAPES[byte] ?? `\\${byte.toString(8).padStart(3, '0')}`;
  return `"${pieces.map((piece) => (typeof piece === 'string' ? piece : code(piece))).join('')}"`;
}

const gnu: Notation = {
  upperCase: false,
  hex: (value, digits) => `0x${hexDigits(value, digits)}`,
  data: { 1: '.byte', 2: '.short', 4: '.long' },
  text: (pieces) => [pieces.at(-1) === 0 ? `.asciz ${escaped(pieces.slice(0, -1))}` : `.ascii ${escaped(pieces)}`],
  fill: (count, value) => `.space ${count},${value}`,
  fillTo: (end, value) => `.org ${end},${value}`,
  partOf: (part, address) => `${part === 'page' ? '%page' : '%off'}(${address})`,
  section(name, { executable, writable, bytes }, address) {
    const flags = `a${writable ? 'w' : ''}${executable ? 'x' : ''}`;
    return [`.section ${name},"${flags}",@${bytes ? 'progbits' : 'nobits'}`, `.org ${address}`];
  },
  room: '.space',
  end: '.end',
  equate: (name, value) => `${name} = ${value}`,
};

const axis: Notation = {
  ...gnu,
  upperCase: true,
  hex: (value, digits) => `0x${upperDigits(value, digits)}`,
  data: { 1: '.BYTE', 2: '.WORD', 4: '.DWORD' },
  text: (pieces) => [`.ASCII ${escaped(pieces)}`],
  fill: (count, value) => `.SPACE ${count},${value}`,
  fillTo: undefined,
};

const hitachi: Notation = {
  upperCase: true,
  hex: (value, digits) => `H'${upperDigits(value, digits)}`,
  data: { 1: '.DATA.B', 2: '.DATA.W', 4: '.DATA.L' },
  text(pieces) {
    const spelled = pieces.map((piece) => (typeof piece === 'string' ? `"${piece}"` : `<${this.hex(piece, 2)}>`));
    return [`.SDATA ${spelled.join('')}`];
  },
  fill: (count, value) => `.DATAB.B ${count},${value}`,
  fillTo: (end, value) => `.DATAB.B ${end}-$,${value}`,
  partOf: (part, address) => `${part === 'page' ? 'HWORD' : 'LWORD'}(${address})`,
  section: (name, { executable }, address) => [
    `.SECTION ${name.replace(/^\./, '').replaceAll('.', '_')},${executable ? 'CODE' : 'DATA'},LOCATE=${address}`,
  ],
  room: '.RES.B',
  end: '.END',
  equate: (name, value) => `${name}: .EQU ${value}`,
};

const motorola: Notation = {
  upperCase: true,
  hex: (value, digits) => `$${upperDigits(value, digits)}`,
  data: { 1: 'FCB', 2: 'FDB' },
  text(pieces) {
    return pieces.map((piece) => (typeof piece === 'string' ? `FCC "${piece}"` : `FCB ${this.hex(piece, 2)}`));
  },
  fill: (count, value) => `DCB.B ${count},${value}`,
  fillTo: (end, value) => `DCB.B ${end}-*,${value}`,
  section: (_name, _section, address) => [`ORG ${address}`],
  room: 'RMB',
  end: 'END',
  equate: (name, value) => `${name}: EQU ${value}`,
};

const dsp: Notation = {
  ...motorola,
  data: { 1: 'FCB', 4: 'DW' },
  fill: (count, value) => `DS ${count},${value}`,
  fillTo: undefined,
};

const VENDORS = { axis, hitachi, motorola, dsp };

export function notationOf(cpu: Cpu, syntax: Syntax): Notation {
  return syntax === 'gnu' ? gnu : VENDORS[cpu.source.vendorDialect];
}

/** Cuts bytes into what may stand between quotes in any dialect, and the rest. */
export function textPieces(bytes: Uint8Array): (string | number)[] {
  const pieces: (string | number)[] = [];
  for (const byte of bytes) {
    const last = pieces.length - 1;
    if (byte < 0x20 || byte > 0x7e || byte in ESCAPES) pieces.push(byte);
    else if (typeof pieces[last] === 'string') pieces[last] += String.fromCharCode(byte);
    else pieces.push(String.fromCharCode(byte));
  }
  return pieces;
}
