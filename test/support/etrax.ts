import { expect } from 'vitest';
import type { Board } from '../../src/boards/core/board.ts';
import type { BoardSpec } from '../../src/boards/core/spec.ts';
import { builtInBoard } from '../../src/boards/registry.ts';
import type { Engine } from '../../src/engine/machine.ts';
import { loadProgram } from '../../src/program/load.ts';
import { startProgram, type Target } from '../../src/program/start.ts';
import { ENGINES } from './rig.ts';

/** Vectors, code, both stacks and the notes share the first page of DRAM. */
export const HOME = { start: 0x40000000, userStack: 0x40001400, stack: 0x40001800, notes: 0x40001800 };

const REGISTERS = {
  ...{ TIMER: 0x20, WATCHDOG: 0x24, SERIAL0: 0x60, PRESCALE: 0xf0, TEST_MODE: 0xfc, EXIT: 0x1ffc },
  ...{ MASK0_CLR: 0xc0, MASK0_SET: 0xc4, MASK1_CLR: 0xc8, MASK1_SET: 0xcc, VECT_CLR: 0xd8, VECT_SET: 0xdc },
  ...{ CONFIG: 0x240, KSEG: 0x240, CTRL: 0x242, ENABLE: 0x243, KBASE_LO: 0x244, KBASE_HI: 0x248, CONTEXT: 0x24c },
  ...{ CAUSE: 0x250, SELECT: 0x254, TLB_LO: 0x258, TLB_HI: 0x25c },
};

/** The macros use R12, and R13 points past the last note. */
const PRELUDE = String.raw`
${Object.entries(REGISTERS)
  .map(([name, offset]) => `${name} = 0xb0000000+${offset}`)
  .join('\n')}
WE = 1 @ KERNEL = 2 @ VALID = 4 @ GLOBAL = 8
WE_EXCP = 1 @ ACC_EXCP = 2 @ INV_EXCP = 4
.macro put value,address,size=d
  move.\size \value,r12 @ move.\size r12,[\address]
.endm
.macro note value
  move.d \value,r12 @ move.d r12,[r13+]
.endm
.macro vector number,handler
  put \handler,home+4*\number
.endm
.macro on_break number,handler
  put 0x0d3f,home+8*\number,w @ put \handler,home+8*\number+2
.endm
.macro map address,low,way=0,id=0
  put \way*16+(((\address)>>13)&15),SELECT @ put \address+\id,TLB_HI @ put \low,TLB_LO
.endm
; Segments 4 and B are linear, and user mode has the home page.
.macro mmu_on exceptions=7
  map ${HOME.start},${HOME.start}+GLOBAL+VALID+WE,3
  put 0x00040000,KBASE_LO @ put 0x0000b000,KBASE_HI @ put 0x80000810+((\exceptions)<<16),CONFIG
.endm
.macro to_user flags=0
  move 0x100+\flags,dccr @ jmpu .+6
.endm
.macro to_supervisor
  break 14
.endm
.org ${HOME.start}
home: .space 8*14
  move brp,r12 @ jump r12 @ .space 4
  clear.d [EXIT]
  .space 4*0x2e-(.-home) @ .dword skip
  .space 0x100-(.-home)
; Notes the cause of a bus fault, and goes on after the instruction.
skip: sbfs [sp=sp-16] @ push dccr @ note [CAUSE] @ pop dccr
  move [sp=sp+16],p8 @ jmpu [sp-16]
.global _start
_start: move home,ibr @ move ${HOME.userStack},usp @ move.d ${HOME.stack},sp @ move.d ${HOME.notes},r13
  clearf nzvc
`;

/** The built-in board with little memory, which is quicker to build and to compare. */
export async function smallBoard(options: Record<string, object> = {}): Promise<BoardSpec> {
  const spec = await builtInBoard('etrax100lx');
  return {
    ...spec,
    memory: spec.memory.map((area) => ({
      ...area,
      size: Math.min(area.size, /dram/.test(area.name) ? 2 ** 22 : 2 ** 16),
    })),
    devices: spec.devices?.map((device) => ({ ...device, ...options[device.name] })),
  };
}

export type Guest = Target & { board: Board; output: string };

export async function startGuest(source: string | Uint8Array, engine?: Engine, spec?: BoardSpec): Promise<Guest> {
  const board = spec ?? (await smallBoard());
  const bytes = typeof source === 'string' ? new TextEncoder().encode(source) : source;
  const target = await startProgram(await loadProgram('guest', bytes, { board }), { board, engine });
  const guest = { ...target, board: target.board as Board, output: '' };
  guest.board.listen((output) => {
    if (output.type === 'serial' && output.port === 'serial0') guest.output += String.fromCharCode(output.byte);
  });
  return guest;
}

/** `code` runs in supervisor mode, and ends with `break 15` or by running off its end. */
export const bareMetal = (code: string, handlers = '') => `${PRELUDE}\n${code}\nbreak 15\n${handlers}\n`;

interface GuestOptions {
  handlers?: string;
  devices?: Record<string, object>;
  prepare?(guest: Guest): void;
  until?: number;
  clock?: number;
}

/** Runs bare-metal code on both engines, which must agree. */
export async function runGuest(code: string, options: GuestOptions = {}) {
  const { handlers, devices, prepare, until = 2_000_000, clock = 1e8 } = options;
  const results = [];
  let guest!: Guest;
  for (const engine of ENGINES) {
    guest = await startGuest(bareMetal(code, handlers), engine, { ...(await smallBoard(devices)), clock });
    const { machine } = guest;
    prepare?.(guest);
    const stop = machine.run({ until });
    const end = machine.cpu.registers.find(({ name }) => name === 'r13')?.read(machine.core) as number;
    const notes = Array.from({ length: (end - HOME.notes) / 4 }, (_, index) => {
      return machine.memory.loadPhysical(HOME.notes + 4 * index, 4) >>> 0;
    });
    results.push({ stop, notes, output: guest.output, cycles: machine.cycles });
  }
  expect(results[1]).toEqual(results[0]);
  const at = (label: string) => guest.program.image.symbols.find(({ name }) => name === label)?.value as number;
  return { ...results[0], at, guest };
}

/** What a program that runs to its end has noted. */
export async function notesOf(code: string, options?: GuestOptions): Promise<number[]> {
  const { stop, notes } = await runGuest(code, options);
  expect(stop).toEqual({ reason: 'exit', status: 0 });
  return notes;
}
