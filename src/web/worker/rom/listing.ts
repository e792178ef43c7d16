// The listing of `disasm` as rows that can be asked for in any order, with every address in them as a link.
import type { Analysis } from '../../../analysis/analyse.ts';
import type { Areas } from '../../../analysis/areas.ts';
import { LOWEST_LIKELY_ADDRESS } from '../../../analysis/operands.ts';
import { type Item, itemsOf } from '../../../disassembler/items.ts';
import { bytesOf, sectionTitle } from '../../../disassembler/listing.ts';
import { notationOf } from '../../../disassembler/notation.ts';
import { aligned, Statements } from '../../../disassembler/statements.ts';
import { lastAtOrBefore } from '../../../image/symbols.ts';
import { type Piece, ROW_KINDS, type Row } from '../../rom/answers.ts';

const TOKENS = /"(?:\\.|[^"\\])*"|\w+|[^\w"]+|"/g;

export class Listing {
  readonly addresses: Uint32Array;
  readonly kinds: Uint8Array;
  readonly statements: Statements;
  readonly addressOfLabel = new Map<string, number>();
  readonly warnings: string[] = [];
  /** For each row. */
  readonly items: Item[] = [];
  /** Where instructions refer to addresses that have no label, as those of RAM. */
  private readonly unlabelled = new Map<number, Set<number>>();
  private readonly targets = new Set<number>();

  constructor(
    private readonly analysis: Analysis,
    private readonly unpatched?: Areas,
  ) {
    const { areas, labels, findings } = analysis;
    // The user's comments are shown apart from the remarks.
    this.statements = new Statements({ ...analysis, comments: new Map() }, notationOf(areas.cpu, 'gnu'));
    const kinds: number[] = [];
    const add = (kind: Row['kind'], item: Item) => {
      kinds.push(ROW_KINDS.indexOf(kind));
      this.items.push(item);
    };
    for (const [index, area] of areas.all.entries()) {
      const next = areas.all[index + 1];
      if (next && next.start < area.end)
        this.warnings.push(`${area.section.name} is shown only up to where ${next.section.name} overlaps it`);
      for (const item of itemsOf(analysis, area)) {
        const { address } = item;
        if (address >= (next?.start ?? 2 ** 32)) break;
        const hasLabel = area.annotated[address - area.start] === 1 && labels.get(address) !== undefined;
        if (kinds.length > 0 && (address === area.start || (hasLabel && findings.entries.has(address))))
          add('gap', item);
        if (address === area.start) add('title', item);
        if (hasLabel) add('label', item);
        add(item.kind, item);
      }
    }
    this.kinds = Uint8Array.from(kinds);
    this.addresses = new Uint32Array(kinds.length);
    for (let index = 0; index < kinds.length; index++) this.addresses[index] = this.items[index].address;
    for (const [address, name] of labels.all()) this.addressOfLabel.set(name, address);
    for (const { kind, from, to } of findings.references) {
      if (to >= LOWEST_LIKELY_ADDRESS && kind !== 'jump') this.targets.add(to);
      if (labels.get(to) !== undefined) continue;
      this.unlabelled.set(from, (this.unlabelled.get(from) ?? new Set()).add(to));
    }
  }

  /** Whether a number is likely to stand for this address. */
  isReferredTo(address: number): boolean {
    return this.targets.has(address);
  }

  itemAt(address: number): Item | undefined {
    const item = this.items[lastAtOrBefore(this.items, address, (each) => each.address)];
    return item && address < item.address + item.size ? item : undefined;
  }

  textOf(item: Item): string {
    const { statements } = this;
    return item.kind === 'code' ? statements.code(statements.instruction(item)) : statements.data(item).join('; ');
  }

  row(index: number): Row {
    const { statements, analysis } = this;
    const [item, kind] = [this.items[index], ROW_KINDS[this.kinds[index]]];
    const { address } = item;
    const blank: Row = { kind, address, size: 0, bytes: '', pieces: [], comment: '', remark: [] };
    if (kind === 'gap') return blank;
    if (kind === 'title') return { ...blank, pieces: [{ text: sectionTitle(statements, item.area) }] };
    if (kind !== 'label') return this.rowOf(item);
    const remark = (statements.uses(address).match(TOKENS) ?? []).map((text, at, all): Piece => {
      const isPlace = text.length >= statements.addressDigits && /^[\da-f]+$/.test(text) && all[at + 2] !== 'more';
      return isPlace ? { text, to: analysis.areas.ofCode(Number.parseInt(text, 16)) } : { text };
    });
    const style = analysis.findings.entries.has(address) ? 'function' : 'label';
    return { ...blank, pieces: [{ text: `${analysis.labels.get(address)}:`, style }], remark };
  }

  rowOf(item: Item): Row {
    const { statements, analysis } = this;
    const { kind, address, size } = item;
    const text = aligned(this.textOf(item));
    const [operation] = text.split(' ', 1);
    const targets = new Set(this.unlabelled.get(address));
    const operands = this.piecesOf(text.slice(operation.length), targets);
    const remark = this.piecesOf(statements.remarks(item, text), new Set());
    // An address that comes from a register is in no operand.
    const [hidden] = targets;
    if (targets.size === 1 && remark.length === 0) remark.push({ text: `0x${statements.place(hidden)}`, to: hidden });
    return {
      ...{ kind, address, size, remark },
      bytes: bytesOf(analysis, item),
      pieces: [{ text: operation, style: kind === 'code' ? 'keyword' : 'directive' }, ...operands],
      comment: analysis.comments.get(address)?.join('; ') ?? '',
      isPatched: this.isPatched(item),
    };
  }

  /** Takes from `targets` those that it finds. */
  private piecesOf(text: string, targets: Set<number>): Piece[] {
    const { areas } = this.analysis;
    const all = [...targets];
    return (text.match(TOKENS) ?? []).map((text): Piece => {
      if (text[0] === '"') return { text, style: 'string' };
      const labelled = this.addressOfLabel.get(text);
      if (labelled !== undefined) return { text, style: 'label', to: labelled };
      if (!/^\d/.test(text)) return /^\w/.test(text) ? { text, style: 'register' } : { text };
      // A short address is written without its page.
      const to = text.startsWith('0x')
        ? all.find((each) => (each - areas.ofCode(Number(text))) % 0x10000 === 0)
        : undefined;
      if (to !== undefined) targets.delete(to);
      return { text, style: 'number', to };
    });
  }

  private isPatched({ address, size, area }: Item): boolean {
    for (let at = address; this.unpatched && at < address + size; at++)
      if (this.unpatched.peek(at, 1) !== area.bytes[at - area.start]) return true;
    return false;
  }
}
