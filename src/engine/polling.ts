import { CELLS } from './arena.ts';
import type { Context } from './context.ts';

/** The longest turn of a loop that is recognised, in instructions. */
const MAX_TURN = 100;
const READERS = 1024;
/** How many equal reads in a row make an instruction worth a look. It grows with each look that finds nothing. */
const STREAK = { first: 2, growth: 4, longest: 2 ** 14 } as const;
/** Cycles between samples of the registers, which find the loops that read no device. */
const GAP = { first: 256, longest: 2 ** 20 } as const;
/** A look costs about as much as this many turns of a loop that reads a device, or cycles of one that does not. */
const WORTHWHILE = { turns: 8, cycles: 2000 } as const;
/** Time passes in steps even where nothing at all is due. */
const LONGEST_SKIP = 2 ** 24;
/** A loop that waits for good would otherwise take the clock past what a double counts exactly, within minutes. */
const LAST_CYCLE = 2 ** 46;
/** The PC and the delay slot differ from one instruction of a loop to the next. */
const FIRST_SAMPLED = 4;
/** A turn came round, but left other values than it found. */
const UNSETTLED = -2;

/** What an instruction last read from a device. */
class Reader {
  pc = -1;
  value = 0;
  streak = 0;
  needed: number = STREAK.first;
}

/**
 * Skips the turns of a loop that can change nothing. The reference interpreter runs one turn. If that leaves registers
 * and memory as they were, and has only read device registers that stay as they are, then every turn is the same until
 * the next event, and only their cycles and instructions need be added.
 */
export class Polling {
  /** The cycle from which the machine should call `look`. */
  dueAt = 0;
  private readonly readers = Array.from({ length: READERS }, () => new Reader());
  private suspect?: Reader = undefined;
  private gap: number = GAP.first;
  private sampleAt = 0;
  private readonly registers: Int32Array;
  private readonly cells: Int32Array;
  private readonly sample: Int32Array;
  private readonly before: Int32Array;
  private readonly cellsBefore: Int32Array;

  constructor(private readonly context: Context) {
    const { registers, cellCount } = context.cpu.state;
    const { words } = context.memory.arena;
    this.registers = words.subarray(0, registers.length);
    this.cells = words.subarray(CELLS, CELLS + cellCount);
    this.sample = new Int32Array(registers.length);
    this.before = new Int32Array(registers.length);
    this.cellsBefore = new Int32Array(cellCount);
  }

  /** The instruction at `pc` has read a device. True if it is time for a look. */
  noteRead(pc: number, value: number): boolean {
    const reader = this.readers[(pc >>> 1) % READERS];
    if (reader.pc !== pc) reader.needed = STREAK.first;
    reader.streak = reader.pc === pc && reader.value === value ? reader.streak + 1 : 1;
    reader.pc = pc;
    reader.value = value;
    if (reader.streak < reader.needed) return false;
    this.suspect = reader;
    this.dueAt = 0;
    return true;
  }

  /** The clock was set back. */
  rewound(): void {
    this.dueAt = this.sampleAt = 0;
  }

  /** It may run instructions, but starts none at or after either limit. */
  look(until: number, untilInstruction: number): void {
    const { clock } = this.context;
    const { suspect, registers, sample } = this;
    this.suspect = undefined;
    // Set first, since an instruction may throw.
    this.dueAt = Math.max(this.sampleAt, clock.now + 1);
    if (suspect) {
      const { needed } = suspect;
      suspect.streak = 0;
      suspect.needed = Math.min(needed * STREAK.growth, STREAK.longest);
      const turns = this.skip(until, untilInstruction);
      if (turns >= WORTHWHILE.turns) suspect.needed = STREAK.first;
      // An event may have come by chance, or may come too soon every time.
      else if (turns === 0) suspect.needed = Math.min(needed + 1, STREAK.longest);
      if (turns < WORTHWHILE.turns) return;
      this.gap = GAP.longest;
    } else {
      const isStill = this.hasRegisters(sample, FIRST_SAMPLED);
      sample.set(registers);
      const hasTime = Math.min(until, clock.next) - clock.now > WORTHWHILE.cycles;
      const isIdle = isStill && hasTime && this.skip(until, untilInstruction) > 0;
      this.gap = isIdle ? GAP.first : Math.min(2 * this.gap, GAP.longest);
    }
    this.dueAt = this.sampleAt = clock.now + this.gap;
  }

  /** Gives the turns that were skipped: 0 if there was no time for any, and -1 if this is no such loop. */
  private skip(until: number, untilInstruction: number): number {
    const { memory, services } = this.context;
    if (services.recorder || services.onTransfer || memory.onDeviceAccess) return -1;
    if (this.context.clock.now > LAST_CYCLE) return -1;
    try {
      // The first turn may still change flags.
      const turns = this.tryTurn(until, untilInstruction);
      return turns === UNSETTLED ? Math.max(this.tryTurn(until, untilInstruction), -1) : turns;
    } finally {
      memory.trial = undefined;
    }
  }

  private hasRegisters(words: Int32Array, from: number): boolean {
    const { registers } = this.context.cpu.state;
    for (let at = from; at < words.length; at++) {
      const word = this.registers[at];
      if (word !== words[at] && registers[at].numberOfWord(word) !== registers[at].numberOfWord(words[at]))
        return false;
    }
    return true;
  }

  private tryTurn(until: number, untilInstruction: number): number {
    const { memory, clock, interpreter, code, statistics, mayGoOn } = this.context;
    const { pc, instructions, helperCalls } = interpreter;
    const start = clock.now;
    const trial = { steadyUntil: Infinity, overwritten: [] as number[] };
    memory.trial = trial;
    this.before.set(this.registers);
    this.cellsBefore.set(this.cells);
    let hasComeRound = false;
    for (let count = 0; count < MAX_TURN; count++) {
      if (clock.now >= until || interpreter.instructions >= untilInstruction || !mayGoOn()) return 0;
      interpreter.instructionAddress = interpreter.pc;
      const site = code.fetch(interpreter.pc);
      if (!site) return -1;
      interpreter.execute(site);
      statistics.instructions.reference++;
      if (trial.steadyUntil <= start || interpreter.helperCalls !== helperCalls) return -1;
      if (interpreter.pc !== pc) continue;
      hasComeRound = true;
      if (!this.hasRegisters(this.before, 0) || this.cells.some((word, at) => word !== this.cellsBefore[at])) {
        // A subroutine that the loop calls twice comes round with another return address.
        if (trial.overwritten.length === 0) return UNSETTLED;
        continue;
      }
      if (!isRestored(memory.arena.bytes, trial.overwritten)) continue;
      if (!mayGoOn()) return 0;
      const [cycles, length] = [clock.now - start, interpreter.instructions - instructions];
      const time = Math.min(Math.min(trial.steadyUntil, clock.next, until) - clock.now, LONGEST_SKIP);
      const turns = Math.max(
        0,
        Math.floor(Math.min(time / cycles, (untilInstruction - interpreter.instructions) / length)),
      );
      clock.now += turns * cycles;
      interpreter.instructions += turns * length;
      statistics.instructions.skipped += turns * length;
      return turns === 0 && trial.steadyUntil < Math.min(clock.next, until) ? -1 : turns;
    }
    return hasComeRound ? UNSETTLED : -1;
  }
}

/** `overwritten` has pairs of a place and the byte that it held, oldest first. */
function isRestored(bytes: Uint8Array, overwritten: readonly number[]): boolean {
  const seen = new Set<number>();
  for (let at = 0; at < overwritten.length; at += 2) {
    if (!seen.has(overwritten[at]) && bytes[overwritten[at]] !== overwritten[at + 1]) return false;
    seen.add(overwritten[at]);
  }
  return true;
}
