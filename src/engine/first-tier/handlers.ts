import { CONTROL, HANDLER_RUNS, SHAPES } from '../arena.ts';
import type { Context } from '../context.ts';
import type { Policy } from '../policy.ts';
import { Body } from '../wasm/encoding.ts';
import { type FunctionSpec, instantiate } from '../wasm/modules.ts';
import { HandlerEmitter } from './handler.ts';
import { innerLoopOf } from './inner-loop.ts';
import { INNER_LOOP_SLOT, SLOW_SIGNATURES } from './protocol.ts';
import { END_OF_SHAPE, MAX_KEY_LENGTH, STORED_SHAPE, shapeInterpreterOf } from './shape-interpreter.ts';

const MAX_HANDLERS = HANDLER_RUNS.count - 16;
const MAX_INLINED = 160;
/** How the instructions of the first tier grow, between two reviews of what the inner loop lacks. */
const REVIEW = { growth: 2, longest: 2 ** 24 } as const;
/** Of those instructions, the share that makes a handler worth copying, and all of them a new inner loop. */
const WORTHWHILE = { handler: 1 / 4000, loop: 1 / 12 } as const;
/** A shape is compiled along with another that is due, once it has made this share of the runs. */
const COMPANION_SHARE = 1 / 8;

interface Shape {
  readonly slot: number;
  readonly key: string;
  readonly name: string;
  /** Where the shape interpreter finds it in the arena. */
  readonly place: number;
}

/** The first tier's table of functions: a slot for each shape that has been met, and the inner loop. */
export class Handlers {
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 256 });
  /** For the functions of `SLOW`. */
  readonly slowPaths = new WebAssembly.Table({ element: 'anyfunc', initial: SLOW_SIGNATURES.length });
  private readonly slots = new Map<string, number>();
  private interpreted: Shape[] = [];
  private shapeInterpreter?: WebAssembly.ExportValue = undefined;
  private storedEnd: number = SHAPES.start;
  /** Keys by their slot. */
  private readonly inlinable = new Map<number, string>();
  private readonly inlined = new Map<number, string>();
  /** By slot, how often the outer loop has called it since the last review. */
  private readonly runs: Int32Array;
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

  slotOf(key: string, name: string): number {
    const { context, policy, slots, table } = this;
    let slot = slots.get(key);
    if (slot !== undefined) return slot;
    slot = INNER_LOOP_SLOT + 1 + slots.size;
    slots.set(key, slot);
    if (slot === table.length) table.grow(slot);
    const shape = { slot, key, name, place: this.storedEnd };
    const fits = key.length <= MAX_KEY_LENGTH && shape.place + 4 * MAX_KEY_LENGTH < SHAPES.end;
    if (fits && policy.compileAfter > 0 && !context.services.recorder) this.interpret(shape);
    else this.compile([shape]);
    context.statistics.templates.handlers++;
    return slot;
  }

  /** Gives functions of their own to the shapes that have been interpreted often, in one module. */
  compileBusy(): void {
    const { words } = this.context.memory.arena;
    const isBusy = ({ place }: Shape) =>
      words[(place + STORED_SHAPE.runs) >> 2] >= this.policy.compileAfter * COMPANION_SHARE;
    this.compile(this.interpreted.filter(isBusy));
    this.interpreted = this.interpreted.filter((shape) => !isBusy(shape));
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
    for (const [slot, key] of wanted) inlined.set(slot, key);
    this.table.set(INNER_LOOP_SLOT, this.instantiate([innerLoopOf(context, inlined, this.policy.threshold)])[0]);
    context.memory.arena.words[CONTROL.hasInnerLoop] = 1;
    return true;
  }

  private interpret(shape: Shape): void {
    const { slot, key, place } = shape;
    const { words, view } = this.context.memory.arena;
    const end = place + STORED_SHAPE.key + 2 * key.length;
    words[(SHAPES.bySlot >> 2) + slot] = place;
    words[(place + STORED_SHAPE.runs) >> 2] = 0;
    for (let at = 0; at < key.length; at++) view.setUint16(place + STORED_SHAPE.key + 2 * at, key.charCodeAt(at), true);
    view.setUint16(end, END_OF_SHAPE, true);
    this.storedEnd = (end + 2 + 3) & -4;
    this.shapeInterpreter ??= this.instantiate([shapeInterpreterOf(this.context, this.policy.compileAfter)])[0];
    this.table.set(slot, this.shapeInterpreter);
    this.interpreted.push(shape);
  }

  private compile(shapes: readonly Shape[]): void {
    const functions = shapes.map(({ slot, key, name }) => {
      const handler = new HandlerEmitter(this.context, key, new Body());
      if (handler.canBeInlined) this.inlinable.set(slot, key);
      return handler.emitFunction(name);
    });
    for (const [index, run] of this.instantiate(functions).entries()) this.table.set(shapes[index].slot, run);
  }

  private instantiate(functions: readonly FunctionSpec[]): WebAssembly.ExportValue[] {
    const imports = [this.context.memory.arena.memory, this.slowPaths];
    return instantiate({ signatures: SLOW_SIGNATURES, tableCount: 1, functions }, imports);
  }
}
