import { CONTROL, HANDLER_RUNS } from '../arena.ts';
import type { Context } from '../context.ts';
import type { Policy } from '../policy.ts';
import { Body } from '../wasm/encoding.ts';
import { type FunctionSpec, instantiate } from '../wasm/modules.ts';
import { HandlerEmitter } from './handler.ts';
import { innerLoopOf } from './inner-loop.ts';
import { INNER_LOOP_SLOT, SLOW_SIGNATURES } from './protocol.ts';

/** Each is a module, and takes some tens of kilobytes. */
const MAX_HANDLERS = HANDLER_RUNS.count - 16;
const MAX_INLINED = 160;
/** How the instructions of the first tier grow, between two reviews of what the inner loop lacks. */
const REVIEW = { growth: 2, longest: 2 ** 24 } as const;
/** Of those instructions, the share that makes a handler worth copying, and all of them a new inner loop. */
const WORTHWHILE = { handler: 1 / 4000, loop: 1 / 12 } as const;

/** The first tier's table of functions: one for each shape that has been met, and the inner loop. */
export class Handlers {
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 256 });
  /** For the functions of `SLOW`. */
  readonly slowAccesses = new WebAssembly.Table({ element: 'anyfunc', initial: SLOW_SIGNATURES.length });
  private readonly slots = new Map<string, number>();
  /** Shapes by their slot. */
  private readonly inlinable = new Map<number, string>();
  private readonly inlined = new Map<number, string>();
  /** By slot, how often the outer loop has called it since the last review. */
  private readonly runs: Int32Array;
  private readonly body = new Body();
  private period: number;
  private sinceReview = 0;

  constructor(
    private readonly context: Context,
    private readonly policy: Policy,
  ) {
    this.period = policy.firstReview;
    const { words, memory } = context.memory.arena;
    this.runs = new Int32Array(memory.buffer, HANDLER_RUNS.start, HANDLER_RUNS.count).fill(0);
    words[CONTROL.hasInnerLoop] = 0;
  }

  get isFull(): boolean {
    return this.slots.size >= MAX_HANDLERS;
  }

  slotOf(shape: string, name: string): number {
    const { context, slots, table } = this;
    let slot = slots.get(shape);
    if (slot !== undefined) return slot;
    slot = INNER_LOOP_SLOT + 1 + slots.size;
    slots.set(shape, slot);
    if (slot === table.length) table.grow(slot);
    const handler = new HandlerEmitter(context, shape, this.body.clear());
    this.install(slot, handler.emitFunction(name));
    if (handler.canBeInlined) this.inlinable.set(slot, shape);
    context.statistics.templates.handlers++;
    return slot;
  }

  /** The first tier has run some more instructions. True if that has led to a new inner loop. */
  noteRun(instructions: number): boolean {
    this.sinceReview += instructions;
    if (this.sinceReview < this.period) return false;
    const { runs, inlined, sinceReview, context } = this;
    const wanted = [...this.inlinable]
      .filter(([slot]) => !inlined.has(slot) && runs[slot] >= sinceReview * WORTHWHILE.handler)
      .sort(([a], [b]) => runs[b] - runs[a])
      .slice(0, MAX_INLINED - inlined.size);
    const gain = wanted.reduce((sum, [slot]) => sum + runs[slot], 0);
    runs.fill(0);
    this.sinceReview = 0;
    this.period = Math.min(this.period * REVIEW.growth, REVIEW.longest);
    if (gain < sinceReview * WORTHWHILE.loop) return false;
    for (const [slot, shape] of wanted) inlined.set(slot, shape);
    this.install(INNER_LOOP_SLOT, innerLoopOf(context, inlined, this.policy.threshold));
    context.memory.arena.words[CONTROL.hasInnerLoop] = 1;
    return true;
  }

  private install(slot: number, spec: FunctionSpec): void {
    const imports = [this.context.memory.arena.memory, this.slowAccesses];
    this.table.set(slot, instantiate({ signatures: SLOW_SIGNATURES, tableCount: 1, functions: [spec] }, imports)[0]);
  }
}
