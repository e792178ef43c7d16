// A loop with the commonest handlers copied into it. It calls nothing, so the host keeps its state in registers. At
// anything rare it returns, and the outer loop runs that instruction through its own handler.
import { IN_SLOT, SLOT_TARGET } from '../../isa/state.ts';
import { CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { Body, type Label, W } from '../wasm/encoding.ts';
import { CYCLE, loadCounter, storeCounter, toCell } from '../wasm/linkage.ts';
import type { FunctionSpec } from '../wasm/modules.ts';
import { HandlerEmitter } from './handler.ts';
import { Lookup } from './lookup.ts';
import { HANDLER, HINT, LOCAL, STATUS } from './protocol.ts';

/**
 * It is called as a handler is, outside a delay slot and with usual values. Its status has `jumps` if it stops because
 * a jump has arrived where the outer loop must look, and otherwise the kind of any jump that waits for its slot.
 */
export function innerLoopOf(context: Context, shapes: ReadonlyMap<number, string>, threshold: number): FunctionSpec {
  const body = new Body();
  const lookup = new Lookup(body, context, LOCAL);
  let localCount: number = LOCAL.firstFree;
  loadCounter(body).set(LOCAL.counter);
  if (context.memory.mmu) body.loadWord(CONTROL.space).set(LOCAL.space);
  const exit = body.open(W.block);
  const top = body.open(W.loop);
  body.get(LOCAL.counter).constant64(CYCLE).op(W.lt64).brIf(exit);
  lookup.emit(exit);
  if (threshold > 0) lookup.countRun();

  const arrived = body.open(W.block);
  const ranOn = body.open(W.block);
  const labels = new Array<Label>(Math.max(...shapes.keys()) + 1).fill(exit);
  for (const slot of [...shapes.keys()].reverse()) labels[slot] = body.open(W.block);
  body.get(LOCAL.cell).memory(W.load16, context.memory.arena.hints.start + HINT.handler);
  body.brTable(labels, exit);
  for (const shape of shapes.values()) {
    body.close();
    const handler = new HandlerEmitter(context, shape, body);
    handler.emitInline({ exit, top, ranOn, arrived });
    localCount = Math.max(localCount, handler.values.localCount);
  }
  body.close().get(LOCAL.isInSlot).op(W.eqz).brIf(top);
  body.get(LOCAL.slotTarget).set(LOCAL.pc).constant(0).set(LOCAL.isInSlot).close();
  if (threshold > 0) countArrival(body, context, threshold, exit);
  body.constant(0).set(LOCAL.status).br(top).close().close();

  body.get(LOCAL.isInSlot).when(() => {
    body.storeWord(IN_SLOT.index, () => body.constant(1));
    body.storeWord(SLOT_TARGET.index, () => body.get(LOCAL.slotTarget));
    body
      .get(LOCAL.status)
      .with(W.and, STATUS.isCall | STATUS.isReturn)
      .set(LOCAL.status);
  });
  body.storeWord(CONTROL.interpreted, () => {
    body
      .get(LOCAL.counter)
      .op(W.wrap)
      .loadWord(CONTROL.counter)
      .op(W.sub)
      .with(W.and, CYCLE - 1);
    body.loadWord(CONTROL.interpreted).op(W.add);
  });
  storeCounter(body, () => body.get(LOCAL.counter));
  body.get(LOCAL.pc).get(LOCAL.status).op(W.return);
  return { name: 'inner loop', signature: HANDLER, localCount, hasWideLocal: true, body };
}

/** Calls, returns, regions and the arrival that makes an address hot are for the outer loop. */
function countArrival(body: Body, { memory }: Context, threshold: number, exit: Label): void {
  const { entries } = memory.arena;
  body
    .get(LOCAL.status)
    .with(W.and, STATUS.isCall | STATUS.isReturn)
    .brIf(exit);
  toCell(body.get(LOCAL.pc), entries).tee(LOCAL.cell).memory(W.load16, entries.start).brIf(exit);
  body
    .get(LOCAL.cell)
    .memory(W.load16, entries.start + 2)
    .with(W.add, 1)
    .tee(LOCAL.template);
  body.with(W.notBelow, threshold).brIf(exit);
  body
    .get(LOCAL.cell)
    .get(LOCAL.template)
    .memory(W.store16, entries.start + 2);
}
