import type { Value } from '../../isa/value.ts';
import { CONTROL } from '../arena.ts';
import type { Context } from '../context.ts';
import { type Access, Accesses, placementOf, Span } from '../wasm/accesses.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import type { Expressions } from '../wasm/expressions.ts';
import { LOCAL, SLOW, STATUS } from './protocol.ts';

/** Emits the first tier's loads and stores. An access's address and value must be held. */
export class HandlerAccesses {
  private readonly accesses: Accesses;
  private slowPath: Label = 0;

  constructor(
    private readonly context: Context,
    private readonly body: Body,
    private readonly values: Expressions,
  ) {
    this.accesses = new Accesses(body, values, context, () => body.rarelyBrIf(this.slowPath), LOCAL.space);
  }

  storage(access: Access, slowPath: Label): void {
    const { accesses, context } = this;
    const span = new Span(access, context.watching.reads);
    this.slowPath = slowPath;
    accesses.locate(span, this.values.temporary(), placementOf(context, access));
    if (access.kind === 'load') {
      accesses.load(access, span, 0);
      return;
    }
    accesses.store(access, span, 0);
    if (context.watching.writes) for (const end of new Set([0, access.size - 1])) accesses.noteWritten(span, end);
  }

  /** If the access is refused, the handler returns. `end` is the address after the instruction. */
  anywhere(access: Access, end: Value): void {
    const { body, values } = this;
    const done = body.open(W.block);
    this.storage(access, body.open(W.block));
    body.br(done).close();
    values.push(access.address).constant(access.size);
    if (access.kind === 'load')
      body.constant(SLOW.load).indirect(W.callIndirect, SLOW.load).set(values.result(access.result));
    else values.push(access.value).constant(SLOW.store).indirect(W.callIndirect, SLOW.store);
    body.loadWord(CONTROL.refused).when(() => {
      body.storeWord(CONTROL.target, () => values.push(end));
      body.get(LOCAL.pc).constant(STATUS.wasRefused).op(W.return);
    });
    body.close();
  }
}
