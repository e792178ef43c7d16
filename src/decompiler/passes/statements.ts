// Turns a lifted function into statements. Dead code goes, and phis become copies on edges.

import { lowMask, Op } from '../../isa/operations.ts';
import type { Register } from '../../isa/state.ts';
import { type Value, value } from '../../isa/value.ts';
import { hex } from '../../text/hex.ts';
import { reversePostorder } from '../graph.ts';
import { ALLOCA, type Block, type Call, type Effect, isQuery, Routine } from '../lift/routine.ts';
import type { Interfaces } from '../signatures/interfaces.ts';

import type { Parameter, Signature } from '../signatures/signature.ts';
import type { Target } from '../target.ts';
import { type Callee, Invocation, Memory, operandsOf, partsOf, temporaryFor, Variable, Wide } from '../values.ts';
import type { Body, Node, Statement } from './body.ts';
import { Simplifier } from './simplify.ts';

const isMadeFrom = (node: Value, phi: Value, depth = 0): boolean =>
  node === phi || (depth < 5 && operandsOf(node).some((part) => isMadeFrom(part, phi, depth + 1)));

export class StatementBuilder {
  readonly simplifier: Simplifier;
  private readonly signature: Signature;
  private readonly outputs: Variable[];
  private readonly bytes = new Map<Variable, Variable[]>();
  /** The variable that takes each call's result. */
  private readonly results = new Map<Call, Variable | undefined>();

  constructor(
    private readonly target: Target,
    private readonly interfaces: Interfaces,
    private readonly routine: Routine,
    /** Phis of a register whose two low bytes are variables of their own. */
    split: ReadonlySet<Variable> = new Set(),
  ) {
    this.simplifier = new Simplifier(target, interfaces.demand, routine);
    this.signature = interfaces.signatures.of(routine);
    for (const phi of split) {
      const [low, high] = [0, 8].map(() => new Variable(phi.origin, 0xff));
      this.bytes.set(phi, [low, high]);
      const wanted = interfaces.demand.of(phi);
      this.simplifier.define(
        phi,
        high
          .shl(8)
          .and(wanted & 0xff00 ? -1 : 0)
          .or(low.and(wanted & 0xff ? -1 : 0)),
      );
    }
    this.outputs = this.signature.outputs.map(() => new Variable({ kind: 'output' }, -1));
  }

  build(): Body {
    const { routine, signature, target, outputs } = this;
    const parameters = signature.parameters.map(({ locations }) =>
      this.whole(locations.map((each) => routine.entry(each, target.slotMask))),
    );
    for (const call of routine.calls) this.results.set(call, this.resultOf(call));
    this.findSteps();
    const nodes = new Map(routine.blocks.map((block) => [block, this.nodeOf(block)]));
    for (const [block, node] of nodes) {
      const outcome = node.exit === 'branch' ? node.value?.known : undefined;
      if (outcome !== undefined) [node.exit, node.value] = ['goto', undefined];
      const successors =
        node.exit === 'return'
          ? []
          : outcome === undefined
            ? block.successors
            : [block.successors[Number(outcome === 0)]];
      node.successors = successors.map((next) => this.edge(block, next, nodes.get(next) as Node));
    }
    const structure = signature.structure && routine.entries.get(signature.structure.register);
    return {
      routine,
      signature,
      nodes: reversePostorder(nodes.get(routine.blocks[0]) as Node),
      parameters,
      outputs,
      structure,
    };
  }

  /** After `build`: the phis of which only the second byte is used, or whose bytes are set apart. */
  phisToSplit(): Set<Variable> {
    const { demand } = this.interfaces;
    const isBytes = ({ op, a, b }: Value) =>
      op === Op.Or &&
      ((a as Value).mask & (b as Value).mask & 0xffff) === 0 &&
      [a, b].some((part) => part?.mask === 0xff);
    return new Set(
      this.routine.blocks.flatMap(({ phis, predecessors }) =>
        [...phis].flatMap(([location, phi]) => {
          const wanted = demand.of(phi);
          const isApart = () => predecessors.some(({ state }) => isBytes(this.use(state?.get(location), wanted)));
          return wanted >>> 8 !== 0 && wanted >>> 16 === 0 && ((wanted & 0xff) === 0 || isApart()) ? phi : [];
        }),
      ),
    );
  }

  private use(node: Value | undefined, bits?: number): Value {
    return this.simplifier.use(node ?? value(0), bits);
  }

  private isLive(variable: Value | undefined): boolean {
    return variable !== undefined && this.interfaces.demand.of(variable) !== 0;
  }

  /** Of two halves in the order of memory, the high one and then the low one. */
  private highFirst<Half>(halves: readonly Half[]): Half[] {
    return this.target.cpu.encoding.bigEndian ? [...halves] : halves.toReversed();
  }

  /** One variable for a value that arrives in one register or two. */
  private whole(halves: readonly (Variable | undefined)[]): Variable {
    const isWide = this.target.slotBytes === 4;
    if (halves.length === 1) return halves[0] as Variable;
    const whole = new Variable({ kind: 'temporary' }, -1, isWide);
    const [high, low] = this.highFirst(halves);
    if (high) this.simplifier.define(high, isWide ? new Wide('high', whole) : whole.shr(16));
    if (low) this.simplifier.define(low, isWide ? new Wide('low', whole) : whole.low(16));
    return whole;
  }

  private joined(halves: readonly (Value | undefined)[], bytes: number): Value {
    const { slotBytes, slotMask } = this.target;
    if (halves.length === 1) return this.use(halves[0], lowMask(8 * bytes));
    const [high, low] = this.highFirst(halves).map((half) => this.use(half, slotMask));
    return this.simplifier.joiner.join(high, low, 8 * slotBytes, 8 * slotBytes);
  }

  private resultRegisters({ callee, results }: Call): readonly Register[] {
    if (callee instanceof Routine) return this.interfaces.signatures.of(callee).result;
    const live = [...results].filter(([, each]) => this.isLive(each)).map(([register]) => register);
    const { resultRegisters } = this.target;
    if (typeof callee === 'string' || live.length === 0) return live;
    if (live.every((register) => resultRegisters.includes(register)))
      return resultRegisters.slice(0, resultRegisters.findLastIndex((each) => live.includes(each)) + 1);
    this.routine.differences.add('what a computed call leaves in registers is not known');
    return live.slice(0, 1);
  }

  private resultOf(call: Call): Variable | undefined {
    const halves = this.resultRegisters(call).map((register) => call.results.get(register));
    return halves.some((half) => this.isLive(half)) ? this.whole(halves) : undefined;
  }

  private findSteps(): void {
    for (const { phis, predecessors } of this.routine.blocks)
      for (const [location, phi] of phis)
        for (const { state } of this.isLive(phi) ? predecessors : []) {
          const held = state?.get(location);
          if (!held?.a || !isMadeFrom(held, phi)) continue;
          const next = this.use(held, this.interfaces.demand.of(phi));
          const sum = next.op === Op.And && next.a?.op === Op.Add ? next.a : next;
          if (sum.a) this.simplifier.steps.add(sum);
        }
  }

  private call(call: Call): Statement {
    const { target, routine } = this;
    const { callee, inputs, results, passes = [], at } = call;
    const invoked = (how: Partial<Callee>, operands: Value[], resultBytes: number): Statement => ({
      target: this.results.get(call),
      source: new Invocation({ outputs: [], resultBytes, ...how }, operands),
      at,
    });
    if (typeof callee === 'string') {
      if (callee !== ALLOCA) routine.intrinsics.add(callee);
      return invoked(
        { intrinsic: callee },
        [...inputs.values()].map((each) => this.use(each)),
        results.size * target.slotBytes,
      );
    }
    const passed = (locations: typeof passes) =>
      locations.map((each) => this.use(inputs.get(each), target.convention && target.slotMask));
    if (!(callee instanceof Routine)) {
      const address = target.convention?.resultAddressRegister;
      const given =
        address && !target.argumentRegisters.includes(address) && call.prepared.has(address) && inputs.get(address);
      if (given && target.stackOffset(given, routine.base) !== undefined)
        routine.differences.add('a computed call may return a structure');
      if (!routine.isCompiled) routine.differences.add('what a computed call takes is not known');
      return invoked(
        {},
        [this.use(callee, target.addressMask), ...passed(passes)],
        this.resultRegisters(call).length * (target.convention ? target.slotBytes : 4),
      );
    }
    const { parameters, isUnknown, resultBytes, outputs, structure } = this.interfaces.signatures.of(callee);

    if (isUnknown && !callee.isCompiled) routine.differences.add(`what ${callee.found.name} takes is not known`);
    const named = isUnknown ? [] : parameters;
    if (named.some(({ locations }) => locations.some((each) => callee.inputs.has(each) && !inputs.has(each))))
      routine.differences.add(`not all that it passes to ${callee.found.name} at ${hex(at)} is known`);
    const argument = ({ locations, bytes }: Parameter) =>
      this.joined(
        locations.map((each) => (callee.inputs.has(each) || passes.includes(each) ? inputs.get(each) : undefined)),
        bytes,
      );
    const operands = [
      ...named.map(argument),
      ...passed(passes.filter((each) => !named.some(({ locations }) => locations.includes(each)))),
      ...(structure ? [this.use(inputs.get(structure.register))] : []),
    ];
    const further = outputs.map((register) => results.get(register) ?? new Variable({ kind: 'temporary' }, -1));
    return invoked({ routine: callee, outputs: further }, operands, resultBytes);
  }

  private statement(effect: Effect): Statement[] {
    if (effect.kind === 'call') return isQuery(effect) && !this.results.get(effect) ? [] : [this.call(effect)];
    const { at, size } = effect;
    const isLive = effect.kind === 'store' || this.isLive(effect.result);
    if (!isLive && !effect.isVolatile) return [];
    const address = this.use(effect.address, this.target.addressMask);
    const isDevice =
      address.known !== undefined && this.target.analysis.ioNames.has((address.known & this.target.addressMask) >>> 0);
    const memory = new Memory(address, size, isDevice);
    if (effect.kind === 'store') return [{ target: memory, source: this.use(effect.value, lowMask(8 * size)), at }];
    return [{ target: isLive ? effect.result : undefined, source: memory, at }];
  }

  private nodeOf(block: Block): Node {
    const { routine, signature } = this;
    const { exit, last: at } = block;
    const node: Node = {
      statements: block.effects.flatMap((effect) => this.statement(effect)),
      exit: exit.kind,
      successors: [],
      at,
    };
    const left = (register: Register) =>
      routine.outputs.has(register) ? this.interfaces.demand.heldAt(routine, block, register) : undefined;
    if ('value' in exit) node.value = exit.kind === 'branch' ? this.simplifier.test(exit.value) : this.use(exit.value);
    if (exit.kind === 'switch') node.cases = exit.cases;
    if (exit.kind !== 'return') return node;
    for (const [index, register] of signature.outputs.entries())
      node.statements.push({ target: new Memory(this.outputs[index], 4), source: this.use(left(register)), at });
    if (signature.result.length > 0) node.value = this.joined(signature.result.map(left), signature.resultBytes);
    return node;
  }

  /** The copies of one edge happen at once, so one whose variable another still reads goes through a temporary. */
  private edge(from: Block, to: Block, next: Node): Node {
    const { demand, leftovers } = this.interfaces;
    const copies = [...to.phis].flatMap(([location, phi]) => {
      const held = demand.heldAt(this.routine, from, location);
      if (!this.isLive(phi) || leftovers.isLeftover(held)) return [];
      const whole = this.use(held, demand.of(phi) | ~phi.mask);
      const parts = this.bytes
        .get(phi)
        ?.flatMap((byte, index) =>
          (demand.of(phi) >>> (8 * index)) & 0xff ? { phi: byte, source: this.simplifier.byteOf(whole, index) } : [],
        );
      return (parts ?? [{ phi, source: whole }]).flatMap((copy) =>
        copy.source === copy.phi ? [] : { ...copy, reads: partsOf([copy.source]) },
      );
    });
    if (copies.length === 0) return next;
    const at = from.last;
    const [statements, late]: Statement[][] = [[], []];
    while (copies.length > 0) {
      const free = copies.findIndex((copy) => copies.every((other) => other === copy || !other.reads.has(copy.phi)));
      const [{ phi, source }] = copies.splice(Math.max(free, 0), 1);
      const holder = free < 0 ? temporaryFor(phi) : phi;
      statements.push({ target: holder, source, at });
      if (free < 0) late.push({ target: phi, source: holder, at });
    }
    return { statements: [...statements, ...late], exit: 'goto', successors: [next], at, isEdge: true };
  }
}
