// Random user code is run twice: once undisturbed, and once with bus faults, each of which runs another task.
import { expect, test } from 'vitest';
import { notesOf } from '../../../test/support/etrax.ts';
import { type Random, randomCode, seeded } from '../../../test/support/random-code.ts';
import { bytesOf } from '../../../test/support/source.ts';
import { type Engine, Machine } from '../../engine/machine.ts';
import type { Mmu } from '../../engine/memory.ts';
import type { AccessKind } from '../../engine/pages.ts';
import { RefusedAccess } from '../../engine/stop.ts';
import { IN_SLOT } from '../../isa/public.ts';
import { instructionText } from '../../program/describe.ts';
import type { Target } from '../../program/start.ts';
import { cris } from './cpu.ts';
import { BRP, F, FLAGS, IRP, MOF, R, SRP, SSP, USER_MODE, X } from './registers.ts';

const SEEDS = Number(process.env.SEEDS ?? 4);
const ROUNDS = 60;
const MAX_FAULTS = 200 * ROUNDS;
const PAGE = 0x2000;
const [CODE_FRAMES, DATA_FRAMES, RAM] = [2 * PAGE, 4 * PAGE, 8 * PAGE];
const CODE_BOUNDARY = 0x102000;
const OTHER_TASK = 0x200;

/** The other task spoils every register, and takes a fault of its own in a delay slot. */
const KERNEL = `
  jump resume @ .org 4*0x2e @ .dword fault
inner: .dword 0
fault: sbfs [sp=sp-16] @ push dccr @ test.d [inner] @ bne 1f @ nop
  push srp @ push mof @ push irp @ push brp @ push usp @ subq 56,sp @ movem r13,[sp]
  move.d sp,[inner] @ move 0x100,dccr @ jmpu other
1: pop dccr @ rbf [sp+]
resume: clear.d [inner]
  ; Entry has set F. The record has what it was, so the run can end exactly like one without faults.
  move.d [sp+76],r0 @ and.d ~0x400,r0 @ move.d [sp+84],r1 @ and.d 0x100,r1 @ lslq 2,r1 @ or.d r1,r0 @ move.d r0,[sp+76]
  movem [sp+],r13 @ pop usp @ pop brp @ pop irp @ pop mof @ pop srp @ pop dccr @ rbf [sp+]
  .org ${OTHER_TASK}
other: moveq 0,r0 @ movem [r0],sp @ move r1,srp @ move r1,mof @ move r1,irp @ move.d ${PAGE},r0
  ba 1f @ test.d [r0] @ 1: break 0`;
const KERNEL_INSTRUCTIONS = 15 + 7 + 7 + 2 + 17;

type Faults = 'none' | 'every access' | 'new pages';

/** User pages lie out of order in a few frames, and code is apart from data. */
class FaultingMmu implements Mmu {
  faults = 0;
  readonly seen = new Set<string>();
  private allowed: string[] = [];
  private userInstructions = 0;
  private hasInnerFaulted = false;

  constructor(
    private readonly machine: Machine,
    private readonly when: Faults,
  ) {}

  get isUncacheable(): boolean {
    return this.when === 'every access';
  }

  get done(): number {
    return this.machine.instructions - this.faults * KERNEL_INSTRUCTIONS;
  }

  peek(address: number, kind: AccessKind = 'fetch'): number {
    const page = ~address >>> 13;
    if (!this.isTaskUnderTest) return address;
    return (kind === 'fetch' ? CODE_FRAMES + (page % 2) * PAGE : DATA_FRAMES + (page % 4) * PAGE) + (address % PAGE);
  }

  translate(address: number, kind: AccessKind): number {
    if (this.isTaskUnderTest && this.when !== 'none' && this.isNew(address, kind)) {
      const { core } = this.machine;
      const text = instructionText({ machine: this.machine } as Target, core.instructionAddress) ?? '';
      const situations = {
        'with X set': core.get(X),
        'in a slot': core.get(IN_SLOT),
        'on a second page': kind === 'fetch' ? (address ^ core.instructionAddress) >>> 13 : address % PAGE === 0,
        'in MOVEM': text.startsWith('movem'),
        'after a prefix': /\[(0x|\[|\w+[=+-]\w)/.test(text),
      };
      for (const [name, holds] of Object.entries(situations)) if (holds) this.seen.add(`${kind} ${name}`);
      if (++this.faults > MAX_FAULTS)
        throw new Error(`no progress at ${core.pc.toString(16)}: ${text}, ${kind} ${address}`);
      this.hasInnerFaulted = false;
      throw new RefusedAccess(address, kind);
    }
    if (!this.isTaskUnderTest && address === PAGE && !this.hasInnerFaulted) {
      this.hasInnerFaulted = true;
      throw new RefusedAccess(address, kind);
    }
    return this.peek(address, kind);
  }

  private get isTaskUnderTest(): boolean {
    return this.machine.core.get(USER_MODE) === 1 && this.machine.memory.loadPhysical(4 * 0x2f, 4) === 0;
  }

  private isNew(address: number, kind: AccessKind): boolean {
    const isEvery = this.when === 'every access';
    if (isEvery && this.done !== this.userInstructions) this.allowed = [];
    this.userInstructions = this.done;
    const key = `${kind} ${isEvery ? (kind === 'fetch' ? address & ~1 : address) : address >>> 13}`;
    if (this.allowed.includes(key)) return false;
    // No instruction needs more than eight pages.
    this.allowed = [...(isEvery ? this.allowed : this.allowed.slice(-7)), key];
    return true;
  }
}

function build(engine: Engine, when: Faults, start: number, code: Uint8Array) {
  const machine = new Machine({ cpu: cris, engine, areas: [{ name: 'ram', kind: 'ram', start: 0, size: RAM }] });
  const mmu = new FaultingMmu(machine, when);
  machine.memory.poke(0, bytesOf(cris, KERNEL, 0));
  machine.memory.setMmu(mmu);
  machine.onSignal = () => machine.memory.pages.forget();
  machine.core.set(SSP, PAGE);
  machine.core.set(USER_MODE, 1);
  machine.memory.poke(start, code);
  return { machine, mmu };
}

function randomize({ core, memory }: Machine, random: Random, addresses: number[]): void {
  const nearBoundary = () => random(8) * PAGE - random(random(2) ? 4 : 40);
  const pick = () => addresses[random(addresses.length)];
  const word = () => [nearBoundary, nearBoundary, pick, () => random(2 ** 32), () => random(8)][random(5)]();
  for (const register of [...R, MOF, SRP, IRP, BRP]) core.set(register, word());
  for (const flag of FLAGS) core.set(flag, 'IBM'.includes(flag.name) ? 0 : random(2));
  // With both X and F set, a store does not happen.
  core.set(F, Number(random(8) === 0));
  const words = new Uint8Array(Uint32Array.from({ length: 128 }, word).buffer);
  for (let at = DATA_FRAMES; at < RAM; at += words.length) memory.writeStorage(at, words);
  core.pc = pick();
}

function outcome(machine: Machine) {
  const registers = cris.state.registers
    .filter(({ name }) => !/^(status|usp)/.test(name))
    .map((register) => [register.name, machine.core.get(register)]);
  return {
    ...Object.fromEntries(registers),
    data: Buffer.from(machine.memory.ram.subarray(DATA_FRAMES)).toString('latin1'),
  };
}

/** Runs up to an instruction that leaves the code or the task, or looks at the status record. */
function runUndisturbed(machine: Machine, start: number, end: number): number {
  for (let count = 0; ; count++) {
    const { pc } = machine.core;
    const text = pc >= start && pc < end && count < 12 && instructionText({ machine } as Target, pc);
    if (!text || /^(break|sbfs)/.test(text)) return count;
    machine.run({ untilInstruction: machine.instructions + 1 });
  }
}

test.each([
  ['every access', 'reference'],
  ['new pages', 'jit-eager'],
] as const)('a fault at %s changes nothing, on the %s', (when, engine) => {
  const seen = new Set<string>();
  for (let seed = 0; seed < SEEDS; seed++) {
    const { bytes, addresses: offsets } = randomCode(cris, seeded(seed), 0, 120);
    // The page boundary cuts an instruction, at which some rounds start.
    const cut = offsets.find((offset, index) => index > 40 && offsets[index + 1] > offset + 2) as number;
    const start = CODE_BOUNDARY - cut - 2;
    const addresses = [...offsets, ...new Array(8).fill(cut)].map((offset) => start + offset);
    const plain = build('reference', 'none', start, bytes).machine;
    const { machine, mmu } = build(engine, when, start, bytes);
    for (let round = 0; round < ROUNDS; round++) {
      for (const each of [plain, machine]) randomize(each, seeded(seed * ROUNDS + round), addresses);
      const goal = mmu.done + runUndisturbed(plain, start, start + bytes.length);
      while (mmu.done < goal)
        expect(machine.run({ untilInstruction: goal + mmu.faults * KERNEL_INSTRUCTIONS })).toEqual({ reason: 'limit' });
      const [{ data, ...registers }, { data: expectedData, ...expected }] = [machine, plain].map(outcome);
      expect(registers, `seed ${seed}, round ${round}`).toEqual(expected);
      expect(data === expectedData, `memory, seed ${seed}, round ${round}`).toBe(true);
    }
    for (const situation of mmu.seen) seen.add(situation);
  }
  const situations = ['with X set', 'on a second page', 'in MOVEM', 'after a prefix'];
  const kinds = when === 'every access' ? ['fetch', 'read', 'write'] : ['read'];
  const wanted = [...kinds.flatMap((kind) => situations.map((each) => `${kind} ${each}`)), 'read in a slot'];
  expect(wanted.filter((situation) => !seen.has(situation))).toEqual([]);
});

test('a MOVEM that overwrites its own pointer and then faults', async () => {
  const code = `vector 0x2e,refill @ mmu_on @ map 0,0x40010000+VALID+WE
    moveq 10,r0 @ moveq 11,r1 @ move.d 0x1ffc,r2 @ move.d r2,[r2] @ movem r1,[[r2]] @ note [0x1ffc] @ note [0x2000]`;
  const handlers = 'refill: sbfs [sp=sp-16] @ put 0x40020000+VALID+WE,TLB_LO @ rbf [sp+]';
  expect(await notesOf(code, { handlers })).toEqual([11, 10]);
});
