// Finds a variable in a frame, by running the DWARF expression that says where it is.
import { Cursor } from '../../image/dwarf/cursor.ts';
import type { DebugInfo } from '../../image/dwarf/debug-info.ts';
import type { Entry } from '../../image/dwarf/entry.ts';
import { ATTRIBUTE } from '../../image/dwarf/format.ts';
import { expressionAt } from '../../image/dwarf/lists.ts';
import { arrayOf, type CType } from '../../image/dwarf/types.ts';
import { FileView } from '../../image/file-view.ts';
import { readBytes } from '../inspect.ts';
import { BINARY, type Operand, operate, typed, UNARY } from './dwarf-arithmetic.ts';
import type { MachineFrame, RegisterPlace } from './unwind.ts';
import {
  bytesOfInteger,
  bytesOfScalar,
  type CValue,
  OptimisedAway,
  type Piece,
  scalarOf,
  scalarOfBytes,
} from './values.ts';

const OP = {
  ...{ address: 0x03, deref: 0x06, const1u: 0x08, const8s: 0x0f, constu: 0x10, consts: 0x11 },
  ...{ dup: 0x12, drop: 0x13, over: 0x14, pick: 0x15, swap: 0x16, rotate: 0x17, plusConstant: 0x23 },
  ...{ branch: 0x28, skip: 0x2f, literal0: 0x30, register0: 0x50, based0: 0x70, register: 0x90, frameBased: 0x91 },
  ...{ based: 0x92, piece: 0x93, derefSize: 0x94, nop: 0x96, frameAddress: 0x9c, bitPiece: 0x9d, implicitValue: 0x9e },
  ...{ stackValue: 0x9f, implicitPointer: 0xa0, addressIndex: 0xa1, constantIndex: 0xa2, entryValue: 0xa3 },
  ...{ typedConstant: 0xa4, typedRegister: 0xa5, typedDeref: 0xa6, convert: 0xa8, reinterpret: 0xa9, parameter: 0xfa },
};
/** What GCC wrote before version 5 had these. */
const GNU_OPS: Record<number, number> = {
  240: OP.nop,
  242: OP.implicitPointer,
  243: OP.entryValue,
  244: OP.typedConstant,
  245: OP.typedRegister,
  246: OP.typedDeref,
  247: OP.convert,
  249: OP.reinterpret,
};
const MOST_OPERATIONS = 10_000;
const MOST_NESTING = 24;

/** What an expression has said so far of the next piece; by default it is in memory, at the top of the stack. */
type Where = ((size: number) => Piece[]) | undefined;

class Evaluation {
  private readonly stack: Operand[] = [];
  private where: Where;

  constructor(
    private readonly info: DebugInfo,
    private readonly owner: Entry,
    private readonly frame: MachineFrame,
    /** Shared with the evaluations that this one starts, so that a damaged file cannot make them endless. */
    private readonly budget = { operations: MOST_OPERATIONS },
    private readonly depth = 0,
  ) {
    if (depth > MOST_NESTING) throw new OptimisedAway();
  }

  /** The pieces of a value of `size` bytes. */
  locate(expression: Uint8Array, size: number): Piece[] {
    const pieces: Piece[] = [];
    const code = this.cursor(expression);
    this.reading(() => {
      while (!code.done) {
        const isKnown = this.runToPiece(code);
        const op = code.done ? undefined : code.unsigned(1);
        const bits = op === OP.bitPiece ? [code.leb128(), code.leb128()] : [8 * (op ? code.leb128() : size), 0];
        // A piece that is not whole bytes moves all that follows by a fraction, which is not followed.
        if (bits[0] % 8 !== 0 || bits[0] > 2 ** 35) return;
        pieces.push(
          ...(isKnown && bits[1] === 0
            ? this.takePiece(bits[0] / 8)
            : [{ kind: 'missing' as const, size: bits[0] / 8 }]),
        );
        [this.where, this.stack.length] = [undefined, 0];
      }
    });
    return pieces.length === 1 && pieces[0].kind === 'memory' && pieces[0].size === size
      ? [{ ...pieces[0], size: Infinity }]
      : pieces;
  }

  /** The number that an expression gives, or the content of the register that it names. */
  value(expression: Uint8Array): Operand {
    if (!this.reading(() => this.runToPiece(this.cursor(expression)))) throw new OptimisedAway();
    const [piece] = this.where?.(this.owner.unit.addressSize) ?? [];
    return piece?.kind === 'register' ? this.plain(piece.place.value) : this.pop();
  }

  private reading<T>(read: () => T): T {
    return this.info.dwarf.reading('info', this.owner.offset, read);
  }

  private cursor(expression: Uint8Array): Cursor {
    return new Cursor(new FileView(expression, '', this.info.dwarf.bigEndian));
  }

  private nested(owner: Entry, frame = this.frame): Evaluation {
    return new Evaluation(this.info, owner, frame, this.budget, this.depth + 1);
  }

  private takePiece(size: number): Piece[] {
    try {
      if (this.where) return this.where(size);
      return [
        this.stack.length > 0 ? { kind: 'memory', address: Number(this.pop().value), size } : { kind: 'missing', size },
      ];
    } catch (error) {
      if (!(error instanceof OptimisedAway)) throw error;
      return [{ kind: 'missing', size }];
    }
  }

  /** False if the piece needs what is not known. Its operations are still read, to find where it ends. */
  private runToPiece(code: Cursor): boolean {
    let isKnown = true;
    while (!code.done) {
      if (--this.budget.operations < 0) throw new RangeError('an expression does not end');
      const written = code.unsigned(1);
      if (written === OP.piece || written === OP.bitPiece) {
        code.at--;
        break;
      }
      const action = this.decode(GNU_OPS[written] ?? written, code);
      try {
        if (isKnown) action();
      } catch (error) {
        if (!(error instanceof OptimisedAway)) throw error;
        isKnown = false;
      }
    }
    return isKnown;
  }

  /** Reads an operation's operands, and gives what it does. */
  private decode(op: number, code: Cursor): () => unknown {
    const { stack, owner, frame, info } = this;
    const { unit } = owner;
    const { target } = frame;
    const size = unit.addressSize;
    const pushing = (make: () => Operand) => () => stack.push(make());
    const constant = (value: bigint | number) => pushing(() => this.plain(value));
    const offsetBy = (base: () => number | bigint, offset: number) =>
      pushing(() => this.plain(BigInt(base()) + BigInt(offset)));
    const placing = (where: () => Where) => () => {
      this.where = where();
    };
    const typeAt = (offset: number) =>
      offset === 0 ? undefined : info.types.of(info.dwarf.entryAt(unit.offset + offset));
    const ofBytes = (type: CType | undefined, bytes: Uint8Array): Operand => ({
      type,
      value: scalarOfBytes(target, type ?? { kind: 'integer', size: bytes.length }, bytes),
    });
    const loading = (count: number, type?: CType) =>
      pushing(() => ofBytes(type, readBytes(target.machine, Number(this.pop().value), count)));

    if (op >= OP.literal0 && op < OP.register0) return constant(op - OP.literal0);
    if ((op >= OP.register0 && op < OP.based0) || op === OP.register) {
      const number = op === OP.register ? code.leb128() : op - OP.register0;
      return placing(() => (bytes) => this.registerPieces(number, bytes));
    }
    if ((op >= OP.based0 && op < OP.register) || op === OP.based) {
      const number = op === OP.based ? code.leb128() : op - OP.based0;
      return offsetBy(() => this.register(number).value, code.leb128(true));
    }
    if (op >= OP.const1u && op <= OP.const8s) {
      const count = 1 << ((op - OP.const1u) >> 1);
      return constant(
        scalarOfBytes(target, { kind: 'integer', size: count, isSigned: (op & 1) === 1 }, code.bytes(count)),
      );
    }
    if (op in UNARY) return pushing(() => operate(UNARY[op], this.pop(), this.plain(0), size));
    if (op in BINARY)
      return pushing(() => {
        const second = this.pop();
        return operate(BINARY[op], this.pop(), second, size);
      });
    switch (op) {
      case OP.nop:
        return () => {};
      case OP.address:
        return constant(code.unsigned(size));
      case OP.addressIndex:
      case OP.constantIndex:
        return constant(unit.addressAt(code.leb128()));
      case OP.constu:
      case OP.consts:
        return constant(code.bigLeb128(op === OP.consts));
      case OP.dup:
      case OP.over:
      case OP.pick: {
        const depth = op === OP.pick ? code.unsigned(1) : Number(op === OP.over);
        return pushing(() => this.peek(depth));
      }
      case OP.drop:
        return () => this.pop();
      case OP.swap:
      case OP.rotate:
        return () => stack.splice(op === OP.swap ? -1 : -2, 0, this.pop());
      case OP.plusConstant: {
        const addend = code.bigLeb128();
        return pushing(() => operate(BINARY[0x22], this.pop(), { value: addend }, size));
      }
      case OP.branch:
      case OP.skip: {
        const distance = (code.unsigned(2) << 16) >> 16;
        return () => {
          if (op === OP.skip || Number(this.pop().value) !== 0) code.at += distance;
        };
      }
      case OP.deref:
        return loading(size);
      case OP.derefSize:
        return loading(code.unsigned(1));
      case OP.typedDeref:
        return loading(code.unsigned(1), typeAt(code.leb128()));
      case OP.frameBased:
        return offsetBy(() => this.frameBase(), code.leb128(true));
      case OP.frameAddress:
        return pushing(() => this.plain(known(frame.top)));
      case OP.implicitValue: {
        const bytes = code.bytes(code.leb128());
        return placing(() => (count) => [{ kind: 'bytes', bytes, size: count }]);
      }
      case OP.stackValue:
        return placing(() => (count) => {
          const { type, value } = this.peek(0);
          const bytes =
            typeof value === 'bigint'
              ? bytesOfInteger(target, value, Math.min(count, 64))
              : bytesOfScalar(target, type as CType, value);
          return [{ kind: 'bytes', bytes, size: count }];
        });
      case OP.implicitPointer: {
        const [at, offset] = [code.unsigned(unit.version === 2 ? size : 4), code.leb128(true)];
        const pointee = () => variableValue(info, info.dwarf.entryAt(at), frame);
        return placing(() => (count) => [{ kind: 'pointer', pointee, offset, size: count }]);
      }
      case OP.typedConstant: {
        const [type, bytes] = [typeAt(code.leb128()), code.bytes(code.unsigned(1))];
        return pushing(() => ofBytes(type, bytes));
      }
      case OP.typedRegister: {
        const [number, type] = [code.leb128(), typeAt(code.leb128())];
        return pushing(() => {
          const pieces = this.registerPieces(number, known(type).size);
          return { type, value: scalarOf(target, { type: known(type), pieces, bitOffset: 0 }) };
        });
      }
      case OP.convert: {
        const type = typeAt(code.leb128());
        return pushing(() => typed(this.pop().value, type, size));
      }
      case OP.reinterpret: {
        const type = typeAt(code.leb128());
        return pushing(() => {
          const old = this.pop();
          return ofBytes(type, bytesOfScalar(target, old.type ?? { kind: 'integer', size }, old.value));
        });
      }
      case OP.entryValue: {
        const wanted = code.bytes(code.leb128());
        const number =
          wanted[0] === OP.typedRegister || GNU_OPS[wanted[0]] === OP.typedRegister
            ? wanted[1]
            : wanted[0] - OP.register0;
        return pushing(() => {
          if (frame.state === 'running' && info.functionAt(frame.pc)?.start === frame.pc)
            return this.nested(owner).value(wanted);
          return this.passed(
            (parameter) => expressionAt(parameter, ATTRIBUTE.location, 0)?.join() === `${OP.register0 + number}`,
          );
        });
      }
      case OP.parameter: {
        const at = unit.offset + code.unsigned(4);
        return pushing(() =>
          this.passed((each) => (each.reference(ATTRIBUTE.callParameter) ?? each.origin)?.offset === at),
        );
      }
      default:
        // Its operands are unknown, so nothing after it can be read.
        code.at = Infinity;
        return () => known(undefined);
    }
  }

  /** An argument as the caller passed it, where the caller's entry for the call can still work that out. */
  private passed(isWanted: (parameter: Entry) => boolean): Operand {
    const { info, frame } = this;
    const caller = known(frame.caller);
    const site = known(info.callSiteBefore(caller.pc));
    // After a tail call, the caller's arguments were for another function.
    const callee = site.reference(ATTRIBUTE.callOrigin) ?? site.origin;
    if (callee && callee.name !== info.functionAt(frame.address)?.entry.name) throw new OptimisedAway();
    const parameter = known(site.children.find(isWanted));
    const expression =
      expressionAt(parameter, ATTRIBUTE.callValue, 0) ?? expressionAt(parameter, ATTRIBUTE.gnuCallValue, 0);
    return this.nested(parameter, caller).value(known(expression));
  }

  private frameBase(): bigint {
    const { address } = this.frame;
    const { entry } = known(this.info.functionAt(address));
    return BigInt(this.nested(entry).value(known(expressionAt(entry, ATTRIBUTE.frameBase, address))).value);
  }

  private register(number: number): RegisterPlace {
    const register = known(this.frame.target.machine.cpu.dwarfRegisters?.[number]);
    return known(this.frame.registers.get(register));
  }

  /** A compiler keeps a variable in a scratch register across a call only if the callee leaves it alone, or it is not set yet. */
  private holder(number: number): RegisterPlace {
    const { cpu, core } = this.frame.target.machine;
    const register = known(cpu.dwarfRegisters?.[number]);
    const isScratch = cpu.callingConvention?.calleeSaved.includes(register) === false;
    return !this.frame.registers.has(register) && isScratch ? { value: core.get(register) } : this.register(number);
  }

  /** A value that is larger than a register goes on in the next ones. */
  private registerPieces(first: number, size: number): Piece[] {
    const width = this.frame.target.machine.cpu.callingConvention?.slotBytes ?? 4;
    return Array.from({ length: Math.min(Math.ceil(size / width), 16) }, (_, index) => ({
      kind: 'register',
      place: this.holder(first + index),
      size: Math.min(size, width),
    }));
  }

  private plain(value: bigint | number): Operand {
    return typed(value, undefined, this.owner.unit.addressSize);
  }

  private peek(depth: number): Operand {
    const operand = this.stack.at(-1 - depth);
    if (!operand) throw new RangeError('an expression takes more than it has pushed');
    return operand;
  }

  private pop(): Operand {
    this.peek(0);
    return this.stack.pop() as Operand;
  }

  /** The same type, with the sizes that its arrays have in this frame. */
  sized(type: CType): CType {
    if (type.kind !== 'array' || (!type.bounds && type.size > 0)) return type;
    const { bounds } = type;
    const element = this.sized(type.element);
    if (!bounds) return arrayOf(element, type.count);
    const name = bounds.attribute(ATTRIBUTE.count) ? ATTRIBUTE.count : ATTRIBUTE.upperBound;
    const variable = bounds.reference(name);
    try {
      const bound = variable
        ? scalarOf(this.frame.target, this.nested(variable).variable())
        : this.nested(bounds).value(known(expressionAt(bounds, name, 0))).value;
      return arrayOf(element, (Number(bound) + Number(name === ATTRIBUTE.upperBound)) % 2 ** 32);
    } catch (error) {
      if (!(error instanceof OptimisedAway)) throw error;
      return arrayOf(element, 0);
    }
  }

  variable(): CValue {
    const { info, owner, frame } = this;
    const type = this.sized(info.types.ofValue(owner));
    const located = owner.inheriting(ATTRIBUTE.location);
    const constant = owner.inheriting(ATTRIBUTE.constValue);
    if (!located && constant) return { type, pieces: [constantPiece(frame, constant, type)], bitOffset: 0 };
    const isEntry = frame.state === 'running' && info.functionAt(frame.pc)?.start === frame.pc;
    const expression = located && expressionAt(located, ATTRIBUTE.location, frame.address, isEntry);
    return { type, pieces: expression ? this.nested(located).locate(expression, type.size) : [], bitOffset: 0 };
  }
}

function known<T>(value: T | undefined): T {
  if (value === undefined) throw new OptimisedAway();
  return value;
}

function constantPiece({ target }: MachineFrame, entry: Entry, type: CType): Piece {
  const { value } = known(entry.attribute(ATTRIBUTE.constValue));
  const { size } = type;
  if (value instanceof Uint8Array) return { kind: 'bytes', bytes: value, size };
  const text = type.kind === 'array' ? entry.text(ATTRIBUTE.constValue) : undefined;
  if (text !== undefined || typeof value === 'string')
    return { kind: 'bytes', bytes: new TextEncoder().encode(text ?? ''), size };
  return { kind: 'bytes', bytes: bytesOfInteger(target, BigInt(value), Math.min(size, 64)), size };
}

/** What was optimised away has no pieces, or missing ones. */
export function variableValue(info: DebugInfo, variable: Entry, frame: MachineFrame): CValue {
  return new Evaluation(info, variable, frame).variable();
}
