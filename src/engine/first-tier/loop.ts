// The one module that has the tables: the first tier's outer loop, and the ways from it into regions and back.

import type { AccessSize } from '../../isa/core.ts';
import { IN_SLOT, PC, SLOT_TARGET } from '../../isa/state.ts';
import { CONTROL, HANDLER_RUNS } from '../arena.ts';
import type { Context } from '../context.ts';
import { Body, type Label, W } from '../wasm/encoding.ts';
import {
  CYCLE,
  INTERPRET,
  LINK,
  loadCounter,
  MAX_DEPTH,
  pushState,
  REGION,
  RESUME,
  storeCounter,
  TRANSFER,
  toCell,
} from '../wasm/linkage.ts';
import { instantiate, ofWords, type Signature } from '../wasm/modules.ts';
import type { Handlers } from './handlers.ts';
import { Lookup } from './lookup.ts';
import { HANDLER, INNER_LOOP_SLOT, SLOW, SLOW_SIGNATURES, STATUS, TEMPLATE } from './protocol.ts';
import { Rows } from './rows.ts';

/** What the loop asks of JavaScript. The counter and the PC are in memory, and any of them may end the slice. */
export interface LoopHost {
  /** The template for the instruction at `pc`, with its place in `CONTROL.code`; or 0, having ended the slice. */
  resolve(pc: number, isUnusual: number): number;
  /** Execution has often arrived at `pc`, and found no region. */
  hot(pc: number): void;
  runHelpers(template: number, from: number): void;
  endSlice(isTooDeep: number): void;
  transfer(isCall: number, from: number, target: number, returnAddress: number): void;
  load(address: number, size: AccessSize): number;
  store(address: number, size: AccessSize, value: number): void;
  compile(): void;
}

export interface Loop {
  /** The table of regions, which starts with the functions of `LINK`. */
  readonly regions: WebAssembly.Table;
  /** Goes on from the state in memory until no cycle is left. With 0, no region may be entered at once. */
  run(mayEnter: number): void;
}

const HOST_SIGNATURES = [ofWords(2, 1), ofWords(1, 0), ofWords(2, 0), ofWords(1, 0), TRANSFER, ...SLOW_SIGNATURES];
const CALL = {
  resolve: 0,
  hot: 1,
  runHelpers: 2,
  endSlice: 3,
  transfer: 4,
  load: 5,
  store: 6,
  compile: 7,
  enter: 8,
  interpret: 9,
  missing: 10,
};
const TYPE = { region: 0, handler: 1 } as const;
const TABLE = { regions: 0, handlers: 1 } as const;

const LOCAL = {
  pc: 0,
  counter: 1,
  depth: 2,
  mode: 3,
  template: 4,
  code: 5,
  cell: 6,
  status: 7,
  from: 8,
  /** The kind of the jump that waits for its delay slot. */
  jump: 9,
  returnAddress: 10,
  count: 11,
} as const;
/** While the mode is 0, the loop need not look at what an instruction did. `RESUME.atOnce` is one of its bits too. */
const MODE = { inSlot: 1, isUnusual: 2 } as const;

/** An address is hot after `threshold` arrivals; with 0, never. */
export function makeLoop(context: Context, threshold: number, handlers: Handlers, host: LoopHost): Loop {
  const made = (name: string, signature: Signature, emit: (emitter: LoopEmitter) => void) => {
    const emitter = new LoopEmitter(context, threshold);
    emit(emitter);
    return { name, signature, localCount: LOCAL.count, body: emitter.body };
  };
  // A table holds no function of JavaScript.
  const passedOn = (name: 'transfer' | 'load' | 'store' | 'compile') =>
    made(name, HOST_SIGNATURES[CALL[name]], ({ body }) => {
      for (const local of HOST_SIGNATURES[CALL[name]].parameters.keys()) body.get(local);
      body.call(CALL[name]).op(W.return);
    });
  const functions = [
    made('enter', REGION, (emitter) => emitter.enter()),
    made('interpret', INTERPRET, (emitter) => emitter.interpret()),
    made('missing', REGION, (emitter) => emitter.missing()),
    made('sideExit', INTERPRET, (emitter) => emitter.sideExit()),
    { ...made('run', ofWords(1, 0), (emitter) => emitter.run()), hasWideLocal: true },
    ...(['transfer', 'load', 'store', 'compile'] as const).map(passedOn),
  ];
  const regions = new WebAssembly.Table({ element: 'anyfunc', initial: 256 });
  const [enter, , missing, sideExit, run, transfer, load, store, compile] = instantiate(
    { signatures: [REGION, HANDLER], imports: HOST_SIGNATURES, tableCount: 2, functions },
    [
      ...[context.memory.arena.memory, regions, handlers.table],
      (pc: number, isUnusual: number) => host.resolve(pc, isUnusual),
      (pc: number) => host.hot(pc),
      (template: number, from: number) => host.runHelpers(template, from),
      (isTooDeep: number) => host.endSlice(isTooDeep),
      (isCall: number, from: number, target: number, back: number) => host.transfer(isCall, from, target, back),
      (address: number, size: AccessSize) => host.load(address, size),
      (address: number, size: AccessSize, value: number) => host.store(address, size, value),
      (_: number) => host.compile(),
    ],
  );
  regions.set(LINK.missing, missing);
  regions.set(LINK.sideExit, sideExit);
  regions.set(LINK.transfer, transfer);
  regions.set(LINK.enter, enter);
  handlers.slowPaths.set(SLOW.load, load);
  handlers.slowPaths.set(SLOW.store, store);
  handlers.slowPaths.set(SLOW.compile, compile);
  return { regions, run: run as Loop['run'] };
}

class LoopEmitter {
  readonly body = new Body();
  private readonly lookup: Lookup;

  constructor(
    private readonly context: Context,
    private readonly threshold: number,
  ) {
    this.lookup = new Lookup(this.body, context, LOCAL);
  }

  enter(): void {
    const { body } = this;
    body.get(LOCAL.depth).with(W.above, MAX_DEPTH);
    body.when(() => {
      storeCounter(body, () => body.get(LOCAL.counter))
        .constant(1)
        .call(CALL.endSlice);
      this.leave();
    });
    pushState(body.get(LOCAL.pc));
    this.pushEntry().memory(W.load16, this.context.memory.arena.entries.start);
    body.indirect(W.returnCallIndirect, TYPE.region, TABLE.regions);
  }

  missing(): void {
    const { body } = this;
    storeCounter(body, () => body.get(LOCAL.counter));
    this.countArrival();
    loadCounter(body.get(LOCAL.pc)).get(LOCAL.depth).constant(RESUME.atJump).tailCall(CALL.interpret);
  }

  sideExit(): void {
    const { body } = this;
    this.has(LOCAL.mode, RESUME.here).when(() => pushState(body.get(LOCAL.pc)).tailCall(CALL.enter));
    this.has(LOCAL.mode, RESUME.afterCounting).when(() => pushState(body.get(LOCAL.pc)).tailCall(CALL.missing));
    this.increment(CONTROL.sideExits);
    pushState(body.get(LOCAL.pc)).get(LOCAL.mode).tailCall(CALL.interpret);
  }

  run(): void {
    const { body } = this;
    loadCounter(body).set(LOCAL.counter).get(LOCAL.pc).loadWord(PC.index).set(LOCAL.pc).op(W.eqz);
    body.when(() => {
      pushState(body.get(LOCAL.pc)).constant(RESUME.atJump).call(CALL.interpret).set(LOCAL.counter).set(LOCAL.pc);
    });
    const done = body.open(W.block);
    const again = body.open(W.loop);
    body.get(LOCAL.counter).constant64(CYCLE).op(W.lt64).brIf(done);
    pushState(body.get(LOCAL.pc)).call(CALL.enter).set(LOCAL.counter).set(LOCAL.pc).br(again).close().close();
    storeCounter(body, () => body.get(LOCAL.counter)).storeWord(PC.index, () => body.get(LOCAL.pc));
    body.op(W.return);
  }

  interpret(): void {
    const { body } = this;
    storeCounter(body, () => body.get(LOCAL.counter));
    body.loadWord(IN_SLOT.index).get(LOCAL.mode).op(W.or).set(LOCAL.mode);
    this.noteUnusual();
    const top = body.open(W.loop);
    const arrived = body.open(W.block);
    this.runInnerLoop(arrived);
    body.storeWord(PC.index, () => body.get(LOCAL.pc));
    this.isSliceOver().when(() => this.leave());
    this.findTemplate();
    this.lookup.countRun();
    this.increment(CONTROL.interpreted);
    this.lookup.pushField(TEMPLATE.handler).with(W.shl, 2).tee(LOCAL.status).get(LOCAL.status);
    body.memory(W.load, HANDLER_RUNS.start).with(W.add, 1).memory(W.store, HANDLER_RUNS.start);
    body.get(LOCAL.template).get(LOCAL.code).get(LOCAL.pc);
    this.lookup.pushField(TEMPLATE.handler);
    this.callHandler();
    body.get(LOCAL.status).get(LOCAL.mode).op(W.or).op(W.eqz).brIf(top);
    this.finishInstruction(top);
    body.close();
    this.arrive(top);
    body.close();
  }

  private leave(): void {
    loadCounter(this.body.get(LOCAL.pc)).op(W.return);
  }

  private isSliceOver(): Body {
    return loadCounter(this.body).constant64(CYCLE).op(W.lt64);
  }

  private has(local: number, bits: number): Body {
    return this.body.get(local).with(W.and, bits);
  }

  private increment(word: number, by = 1): void {
    this.body.storeWord(word, () => this.body.loadWord(word).with(W.add, by));
  }

  private pushEntry(): Body {
    return toCell(this.body.get(LOCAL.pc), this.context.memory.arena.entries);
  }

  private noteUnusual(): void {
    const { body } = this;
    body.constant(MODE.isUnusual).constant(0).constant(0);
    for (const [register, usual] of this.context.code.usual)
      body.loadWord(register.index).with(W.xor, register.wordOfNumber(usual)).op(W.or);
    body.op(W.select);
    this.has(LOCAL.mode, ~MODE.isUnusual).op(W.or).set(LOCAL.mode);
  }

  private countArrival(): void {
    const { body } = this;
    if (this.threshold === 0) return;
    const arrivals = this.context.memory.arena.entries.start + 2;
    this.pushEntry();
    this.pushEntry().memory(W.load16, arrivals).with(W.add, 1).tee(LOCAL.template).memory(W.store16, arrivals);
    body.get(LOCAL.template).with(W.notBelow, this.threshold);
    body.when(() => {
      this.pushEntry().constant(0).memory(W.store16, arrivals);
      body.get(LOCAL.pc).call(CALL.hot);
    });
  }

  private runInnerLoop(arrived: Label): void {
    const { body } = this;
    const done = body.open(W.block);
    body.get(LOCAL.mode).brIf(done).loadWord(CONTROL.hasInnerLoop).op(W.eqz).brIf(done);
    body.constant(0).constant(0).get(LOCAL.pc).constant(INNER_LOOP_SLOT);
    this.callHandler();
    body.loadWord(CONTROL.target).set(LOCAL.returnAddress);
    this.has(LOCAL.status, STATUS.jumps).brIf(arrived);
    body.get(LOCAL.status).set(LOCAL.jump).loadWord(IN_SLOT.index).set(LOCAL.mode).close();
  }

  private callHandler(): void {
    this.body.indirect(W.callIndirect, TYPE.handler, TABLE.handlers).set(LOCAL.status).set(LOCAL.pc);
  }

  private findTemplate(): void {
    const { body, lookup } = this;
    const found = body.open(W.block);
    lookup.emit(body.open(W.block), () => {
      lookup.guess();
      this.has(LOCAL.mode, MODE.isUnusual).when(() => lookup.pushField(TEMPLATE.general).set(LOCAL.template));
    });
    body.br(found).close();
    body.get(LOCAL.pc);
    this.has(LOCAL.mode, MODE.isUnusual).call(CALL.resolve).tee(LOCAL.template).op(W.eqz);
    body.when(() => this.leave());
    toCell(body.loadWord(CONTROL.code).tee(LOCAL.code), this.context.memory.arena.hints).set(LOCAL.cell);
    body.close();
  }

  /** Leaves in the status local only the bits of a jump that has now arrived, if any. */
  private finishInstruction(top: Label): void {
    const { body, context } = this;
    const { status, mode, pc, from, jump } = LOCAL;
    this.has(status, STATUS.doesNotFit | STATUS.wasRefused).when(() => {
      this.increment(CONTROL.interpreted, -1);
      this.has(status, STATUS.wasRefused).when(() => this.leave());
      body.get(LOCAL.cell).constant(0).memory(W.store, context.memory.arena.hints.start).br(top);
    });
    body.loadWord(PC.index).set(from);
    const moved = body.open(W.block);
    this.has(mode, MODE.inSlot).when(() => {
      // A jump in the slot of a taken one loses.
      body.loadWord(SLOT_TARGET.index).set(pc);
      this.setSlot(0, () => body.constant(0));
      this.has(status, -STATUS.mayBeUnusual).get(jump).op(W.or).with(W.or, STATUS.jumps).set(status);
      body.constant(0).set(jump).br(moved);
    });
    this.has(status, STATUS.jumps).op(W.eqz).brIf(moved);
    this.takeJump();
    body.close();
    if (context.services.recorder) this.has(status, STATUS.jumps).when(() => new Rows(body, context.cpu, pc).landing());
    this.has(status, STATUS.callsHelper).when(() => {
      body.storeWord(PC.index, () => body.get(pc));
      body.get(LOCAL.template).get(from).call(CALL.runHelpers).loadWord(PC.index).set(pc);
      this.isSliceOver().when(() => this.leave());
      // A helper may have changed anything.
      body
        .loadWord(IN_SLOT.index)
        .with(W.or, RESUME.atOnce | MODE.isUnusual)
        .set(mode);
    });
    this.has(status, STATUS.opensInterrupts).when(() =>
      body.loadWord(CONTROL.interruptPending).when(() => body.constant(0).call(CALL.endSlice)),
    );
    this.has(status, STATUS.mayBeUnusual);
    this.has(mode, MODE.isUnusual).op(W.or);
    body.when(() => this.noteUnusual());
  }

  private setSlot(isInSlot: number, pushTarget: () => void): void {
    const { body } = this;
    body.storeWord(IN_SLOT.index, () => body.constant(isInSlot)).storeWord(SLOT_TARGET.index, pushTarget);
    this.has(LOCAL.mode, ~MODE.inSlot).with(W.or, isInSlot).set(LOCAL.mode);
  }

  private takeJump(): void {
    const { body } = this;
    const { status, pc, from, jump, returnAddress } = LOCAL;
    const kinds = STATUS.isCall | STATUS.isReturn;
    body.storeWord(CONTROL.lastJump, () => body.get(from));
    this.lookup.pushField(TEMPLATE.returnOffset).get(pc).op(W.add).set(returnAddress);
    body.loadWord(CONTROL.announcesTransfers).rarely(() =>
      this.has(status, kinds | STATUS.mayReturn).when(() => {
        this.has(status, STATUS.isCall).get(from).loadWord(CONTROL.target).get(returnAddress).constant(0);
        this.has(status, STATUS.isCall).op(W.select).call(CALL.transfer);
      }),
    );
    this.has(status, STATUS.isDelayed).open(W.if);
    this.setSlot(1, () => body.loadWord(CONTROL.target));
    this.has(status, kinds).set(jump);
    this.has(status, -STATUS.mayBeUnusual).set(status);
    body.op(W.else).loadWord(CONTROL.target).set(pc).close();
  }

  /** Follows a call or a return on the host's stack, and goes over to a region if there is one. */
  private arrive(top: Label): void {
    const { body } = this;
    const { status, mode, pc, depth } = LOCAL;
    this.has(mode, MODE.inSlot | MODE.isUnusual).brIf(top);
    if (this.threshold === 0) {
      body.br(top);
      return;
    }
    this.has(status, STATUS.jumps).get(mode).op(W.or).op(W.eqz).brIf(top);
    body.constant(0).set(mode);
    this.has(status, STATUS.isReturn);
    this.isSliceOver().op(W.or);
    body.when(() => this.leave());
    this.has(status, STATUS.isCall).when(() => {
      loadCounter(body.get(pc)).get(depth).with(W.add, 1).call(CALL.enter).set(LOCAL.counter).set(pc);
      storeCounter(body, () => body.get(LOCAL.counter));
      body.get(pc).get(LOCAL.returnAddress).op(W.ne);
      this.isSliceOver().op(W.or);
      body.when(() => this.leave());
    });
    this.pushEntry().memory(W.load16, this.context.memory.arena.entries.start).tee(LOCAL.template);
    body.when(() => {
      loadCounter(body.get(pc)).get(depth).get(LOCAL.template);
      body.indirect(W.returnCallIndirect, TYPE.region, TABLE.regions);
    });
    this.countArrival();
    body.br(top);
  }
}
