import type { AccessSize } from '../isa/core.ts';
import { lowMask } from '../isa/operations.ts';
import { CONTROL, HELPER_INPUTS } from './arena.ts';
import type { Context } from './context.ts';
import { Handlers } from './first-tier/handlers.ts';
import { Hints } from './first-tier/hints.ts';
import { type Loop, type LoopHost, makeLoop } from './first-tier/loop.ts';
import { MAX_SPAN } from './first-tier/protocol.ts';
import { Templates } from './first-tier/templates.ts';
import type { AccessKind } from './pages.ts';
import type { Policy } from './policy.ts';
import type { Polling } from './polling.ts';
import { Slice } from './slice.ts';
import { countExit, type Exit } from './statistics.ts';
import type { RefusedAccess } from './stop.ts';
import { Translator } from './translator/translator.ts';

/** The host swaps in optimised code only between slices, so they are short after a translation and then grow. */
const SLICE = { first: 2 ** 16, growth: 1.25, longest: 2 ** 23 } as const;
/** With less room for references than this, they are handed on first. */
const FEW_ROWS = 16 * 1024;
/** The last instruction of a slice may run past its end. */
const SPARE_ROWS = 512;

/** What generated code is specialised for, beside the memory map. */
function settingsOf({ memory, services, watching }: Context): string {
  return [memory.flatSize, !memory.mmu, !services.recorder, watching.reads, watching.writes].join();
}

/** Runs a machine in WebAssembly, a slice at a time: in the first tier, and in the regions that it finds hot. */
export class Executor implements LoopHost {
  /** Why the last slice ended. */
  exit: Exit = 'budget';
  /** The access that ended it, for the machine to take. */
  refusal?: RefusedAccess = undefined;
  translator?: Translator = undefined;
  private readonly words: Int32Array;
  private readonly slice: Slice;
  private readonly hints: Hints;
  private readonly wrapMask: number;
  private settings = '';
  private handlers!: Handlers;
  private templates!: Templates;
  private loop!: Loop;
  private longest: number = SLICE.first;
  private isStale = true;
  private isDisturbed = false;

  constructor(
    private readonly context: Context,
    readonly policy: Policy,
    private readonly polling: Polling | undefined,
  ) {
    const { memory, clock, interpreter, cpu } = context;
    this.words = memory.arena.words;
    this.slice = new Slice(this.words, clock, interpreter);
    this.hints = new Hints(memory.arena);
    this.wrapMask = lowMask(cpu.pcWrapBits ?? cpu.addressBits);
  }

  /** The address after the instruction whose read or write was refused. */
  get addressAfterRefused(): number | undefined {
    return this.refusal?.kind === 'fetch' ? undefined : this.words[CONTROL.target] >>> 0;
  }

  /** Something has happened that the machine's loop must see before the next instruction. */
  disturb(): void {
    this.isDisturbed = true;
  }

  /** All generated code is to be dropped, before any more of it runs. */
  invalidate(): void {
    this.isStale = true;
    this.isDisturbed = true;
  }

  /** Runs from the PC, starting no instruction once `budget` cycles have passed. It may run none. */
  run(budget: number): void {
    const { words, slice } = this;
    const { statistics, services } = this.context;
    if (this.isStale) this.prepare();
    if (this.translator?.isDue) {
      this.translator.install();
      this.longest = SLICE.first;
    }
    let cycles = Math.min(Math.ceil(budget), this.longest);
    if (cycles === this.longest) this.longest = Math.min(Math.floor(cycles * SLICE.growth), SLICE.longest);
    if (services.recorder) cycles = Math.min(cycles, this.cyclesOfRoom());
    words[CONTROL.announcesTransfers] = services.onTransfer ? 1 : 0;
    slice.start(cycles);
    try {
      this.runUntil(slice.deadline);
    } finally {
      const interpreted = Math.min(words[CONTROL.interpreted], slice.instructions);
      if (this.handlers.noteRun(interpreted)) this.longest = SLICE.first;
      statistics.instructions.firstTier += interpreted;
      statistics.instructions.translated += slice.instructions - interpreted;
      statistics.sideExits += words[CONTROL.sideExits];
      countExit(statistics, this.exit);
      words[CONTROL.interpreted] = words[CONTROL.sideExits] = words[CONTROL.refused] = 0;
    }
  }

  resolve(pc: number, isUnusual: number): number {
    const { memory, cpu, breakpoints, code, services } = this.context;
    const address = pc >>> 0;
    const byteAddress = address * cpu.encoding.bytesPerAddress;
    if (breakpoints.size > 0 && breakpoints.has(address)) return this.end('reference');
    let place = memory.pages.find(memory.pages.fetch, byteAddress, 1);
    if (place === 0) {
      this.beginAccess();
      const outcome = memory.tryLocateCode(byteAddress);
      if (typeof outcome !== 'number') return this.refuse(outcome);
      place = outcome;
    }
    if (place === 0 || code.isEmpty(address)) return this.end('reference');

    const { templates } = this;
    const { rowsPerCycle } = templates;
    const limit = this.readableBytes(address, place);
    const hinted = this.hints.templateAt(place);
    // If the hint fits, it was only the page that was not remembered.
    const fits = hinted !== 0 && limit === MAX_SPAN && templates.fitting(hinted, place, address) !== undefined;
    const usual = fits ? hinted : templates.find(place, limit, address, true);
    const general = isUnusual && usual !== 0 ? templates.find(place, limit, address, false) : undefined;
    if (usual === 0) return this.end('reference');
    this.hints.set(place, usual, general);
    if (!fits && templates.isSimple(usual)) this.hints.offer(place, usual);
    this.isStale ||= templates.isFull || this.handlers.isFull;
    if (this.isStale || (services.recorder && templates.rowsPerCycle !== rowsPerCycle)) return this.end('code');
    this.words[CONTROL.code] = place;
    return general ?? usual;
  }

  hot(pc: number): void {
    this.translator?.noteHot(pc >>> 0);
    if (this.translator?.isDue) this.end('code');
  }

  compile(): void {
    this.handlers.compileBusy();
  }

  runHelpers(template: number, from: number): void {
    const { words, exit } = this;
    const { interpreter, memory, services, mayGoOn } = this.context;
    const { version } = memory.pages;
    this.slice.sync();
    // It is over if a helper throws.
    this.exit = 'helper';
    interpreter.instructionAddress = from >>> 0;
    let at = HELPER_INPUTS;
    for (const { helper, inputCount } of this.templates.helpers.get(template) ?? []) {
      if (words[at] !== 0) {
        if (inputCount === 0) helper(interpreter);
        else if (inputCount === 1) helper(interpreter, words[at + 1] >>> 0);
        else if (inputCount === 2) helper(interpreter, words[at + 1] >>> 0, words[at + 2] >>> 0);
        else helper(interpreter, ...new Uint32Array(words.subarray(at + 1, at + 1 + inputCount)));
      }
      at += 1 + inputCount;
    }
    const isOver = this.isDisturbed || memory.pages.version !== version || services.recorder || !mayGoOn();
    if (isOver) this.slice.allow(0);
    else this.goOn(exit);
  }

  endSlice(isTooDeep: number): void {
    this.end(isTooDeep ? 'depth' : 'budget');
  }

  transfer(isCall: number, from: number, target: number, returnAddress: number): void {
    this.slice.sync();
    this.context.services.onTransfer?.(isCall ? 'call' : 'return', from >>> 0, target >>> 0, returnAddress >>> 0);
  }

  load(address: number, size: AccessSize): number {
    return this.access(address, size, 'read', 0);
  }

  store(address: number, size: AccessSize, value: number): void {
    this.access(address, size, 'write', value);
  }

  /** A change of mapping unwinds the host's stack, but mostly needs nothing of the machine's loop. */
  private runUntil(end: number): void {
    const { interpreter, clock, statistics, services, mayGoOn } = this.context;
    for (;;) {
      this.exit = 'budget';
      this.isDisturbed = false;
      this.loop.run(end - clock.now > 1 && !interpreter.isInSlot && interpreter.isUsual ? 1 : 0);
      this.slice.sync();
      const exit = this.exit as Exit;
      if ((exit !== 'helper' && exit !== 'device') || services.recorder || this.isStale) return;
      const left = Math.min(end, clock.next) - clock.now;
      if (left <= 0 || this.translator?.isDue || !mayGoOn()) return;
      countExit(statistics, exit);
      this.slice.allow(Math.ceil(left));
    }
  }

  private end(exit: Exit): 0 {
    this.slice.sync();
    this.slice.allow(0);
    this.exit = exit;
    return 0;
  }

  private refuse(refusal: RefusedAccess): 0 {
    this.refusal = refusal;
    this.words[CONTROL.refused] = 1;
    return this.end('fault');
  }

  private beginAccess(): void {
    const { interpreter } = this.context;
    this.slice.sync();
    interpreter.instructionAddress = interpreter.pc;
  }

  /** An access of the first tier that is not to plain, unmarked storage on a page that is remembered. */
  private access(address: number, size: AccessSize, kind: AccessKind, value: number): number {
    const { memory, interpreter, mayGoOn } = this.context;
    const { deviceAccesses } = memory;
    const { version } = memory.pages;
    this.beginAccess();
    const outcome = memory.tryAccess(address >>> 0, size, kind, value);
    if (typeof outcome !== 'number') return this.refuse(outcome);
    const isDevice = memory.deviceAccesses !== deviceAccesses;
    if (this.isDisturbed || memory.pages.version !== version || (isDevice && !mayGoOn())) this.exit = 'device';
    else if (isDevice && kind === 'read' && this.polling?.noteRead(interpreter.instructionAddress, outcome))
      this.exit = 'polling';
    if (this.exit === 'device' || this.exit === 'polling') this.slice.allow(0);
    else this.goOn(this.exit);
    return outcome;
  }

  /** A device or a helper may have set an event, or held the processor up. */
  private goOn(exit: Exit): void {
    const { slice } = this;
    const { clock } = this.context;
    this.exit = exit;
    slice.allow(Math.max(0, Math.ceil(Math.min(slice.deadline, clock.next) - clock.now)));
  }

  /** How many bytes of code from `address` on are known to lie from `place` on. */
  private readableBytes(address: number, place: number): number {
    const { memory, cpu } = this.context;
    const { pages } = memory;
    const { bytesPerAddress } = cpu.encoding;
    const byteAddress = address * bytesPerAddress;
    const beforeWrap = ((~address & this.wrapMask) >>> 0) + 1;
    const most = Math.min(MAX_SPAN, beforeWrap * bytesPerAddress);
    if (pages.find(pages.fetch, byteAddress, most) !== 0) return most;
    let count = 1;
    const follows = () =>
      memory.mmu
        ? pages.find(pages.fetch, byteAddress + count, 1) === place + count
        : memory.arena.ram + memory.storageAt(byteAddress + count, true) === place + count;
    while (count < most && follows()) count++;
    return count;
  }

  private cyclesOfRoom(): number {
    const { recorder } = this.context.services;
    if (!recorder) return Infinity;
    if (recorder.room < FEW_ROWS) recorder.flush();
    const rowsPerCycle = Math.max(this.templates.rowsPerCycle, this.translator?.rowsPerCycle ?? 1);
    return Math.floor((recorder.room - SPARE_ROWS) / rowsPerCycle);
  }

  /** Handlers depend on the settings alone, so they outlast a change of the memory map or its timing. */
  private prepare(): void {
    const { context, policy } = this;
    this.isStale = false;
    this.translator?.discardAll();
    this.hints.clear();
    const settings = settingsOf(context);
    if (settings !== this.settings || this.handlers.isFull) {
      this.settings = settings;
      this.handlers = new Handlers(context, policy);
      this.loop = makeLoop(context, policy.threshold, this.handlers, this);
      const links = { table: this.loop.regions, disturb: () => this.disturb() };
      this.translator = policy.threshold > 0 ? new Translator(context, policy, links, this.hints) : undefined;
    }
    this.templates = new Templates(context, this.handlers);
    this.translator?.use(this.templates);
  }
}
