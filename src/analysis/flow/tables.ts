// Finds jump tables on any processor: runs the instructions before an indirect jump with 0, 1, 2... in a register,
// and watches which entry is read, where the jump goes, and when a range check turns the index away.
import { nextAddress } from '../../isa/behaviour.ts';
import type { Register } from '../../isa/state.ts';
import type { Instruction } from '../../isa/variant.ts';
import { type Areas, Mark } from '../areas.ts';
import { LOWEST_LIKELY_ADDRESS } from '../operands.ts';
import type { Access, Known, Stepper } from './step.ts';

const MOST_ENTRIES = 1024;
/** The most instructions of one range check. */
const CHECK_LENGTH = 4;
const MOST_FIRST_INDEX = 0xffff;

export interface TrailStep {
  instruction: Instruction;
  known: Known;
}

export interface TableEntry {
  target: number;
  /** Where it is stored. A jump into a row of branches has no stored entries. */
  cell?: Access;
}

export interface Table {
  entries: TableEntry[];
  /** The code limits the index. Otherwise `entries` go on for as long as they lead to code. */
  isBounded: boolean;
}

type Outcome = { target: number; reads: Access[] } | 'turned away' | undefined;

/** The lowest index that passes is one that the code compares with or subtracts, or the one after it. */
function possibleBounds(path: readonly TrailStep[]): number[] {
  const numbers = path.flatMap(({ instruction: { variant, values } }) =>
    values.flatMap((value, index) => {
      const { type } = variant.fields[index];
      if (type.kind !== 'number' || type.role === 'target' || type.role === 'address') return [];
      const mask = 2 ** Math.min(type.bits, 16) - 1;
      return [value & mask, (value & mask) + 1, -value & mask];
    }),
  );
  return [...new Set(numbers)].filter((number) => number > 0 && number <= MOST_FIRST_INDEX).sort((a, b) => a - b);
}

export class TableFinder {
  constructor(
    private readonly areas: Areas,
    private readonly stepper: Stepper,
  ) {}

  /** `trail` is a path that ends with the jump. */
  find(trail: readonly TrailStep[]): Table | undefined {
    const described = this.described(trail);
    if (described) return described;
    let open: Table | undefined;
    let bounded: Table | undefined;
    let boundedAt = 0;
    let sources: ReadonlySet<Register> | undefined;
    for (let first = trail.length - 1; first >= Math.max(boundedAt - CHECK_LENGTH, 0); first--) {
      sources = this.stepper.sourcesOf(trail[first].instruction, sources);
      if (sources.size === 0) break;
      for (const register of sources) {
        const isStackPointer = register === this.areas.cpu.stackPointer;
        if (register.bits < 8 || isStackPointer || trail[first].known.has(register)) continue;
        if (bounded && !trail.slice(first + 1, boundedAt).some((step) => this.branches(step))) continue;
        const path = trail.slice(first);
        const table = this.probe(path, register) ?? this.probeWithOthers(path, register, sources);
        if (!table?.isBounded) open = table ?? open;
        else if (bounded) {
          if (table.entries.length > 0 && table.entries.length < bounded.entries.length) return table;
        } else {
          // Another check just before this one may bound the index from below.
          const isChecked = trail.slice(Math.max(first - 2, 0), first).some((step) => this.branches(step));
          if (!isChecked) return table;
          [bounded, boundedAt] = [table, first];
          break;
        }
      }
    }
    return bounded ?? open;
  }

  private branches({ instruction }: TrailStep): boolean {
    return this.stepper.step(instruction, this.stepper.usual).transfer !== undefined;
  }

  /** An index may be put together in another register, a part at a time. What that held before must not matter. */
  private probeWithOthers(path: readonly TrailStep[], register: Register, sources: ReadonlySet<Register>) {
    const [{ instruction, known }, ...rest] = path;
    const others = [...sources].filter((other) => other !== register && other.bits >= 16 && !known.has(other));
    if (others.length !== 1 || others[0] === this.areas.cpu.stackPointer) return undefined;
    const holding = (number: number) => [{ instruction, known: new Map(known).set(others[0], number) }, ...rest];
    const table = this.probe(holding(0), register);
    const again = table?.isBounded ? this.probe(holding(0x5a5a), register) : undefined;
    return again && again.entries[0]?.cell?.address === table?.entries[0]?.cell?.address ? table : undefined;
  }

  private described(trail: readonly TrailStep[]): Table | undefined {
    const instructions = trail.map(({ instruction }) => instruction);
    const table = this.areas.cpu.jumpTable?.(instructions, this.areas.peek);
    if (!table) return undefined;
    const { start, entrySize: size, targets } = table;
    const entries = targets.map((target, index) => ({
      target: this.areas.ofCode(target),
      cell: { kind: 'read' as const, address: start + index * size, size },
    }));
    return { entries, isBounded: true };
  }

  private probe(path: readonly TrailStep[], register: Register): Table | undefined {
    if (this.run(path, register, undefined) === 'turned away') return undefined;
    let least = 0;
    let first = this.run(path, register, least);
    // A range may be checked from both sides.
    for (const bound of first === 'turned away' ? possibleBounds(path) : []) {
      [least, first] = [bound, this.run(path, register, bound)];
      if (first !== 'turned away') break;
    }
    if (typeof first !== 'object') return undefined;
    // The index may have been scaled before the path starts.
    for (const stride of [1, 2, 4]) {
      const second = this.run(path, register, least + stride);
      if (typeof second !== 'object') continue;
      const moved = first.reads.filter(({ address }, index) => address !== second.reads[index]?.address);
      if (moved.length === 0)
        return second.target === first.target || least > 0 ? undefined : this.rowOfBranches(path, register);
      const [cell] = moved;
      // With so low a base the register holds a pointer, and the number added to it picks a field.
      if (cell.address < LOWEST_LIKELY_ADDRESS || this.areas.markAt(this.areas.itemStart(cell.address)) === Mark.Code)
        return undefined;
      const position = first.reads.indexOf(cell);
      // An address may be fetched a byte at a time.
      const size = moved.every(({ address }, index) => address === cell.address + index * cell.size)
        ? cell.size * moved.length
        : cell.size;
      if (Math.abs(second.reads[position]?.address - cell.address) >= size && size <= 4)
        return this.entries(path, register, stride, (reads) => reads[position] && { ...reads[position], size }, least);
    }
    return undefined;
  }

  private entries(
    path: readonly TrailStep[],
    register: Register,
    stride: number,
    cellOf: (reads: Access[]) => Access | undefined,
    least = 0,
  ): Table {
    const entries: TableEntry[] = [];
    const seen = new Set<number>();
    for (let index = 0; index < MOST_ENTRIES && index * stride < 2 ** register.bits; index++) {
      const outcome = this.run(path, register, least + index * stride);
      if (outcome === 'turned away') return { entries, isBounded: true };
      if (!outcome || !this.areas.mayHoldCode(outcome.target)) break;
      const cell = cellOf(outcome.reads);
      const key = cell?.address ?? outcome.target;
      // A mask or a clamp brings the index round again; but so does a narrow register's overflow.
      if (seen.has(key)) return { entries, isBounded: index <= 32 };
      seen.add(key);
      entries.push({ target: outcome.target, cell });
    }
    return { entries, isBounded: false };
  }

  /** The index is added to the jump's address, so the table is code: one branch for each case. */
  private rowOfBranches(path: readonly TrailStep[], register: Register): Table {
    const { areas, stepper } = this;
    const table = this.entries(path, register, 1, () => undefined);
    const [first, second] = table.entries;
    const start = first && areas.decode(first.target);
    if (!start) return { entries: [], isBounded: false };
    if (table.isBounded && (!second || Math.abs(second.target - first.target) >= areas.sizeOf(start))) return table;
    const entries: TableEntry[] = [];
    for (let branch: Instruction | undefined = start; branch && entries.length < MOST_ENTRIES; ) {
      const { transfer } = stepper.step(branch, stepper.usual);
      if (branch.variant !== start.variant || transfer?.kind !== 'jump' || !transfer.isTaken) break;
      entries.push({ target: areas.ofCode(branch.address) });
      branch = areas.decode(areas.ofCode(nextAddress(areas.cpu, branch)));
    }
    return { entries, isBounded: false };
  }

  /** Without an index, it is turned away only if every index would be. */
  private run(path: readonly TrailStep[], register: Register, index: number | undefined): Outcome {
    let known: Known = index === undefined ? path[0].known : new Map(path[0].known).set(register, index);
    const reads: Access[] = [];
    for (const [position, { instruction }] of path.entries()) {
      const { after, accesses, transfer, behaviour } = this.stepper.step(instruction, known, true);
      reads.push(...accesses.filter(({ kind }) => kind === 'read'));
      known = after;
      if (position === path.length - 1)
        return transfer?.target === undefined ? undefined : { target: transfer.target, reads };
      if (transfer && transfer.isTaken === undefined) continue;
      if (index === undefined && transfer?.isTaken && transfer.target === undefined) return undefined;
      const [last, onward] = path.slice(position + Number(behaviour.hasDelaySlot));
      const staysOnPath = transfer?.isTaken
        ? transfer.target === this.areas.ofCode(onward?.instruction.address)
        : nextAddress(this.areas.cpu, last.instruction) === onward?.instruction.address;
      if (!staysOnPath) return 'turned away';
    }
    return undefined;
  }
}
