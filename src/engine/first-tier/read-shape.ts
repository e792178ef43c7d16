import type { AccessSize } from '../../isa/core.ts';
import type { Cpu } from '../../isa/cpu.ts';
import type { Action } from '../../isa/datapath.ts';
import { lowMask, Op } from '../../isa/operations.ts';
import { combine, Value, value } from '../../isa/value.ts';
import { SIZE_SHIFT } from '../../trace/references.ts';
import type { Access } from '../wasm/accesses.ts';
import { endOf, Part } from './shape.ts';

/** A value that a handler loads. `index` is that of an operand or a flag, or an offset into the code. */
export interface Leaf {
  readonly value: Value;
  readonly part: Part;
  readonly index: number;
  readonly size: number;
}

/** A shape as a behaviour again, in terms of its leaves. */
export interface ReadShape {
  readonly length: number;
  readonly status: number;
  readonly start: Value;
  readonly end: Value;
  readonly leaves: Leaf[];
  readonly misfits: Value[];
  /** `packed` is what the recorder is told of an access. */
  readonly actions: ((Access & { packed: number }) | (Action & { kind: 'getCell' | 'setCell' }))[];
  /** For each, its guard and then its inputs. */
  readonly helpers: Value[][];
  /** `index` is that of a flag, or of the operand that has the register's place. */
  readonly writes: { isFlag: boolean; index: number; word: Value }[];
  readonly extraCycles: Value[];
  jump?: { guard: Value; target: Value; status: number };
}

/** `onUse` hears of each value that a statement uses. */
export function readShape(cpu: Cpu, key: string, onUse: (node: Value) => void): ReadShape {
  const nodes: Value[] = [];
  let [at, operandCount, resultCount] = [2, 0, 1];
  const number = () => key.charCodeAt(at++);
  const node = () => nodes[number()];
  const input = (used = node()) => {
    onUse(used);
    return used;
  };
  const result = (mask: number) => nodes[nodes.push(new Value(Op.Result, mask, resultCount++)) - 1];

  const start = new Value(Op.Result, -1, 0);
  const length = key.charCodeAt(0);
  const leaves: Leaf[] = [{ value: start, part: Part.Address, index: 0, size: 4 }];
  const shape: ReadShape = {
    length,
    status: key.charCodeAt(1),
    start,
    end: endOf(cpu, start, length),
    leaves,
    misfits: [],
    actions: [],
    helpers: [],
    writes: [],
    extraCycles: [],
    jump: undefined,
  };
  const addLeaf = (part: Part, index: number, size = 4) =>
    leaves.push({ value: result(lowMask(8 * size)), part, index, size });

  function readStatement(part: Part): void {
    if (part === Part.Load || part === Part.Store) {
      const [guard, address, packed] = [input(), input(), number()];
      const size = (packed >> SIZE_SHIFT) as AccessSize;
      if (part === Part.Store) shape.actions.push({ kind: 'store', guard, address, size, packed, value: input() });
      else shape.actions.push({ kind: 'load', guard, address, size, packed, result: result(lowMask(8 * size)) });
    } else if (part === Part.GetCell)
      shape.actions.push({ kind: 'getCell', guard: value(1), index: input(), result: result(-1) });
    else if (part === Part.SetCell)
      shape.actions.push({ kind: 'setCell', guard: input(), index: input(), value: input() });
    else if (part === Part.Helper) shape.helpers.push([input(), ...Array.from({ length: number() }, () => input())]);
    else if (part === Part.SetRegister) shape.writes.push({ isFlag: false, index: operandCount++, word: input() });
    else if (part === Part.SetFlag) shape.writes.push({ isFlag: true, index: number(), word: input() });
    else if (part === Part.Cycles) shape.extraCycles.push(input());
    else if (part === Part.Misfit) shape.misfits.push(input());
    else shape.jump = { guard: input(), target: input(node().low(cpu.addressBits)), status: number() };
  }

  while (at < key.length) {
    const part = number();
    if (part === Op.BusClass) nodes.push(new Value(part, 0xff, 0, node()));
    else if (part === Op.Select) nodes.push(node().select(node(), node()));
    else if (part < Part.Constant) nodes.push(combine(part, node(), node()));
    else if (part === Part.Constant) nodes.push(value(number() | (number() << 16)));
    else if (part === Part.Address) nodes.push(start);
    else if (part === Part.Operand || part === Part.Register) addLeaf(part, operandCount++);
    else if (part === Part.Flag) addLeaf(part, number());
    else if (part === Part.Code) addLeaf(part, number(), number());
    else readStatement(part);
  }
  return shape;
}
