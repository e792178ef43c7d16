// The text of each item, which listings, sources and graphs share.

import type { Analysis } from '../analysis/analyse.ts';
import { Mark } from '../analysis/areas.ts';
import type { Meaning, ReferenceKind } from '../analysis/findings.ts';
import { asAddress, mayBeAddress } from '../analysis/operands.ts';
import { isTextByte } from '../analysis/strings.ts';
import { preferredSpelling, unitReader } from '../isa/decoder.ts';
import type { NumberOperand } from '../isa/operands.ts';
import { type PrintStyle, print } from '../isa/printer.ts';
import type { Instruction } from '../isa/variant.ts';
import { hexDigits } from '../text/hex.ts';
import type { Item } from './items.ts';
import { type Notation, textPieces } from './notation.ts';

export const BYTE_DIGITS = Array.from({ length: 256 }, (_, byte) => hexDigits(byte, 2));
const MNEMONIC_WIDTH = 8;
const REFERENCES_SHOWN = 4;
const QUOTED_CHARACTERS = 40;
const VERBS: [ReferenceKind, string][] = [
  ['call', 'called from'],
  ['jump', 'from'],
  ['read', 'read at'],
  ['write', 'written at'],
  ['address', 'named at'],
];

export class Statements {
  /** Hears of each label that an operand uses. */
  onLabel: (address: number) => void = () => {};
  private readonly symbolic: PrintStyle;
  private readonly numeric: PrintStyle;
  private readonly scale: number;
  /** Those of the instruction that is being printed. */
  private meanings?: readonly Meaning[];
  private isIndexing = false;
  private page = { number: -1, digits: '' };
  readonly addressDigits: number;

  constructor(
    readonly analysis: Analysis,
    readonly notation: Notation,
  ) {
    const { cpu } = analysis.areas;
    const { upperCase } = notation;
    this.scale = cpu.encoding.bytesPerAddress;
    this.addressDigits = Math.ceil(cpu.addressBits / 4);
    this.numeric = { upperCase, number: (value, type) => this.number(value, type) };
    this.symbolic = { upperCase, number: (value, type) => this.symbol(value, type) ?? this.number(value, type) };
  }

  /** The instruction of a code item, as people write it. */
  instruction({ area, address }: Pick<Item, 'area' | 'address'>): Instruction {
    const { areas } = this.analysis;
    const read = unitReader(areas.cpu.encoding, area.bytes, address - area.start);
    return preferredSpelling(areas.cpu, read, areas.decode(address, area) as Instruction);
  }

  code(instruction: Instruction, usesLabels = true): string {
    const { image, findings, areas } = this.analysis;
    const awaitsLinking = image.relocatable && findings.notes.has(areas.ofCode(instruction.address));
    this.meanings = findings.meanings.get(areas.ofCode(instruction.address));
    this.isIndexing = findings.indexing.has(areas.ofCode(instruction.address));
    return print(instruction, usesLabels && !awaitsLinking ? this.symbolic : this.numeric);
  }

  /** The directives for an item that is not code. */
  data(item: Item): string[] {
    const { notation } = this;
    const { kind, area, address, size, width } = item;
    const bytes = area.bytes.subarray(address - area.start, address - area.start + size);
    if (kind === 'text') return notation.text(textPieces(bytes));
    // A fill counts addresses, and gives a value to each.
    const each = () => notation.hex(this.analysis.areas.numberIn(area, address, this.scale), 2 * this.scale);
    if (kind === 'fill') return [notation.fill(size / this.scale, each())];
    const pointer = kind === 'pointer' && notation.data[width] && this.pointer(address, width);
    if (pointer) return [`${notation.data[width]} ${pointer}`];
    return this.numbers(item);
  }

  numbers({ area, address, size, width }: Item, rowBytes = 16): string[] {
    const { notation, analysis } = this;
    const each = notation.data[width] ? width : 1;
    const rows: string[] = [];
    for (let at = 0; at < size; at += each) {
      const number = notation.hex(analysis.areas.numberIn(area, address + at, each), 2 * each);
      if (at % rowBytes === 0) rows.push(`${notation.data[each]} ${number}`);
      else rows[rows.length - 1] += `,${number}`;
    }
    return rows;
  }

  /** What stands after an item on its line. `text` is the item's own. */
  remarks({ address, kind }: Pick<Item, 'address' | 'kind'>, text: string): string {
    const { comments, findings, referencesFrom, labels } = this.analysis;
    const [own, note, references] = [comments.get(address), findings.notes.get(address), referencesFrom.get(address)];
    if (!own && !note && !references) return '';
    const remarks = new Set([...(own ?? []), ...(note ? [note] : [])]);
    for (const { kind: use, to } of references ?? []) {
      // The label is out of sight where the address comes from a register.
      const label = labels.get(to);
      const isHidden = label && (kind === 'code' ? use !== 'address' : to !== address) && !text.includes(label);
      if (isHidden && references?.length === 1) remarks.add(label);
      if (use === 'address' && this.analysis.areas.markAt(to) === Mark.Text) remarks.add(this.quoted(to));
    }
    // A line break in a name from the file must not end the comment.
    return [...remarks].join('; ').replace(/[^\t -~\u00a0-\uffff]/g, '?');
  }

  /** What stands after a label: who uses it. */
  uses(address: number): string {
    const { referencesTo, findings } = this.analysis;
    const references = referencesTo.get(address) ?? [];
    const isReached = references.some(({ kind }) => kind === 'call' || kind === 'jump');
    const parts = !isReached && findings.guesses.has(address) ? ['probably code'] : [];
    for (const [use, verb] of VERBS) {
      let count = 0;
      let last = -1;
      let text = verb;
      for (const { kind, from } of references) {
        if (kind !== use || from === last || (from === address && kind === 'address')) continue;
        if (count++ < REFERENCES_SHOWN) text += (count > 1 ? ', ' : ' ') + this.place(from);
        last = from;
      }
      if (count > 0) parts.push(count > REFERENCES_SHOWN ? `${text} and ${count - REFERENCES_SHOWN} more` : text);
    }
    return parts.join('; ');
  }

  /** A byte address, as the listing's first column shows it. */
  place(address: number): string {
    const { addressDigits } = this;
    const value = Math.floor(address / this.scale);
    // Neighbours differ only in their last digits, and a listing has one on every line.
    if (value >>> 8 !== this.page.number)
      this.page = { number: value >>> 8, digits: hexDigits(value >>> 8, addressDigits - 2) };
    return this.page.digits + BYTE_DIGITS[value & 0xff];
  }

  private number(value: number, { role }: NumberOperand): string {
    const isAddress = role === 'address' || role === 'target';
    if (!isAddress && Math.abs(value) < 10) return `${value}`;
    return (value < 0 ? '-' : '') + this.notation.hex(Math.abs(value));
  }

  private symbol(value: number, type: NumberOperand): string | undefined {
    const { areas, image, ioNames } = this.analysis;
    if (type.role === 'target') return this.label(areas.ofCode(value));
    // An object file holds only addends.
    if (image.relocatable || this.scale > 1) return undefined;
    const address = asAddress(areas, value);
    const meaning = this.meanings?.find((each) => each.value === value || each.value === address);
    if (meaning) {
      const text = meaning.target === undefined ? undefined : this.labelNear(meaning.target);
      return text && meaning.part ? this.notation.partOf?.(meaning.part, text) : text;
    }
    if (type.role === 'address') return this.labelNear(value);
    // Masks and the top of the stack often equal a register's address.
    if (!mayBeAddress(areas, address, type) || ioNames.has(address)) return undefined;
    return this.isIndexing ? this.labelNear(address) : this.label(address);
  }

  /** A label, or a distance from that of the item of data that holds the address. */
  private labelNear(address: number): string | undefined {
    const { areas, labels } = this.analysis;
    const start = labels.get(address) ? address : areas.itemStart(address);
    if (start === address) return this.label(address);
    const label = areas.markAt(start) === Mark.Code ? undefined : this.label(start);
    return label && `${label}+${address - start}`;
  }

  private label(address: number): string | undefined {
    const label = this.analysis.labels.get(address);
    if (label) this.onLabel(address);
    return label;
  }

  private pointer(address: number, size: number): string | undefined {
    const { areas, findings } = this.analysis;
    const { target, base } = findings.pointers.get(address) ?? { target: Number.NaN };
    if (base === undefined)
      return areas.peek(address, size as 2 | 4) === target / this.scale ? this.label(target) : undefined;
    // An assembler takes a distance for signed, and would not wrap it.
    if (Math.abs(target - base + 0.5) > 2 ** (8 * size - 1) && (size > 1 || (target - base) >> 8 !== 0))
      return undefined;
    const [to, from] = [this.label(target), this.label(base)];
    return to && from && `${to}-${from}`;
  }

  private quoted(address: number): string {
    let text = '';
    for (let at = address; text.length < QUOTED_CHARACTERS; at++) {
      const byte = this.analysis.areas.peek(at, 1) ?? 0;
      if (!isTextByte(byte)) return JSON.stringify(text);
      text += String.fromCharCode(byte);
    }
    return `${JSON.stringify(text)}...`;
  }
}

/** Lines up the operands after the mnemonic. */
export function aligned(statement: string): string {
  const blank = statement.indexOf(' ');
  return blank < 0 ? statement : `${statement.slice(0, blank).padEnd(MNEMONIC_WIDTH - 1)}${statement.slice(blank)}`;
}

export function withComment(text: string, comment: string, column: number, mark = ';'): string {
  return comment ? `${text.padEnd(column - 1)} ${mark} ${comment}` : text;
}
