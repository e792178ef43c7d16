import type { Context } from '../context.ts';
import { instantiate } from '../wasm/module.ts';
import { handlerOf } from './handler.ts';
import { SLOW_SIGNATURES } from './protocol.ts';

/** Each is a module, and takes some tens of kilobytes. */
const MAX_HANDLERS = 4096;

/** The first tier's table of functions: one for each shape that has been met. */
export class Handlers {
  readonly table = new WebAssembly.Table({ element: 'anyfunc', initial: 256 });
  private readonly slots = new Map<string, number>();

  constructor(
    private readonly context: Context,
    /** The functions of `SLOW`. */
    private readonly slowAccesses: readonly WebAssembly.ImportValue[],
  ) {}

  get isFull(): boolean {
    return this.slots.size >= MAX_HANDLERS;
  }

  slotOf(shape: string, name: string): number {
    const { context, slots, table } = this;
    let slot = slots.get(shape);
    if (slot !== undefined) return slot;
    slot = slots.size;
    if (slot === table.length) table.grow(slot);
    const spec = { imports: SLOW_SIGNATURES, functions: [handlerOf(context, shape, name)] };
    table.set(slot, instantiate(spec, [context.memory.arena.memory, ...this.slowAccesses])[0]);
    slots.set(shape, slot);
    context.statistics.templates.handlers++;
    return slot;
  }
}
