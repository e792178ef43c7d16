import { describeAddress } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import { numberColumn, tableLines, tabulate, textColumn } from '../../report/table.ts';
import type { CallStack, Frame } from '../call-stack.ts';
import { describeInterrupt } from '../describe.ts';

export interface FunctionCycles {
  readonly name: string;
  calls: number;
  /** In the function itself, and with all that it calls. Recursion counts once. */
  self: number;
  total: number;
}

/** One path of calls. */
export interface CallNode {
  readonly function: FunctionCycles;
  readonly children: Map<FunctionCycles, CallNode>;
  readonly depth: number;
  self: number;
}

export interface Profile {
  name: string;
  cycles: number;
  /** The costliest first. */
  functions: FunctionCycles[];
  root: CallNode;
}

/** Past these, the tree charges a call to its caller. The figures by function stay exact. */
const MAX_TREE_DEPTH = 200;
const MAX_TREE_NODES = 100_000;

interface Counter extends FunctionCycles {
  activations: number;
  enteredAt: number;
}

/** Charges every cycle to the function that the latest call or interrupt entered. */
export class Profiler {
  private readonly counters = new Map<number | string, Counter>();
  private readonly stack: { frame?: Frame; counter: Counter; node: CallNode }[] = [];
  private baseDepth: number;
  /** The space whose stack `stack` is. */
  private space: number;
  /** The cycles that have been charged. */
  private counted = 0;
  private charged: { cycles: number; slept: number };
  private readonly stopListening: () => void;
  private nodeCount = 0;

  constructor(
    private readonly target: Target,
    private readonly calls: CallStack,
    /** Count only while this address space runs. */
    private readonly onlySpace?: number,
  ) {
    const { cycles, sleptCycles, core, cpu } = target.machine;
    this.space = calls.space;
    this.charged = { cycles, slept: sleptCycles };
    this.baseDepth = calls.top?.depth ?? 0;
    const around = target.program.symbols.nearest(core.pc * cpu.encoding.bytesPerAddress);
    const counter = this.counter(around ? around.symbol.value / cpu.encoding.bytesPerAddress : core.pc);
    this.enter(undefined, counter, { function: counter, children: new Map(), depth: 0, self: 0 });
    const stops = [calls.changed.add(() => this.follow()), calls.switched.add(() => this.switchStack())];
    this.stopListening = () => {
      for (const stop of stops) stop();
    };
    calls.follow(true);
  }

  finish(): Profile {
    const root = this.stack[0].node;
    this.stopListening();
    this.charge();
    while (this.stack.length > 0) this.leave();
    return {
      name: this.target.program.name,
      cycles: this.counted,
      functions: [...this.counters.values()].sort((a, b) => b.self - a.self || b.total - a.total),
      root,
    };
  }

  private get isCounting(): boolean {
    return (this.onlySpace ?? this.space) === this.space;
  }

  /** The calls of the space that now runs go on, and are not counted again. */
  private switchStack(): void {
    const { stack, calls } = this;
    this.charge();
    while (stack.length > 1) this.leave();
    this.space = calls.space;
    this.baseDepth = 0;
    if (!this.isCounting) return;
    const frames: Frame[] = [];
    for (let frame = calls.top; frame; frame = frame.caller) frames.push(frame);
    for (const frame of frames.reverse()) {
      const counter = this.counterOf(frame);
      counter.calls--;
      this.enter(frame, counter, this.child(stack[stack.length - 1].node, counter));
    }
  }

  private counterOf({ vector, entry = 0 }: Frame): Counter {
    return this.counter(vector === undefined ? entry : describeInterrupt(this.target, vector));
  }

  private follow(): void {
    if (!this.isCounting) return;
    const { stack } = this;
    const { top } = this.calls;
    this.charge();
    const depth = Math.max((top?.depth ?? 0) - this.baseDepth, 0);
    const isEntry = top !== undefined && depth > 0 && stack[depth]?.frame !== top;
    while (stack.length > (isEntry ? depth : depth + 1)) this.leave();
    if (!isEntry) return;
    // An interrupt is announced before its handler is known, and perhaps again as a call.
    const isRepeat = top.vector !== undefined && top.entry !== undefined;
    const counter = this.counterOf(top);
    if (isRepeat) counter.calls--;
    this.enter(top, counter, this.child(stack[stack.length - 1].node, counter));
  }

  private enter(frame: Frame | undefined, counter: Counter, node: CallNode): void {
    counter.calls++;
    if (counter.activations++ === 0) counter.enteredAt = this.counted;
    this.stack.push({ frame, counter, node });
  }

  private leave(): void {
    const counter = this.stack.pop()?.counter;
    if (counter && --counter.activations === 0) counter.total += this.counted - counter.enteredAt;
  }

  private charge(): void {
    const { cycles, sleptCycles } = this.target.machine;
    const { counter, node } = this.stack[this.stack.length - 1];
    const slept = sleptCycles - this.charged.slept;
    const awake = cycles - this.charged.cycles - slept;
    this.charged.cycles = cycles;
    this.charged.slept = sleptCycles;
    if (!this.isCounting) return;
    counter.self += awake;
    node.self += awake;
    this.counted += awake + slept;
    if (slept === 0) return;
    const sleep = this.counter('(asleep)');
    sleep.self += slept;
    sleep.total += slept;
    this.child(node, sleep).self += slept;
  }

  private child(parent: CallNode, counter: Counter): CallNode {
    let node = parent.function === counter ? parent : parent.children.get(counter);
    if (node) return node;
    if (parent.depth >= MAX_TREE_DEPTH || this.nodeCount++ >= MAX_TREE_NODES) return parent;
    node = { function: counter, children: new Map(), depth: parent.depth + 1, self: 0 };
    parent.children.set(counter, node);
    return node;
  }

  /** `key` is a code address, or a name for what is no function. */
  private counter(key: number | string): Counter {
    let counter = this.counters.get(key);
    if (!counter) {
      const name = typeof key === 'string' ? key : this.nameOf(key);
      counter = { name, calls: 0, self: 0, total: 0, activations: 0, enteredAt: 0 };
      this.counters.set(key, counter);
    }
    return counter;
  }

  private nameOf(address: number): string {
    const { symbols, cpu } = this.target.program;
    return (
      symbols.describe(address * cpu.encoding.bytesPerAddress, cpu.encoding.bytesPerAddress) ??
      describeAddress(this.target, address)
    );
  }
}

export function profileLines({ functions, cycles }: Profile, mostRows = 25): string[] {
  const share = (part: number) => `${((100 * part) / (cycles || 1)).toFixed(1)}%`;
  const table = tabulate(functions.slice(0, mostRows), [
    numberColumn('self', ({ self }) => share(self)),
    numberColumn('cycles', ({ self }) => `${self}`),
    numberColumn('with callees', ({ total }) => share(total)),
    numberColumn('calls', ({ calls }) => `${calls || ''}`),
    textColumn('function', ({ name }) => name),
  ]);
  const rest = functions.slice(mostRows);
  const others = `, ${share(rest.reduce((sum, { self }) => sum + self, 0))} of them in ${rest.length} more functions`;
  return [...tableLines(table), `${cycles} cycles${rest.length > 0 ? others : ''}`];
}

/** The profile as speedscope's "sampled" kind: one weighted stack for each path of calls. */
export function speedscopeText({ name, cycles, functions, root }: Profile): string {
  const indexes = new Map(functions.map((entry, index) => [entry, index]));
  const samples: number[][] = [];
  const weights: number[] = [];
  function visit(node: CallNode, callers: number[]): void {
    const stack = [...callers, indexes.get(node.function) as number];
    if (node.self > 0) {
      samples.push(stack);
      weights.push(node.self);
    }
    for (const child of node.children.values()) visit(child, stack);
  }
  visit(root, []);
  return `${JSON.stringify({
    $schema: 'https://www.speedscope.app/file-format-schema.json',
    exporter: 'coresmith',
    name,
    shared: { frames: functions.map((entry) => ({ name: entry.name })) },
    profiles: [
      { type: 'sampled', name: `${name}, in cycles`, unit: 'none', startValue: 0, endValue: cycles, samples, weights },
    ],
  })}\n`;
}
