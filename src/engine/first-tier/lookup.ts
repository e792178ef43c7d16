import { lowMask } from '../../isa/operations.ts';
import { BREAKPOINTS, CONTROL, GUESSES, HINT_CHUNKS, TEMPLATES } from '../arena.ts';
import type { Context } from '../context.ts';
import { PAGE_BIAS } from '../pages.ts';
import { type Body, type Label, W } from '../wasm/encoding.ts';
import { toCell } from '../wasm/linkage.ts';
import { GUESS_FACTOR } from './hints.ts';
import { HINT, MAX_SPAN, TEMPLATE } from './protocol.ts';

export interface LookupLocals {
  readonly pc: number;
  /** The rest are set: the place of the code in the arena, the offset of its hint, and its template. */
  readonly code: number;
  readonly cell: number;
  readonly template: number;
}

/**
 * Emits the search for the template of the instruction at the pc. The hint at the code's place is only a guess, which is
 * checked against the code. So a store need not look out for code that the first tier has run.
 */
export class Lookup {
  constructor(
    private readonly body: Body,
    private readonly context: Context,
    private readonly locals: LookupLocals,
  ) {}

  /** `adjust` may put another template in place of the hint's, before it is checked. */
  emit(missed: Label, adjust?: () => void): void {
    const { body } = this;
    const { pc, code, cell, template } = this.locals;
    const { hints } = this.context.memory.arena;
    body.get(pc).with(W.and, BREAKPOINTS.count - 1);
    body.memory(W.load8, BREAKPOINTS.start).rarelyBrIf(missed);
    this.locateCode(missed);
    toCell(body.get(code), hints).tee(cell).memory(W.load, hints.start).set(template);
    adjust?.();
    this.misfits().rarelyBrIf(missed);
    this.checkSpan(missed);
  }

  /** Where there is no hint, makes one of a template that was offered for similar code. That spares most trips to JavaScript. */
  guess(): void {
    const { body } = this;
    const { code, cell, template } = this.locals;
    const { hints } = this.context.memory.arena;
    const lookUp = (table: number) => {
      body.with(W.mul, GUESS_FACTOR).with(W.shr, 32 - GUESSES.bits);
      body.with(W.shl, 2).memory(W.load, table).set(template);
    };
    const done = body.open(W.block);
    body.get(template).brIf(done);
    // Blank memory may be empty, which only JavaScript can tell.
    body.get(code).memory(W.load8, 0).get(code).memory(W.load8, 1).op(W.eq).brIf(done);
    body.get(code).memory(W.load16, 0);
    lookUp(GUESSES.byStart);
    this.misfits().when(() => {
      body.get(code).memory(W.load, 0);
      this.pushField(TEMPLATE.mask).op(W.and);
      lookUp(GUESSES.byBits);
    });
    body.get(cell).get(template).memory(W.store, hints.start).get(cell);
    this.pushField(TEMPLATE.handler).memory(W.store16, hints.start + HINT.handler);
    body.get(cell).with(W.shr, HINT_CHUNKS.bits).constant(1).memory(W.store8, HINT_CHUNKS.start).close();
  }

  /** Adds to the count that tells the translator which instructions are warm. */
  countRun(): void {
    const { cell } = this.locals;
    const runs = this.context.memory.arena.hints.start + HINT.runs;
    this.body.get(cell).get(cell).memory(W.load16, runs).with(W.add, 1).memory(W.store16, runs);
  }

  pushField(field: number, opcode: number = W.load): Body {
    return this.body.get(this.locals.template).memory(opcode, TEMPLATES.start + field);
  }

  private misfits(): Body {
    this.body.get(this.locals.code).memory(W.load64, 0);
    this.pushField(TEMPLATE.mask, W.load64).op(W.and64);
    return this.pushField(TEMPLATE.bits, W.load64).op(W.ne64);
  }

  private pushByteAddress(): Body {
    const { bytesPerAddress } = this.context.cpu.encoding;
    this.body.get(this.locals.pc);
    return bytesPerAddress === 1 ? this.body : this.body.with(W.mul, bytesPerAddress);
  }

  /** Pushes the word of the fetch table for the instruction's page, or for one that many further on. */
  private pushPage(further: number): Body {
    const { pages, arena, mmu } = this.context.memory;
    this.pushByteAddress().with(W.shr, pages.bits).with(W.shl, 2);
    if (mmu) this.body.loadWord(CONTROL.space).op(W.add);
    return this.body.memory(W.load, arena.pageTables.fetch + 4 * further);
  }

  private locateCode(missed: Label): void {
    const { body } = this;
    const { pc, code } = this.locals;
    const { cpu, memory } = this.context;
    const { flatSize, pages, arena } = memory;
    const wrapBits = cpu.pcWrapBits ?? cpu.addressBits;
    const { bytesPerAddress } = cpu.encoding;
    const end =
      (flatSize === undefined ? pages.count * pages.size : Math.max(0, flatSize - MAX_SPAN)) / bytesPerAddress;
    if (wrapBits < 32 && end > 2 ** wrapBits - MAX_SPAN) {
      body.get(pc).with(W.and, lowMask(wrapBits));
      body.with(W.above, 2 ** wrapBits - MAX_SPAN).rarelyBrIf(missed);
    }
    if (end < 2 ** cpu.addressBits) body.get(pc).with(W.notBelow, end).rarelyBrIf(missed);
    if (flatSize !== undefined) {
      this.pushByteAddress().with(W.add, arena.ram).set(code);
      return;
    }
    this.pushPage(0).tee(code).op(W.eqz).rarelyBrIf(missed);
    this.pushByteAddress().get(code).op(W.add).with(W.add, PAGE_BIAS).set(code);
  }

  /** Code may run on into the next page only if that comes next in the arena too. */
  private checkSpan(missed: Label): void {
    const { flatSize, pages } = this.context.memory;
    if (flatSize !== undefined) return;
    const passes = (pageCount: number) => {
      this.pushByteAddress().with(W.and, pages.size - 1);
      return this.pushField(TEMPLATE.span)
        .op(W.add)
        .with(W.above, pageCount * pages.size);
    };
    passes(1).when(() => {
      this.pushPage(0);
      this.pushPage(1).op(W.ne).rarelyBrIf(missed);
      if (pages.size < MAX_SPAN) passes(2).rarelyBrIf(missed);
    });
  }
}
