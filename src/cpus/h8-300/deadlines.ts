// The timing extension. Its paper gives three 8-bit counters that run down with the clock, and an instruction that
// waits
// for one to run out and then reloads it. The mnemonic, the encoding and the states here are this project's own.
import {
  type Core,
  type Form,
  form,
  mode,
  modes,
  type RegisterView,
  registers,
  type Term,
  unsigned,
} from '../../isa/public.ts';
import { type Architecture, DEADLINES } from './registers.ts';

const COUNTERS = ['t0', 't1', 't2'];
const WORD = 2 ** 32;

function remaining(core: Core, counter: number): number {
  const cells = core.cells(DEADLINES);
  return Math.max(0, (cells[2 * counter] >>> 0) + cells[2 * counter + 1] * WORD - core.cycles);
}

function reload(core: Core, counter: number, count: number): void {
  const due = core.cycles + count;
  core.cells(DEADLINES).set([due % WORD, Math.floor(due / WORD)], 2 * counter);
}

function waitAndReload(core: Core, counter: number, count: number): void {
  core.addCycles(remaining(core, counter));
  reload(core, counter, count);
}

export function clearDeadlines(core: Core): void {
  core.cells(DEADLINES).fill(0);
}

export function deadlineForm({ byte }: Architecture): Form {
  const count = modes<Term>(
    mode({ syntax: '#{i}', bits: '0x00 i:8', operands: { i: unsigned(8) }, bind: (_, { i }) => i }),
    mode({ syntax: '{r}', bits: '0x010 rrrr', operands: { r: byte.register }, bind: (m, { r }) => byte.read(m, r) }),
  );
  return form({
    summary: 'Wait until a deadline counter runs out, then reload it',
    syntax: 'dead {s},{t}',
    bits: '0x019 00tt {s}',
    operands: { s: count, t: registers(2, COUNTERS) },
    effect: (m, { s, t }) => m.helper(waitAndReload, t, s),
  });
}

export const deadlineViews: RegisterView[] = COUNTERS.map((name, counter) => ({
  name,
  bits: 8,
  read: (core) => remaining(core, counter),
  write: (core, count) => reload(core, counter, count & 0xff),
}));
