// What the tiers do with small programs, as the statistics show it. That they agree is tested in test/engines*.ts.
import { describe, expect, test } from 'vitest';
import { cris } from '../cpus/cris/cpu.ts';
import { R } from '../cpus/cris/registers.ts';
import { assembleBytes } from '../linker/assemble.ts';
import { Machine } from './machine.ts';

const DEVICE = 0xf000;

/** The program ends at its `break`. */
function load(source, engine, { isHosted = true } = {}) {
  const host = isHosted ? { call: () => machine.stop({ reason: 'exit', status: 0 }) } : undefined;
  const machine = new Machine({
    cpu: cris,
    engine,
    host,
    areas: [{ name: 'ram', kind: 'ram', start: 0, size: 0x10000 }],
  });
  machine.memory.poke(0, assembleBytes(cris, source));
  machine.core.set(R[14], 0xe000);
  return machine;
}

function run(source, engine) {
  const machine = load(source, engine);
  expect(machine.run({ until: 1e8 })).toEqual({ reason: 'exit', status: 0 });
  return { ...machine.statistics, r0: machine.core.get(R[0]), machine };
}

const times = (count, line) => Array.from({ length: count }, (_, index) => line(index)).join('\n');

describe('the first tier', () => {
  test('needs one template for all the constants of an instruction, and one handler for all its registers', () => {
    const { templates, r0 } = run(`${times(600, (n) => `add.d ${1000 * n},r${n % 3}`)}\nbreak 15`, 'interpreter');
    expect(r0).toBe(1000 * 3 * ((199 * 200) / 2));
    expect(templates).toEqual({ made: 3 + 1, handlers: 1 + 1 });
  });

  test('runs what a store has just put in the way, with no trip to JavaScript', () => {
    const source = `move.d 1000,r1\n1: move.d r1,[2f+2]\n2: add.d 0,r0 @ subq 1,r1 @ bne 1b @ nop @ break 15`;
    const { r0, instructions } = run(source, 'interpreter');
    expect(r0).toBe((1000 * 1001) / 2);
    expect(instructions.firstTier).toBe(5002 - instructions.reference);
  });
});

describe('an access that has reached a device', () => {
  test.each(['interpreter', 'jit-tiny'])('follows a change of the map or of the address space, on the %s', (engine) => {
    const machine = load(`move.d ${DEVICE},r1\n1: ba 1b @ move.d [r1],r0`, engine, { isHosted: false });
    const { memory, core } = machine;
    const device = (start, value) => ({ start, size: 4, read: () => value, write() {} });
    const read = () => (machine.run({ until: machine.cycles + 100 }) && core.get(R[0])) >>> 0;
    let distance = 0;
    const translate = (address) => (address === DEVICE ? address + distance : address);
    memory.attach(device(DEVICE + 0x8000, 3));
    memory.attach(device(DEVICE, 1));
    memory.setMmu({ translate, peek: translate });
    const values = [read()];
    memory.attach(device(DEVICE, 2));
    values.push(read());
    distance = 0x8000;
    memory.pages.select(1);
    values.push(read());
    distance = 0;
    memory.pages.forget(DEVICE);
    expect([...values, read()]).toEqual([1, 2, 3, 2]);
  });
});

describe('regions', () => {
  test('are made only of hot code, and take over from the first tier', () => {
    const loop = (count) => run(`move.d ${count},r1\n1: addq 3,r0 @ subq 1,r1 @ bne 1b @ nop @ break 15`, 'jit');
    expect(loop(1000).regions.made).toBe(0);
    const { r0, regions, instructions } = loop(1e6);
    expect([r0, regions.made]).toEqual([3e6, 1]);
    expect(instructions.firstTier).toBeLessThan(instructions.translated / 50);
  });

  test('call cold code, and are returned to, without leaving WebAssembly', () => {
    const source = `move.d 40000,r1 @ move.d 0x8000,r2
1: jsr r2 @ addq 4,r2 @ and.d 0x8ffc,r2 @ subq 1,r1 @ bne 1b @ nop @ break 15
.org 0x8000\n${times(1024, () => 'ret @ addq 1,r0')}`;
    const { r0, regions, exits } = run(source, 'jit');
    expect([r0, regions.made]).toEqual([40000, 1]);
    expect(Object.values(exits).reduce((sum, count) => sum + count)).toBeLessThan(20);
  });

  test('share a module if they get hot together', () => {
    const source = `move.d 3000,r1\n1: move.d 2f,r2\n3: jsr r2 @ addq 4,r2 @ cmp.d 4f,r2 @ bne 3b @ nop
subq 1,r1 @ bne 1b @ nop @ break 15\n2: ${times(50, () => 'ret @ addq 1,r0')}\n4:`;
    const { r0, regions } = run(source, 'jit');
    expect(r0).toBe(150000);
    expect(regions.made).toBeGreaterThan(50);
    expect(regions.modules).toBeLessThan(6);
  });

  test('make room for newer ones, oldest first', () => {
    const loop = (n) => `move.d 200,r1\nl${n}: ${times(20, () => 'addq 1,r0')}\nsubq 1,r1 @ bne l${n} @ nop`;
    const { r0, regions } = run(`${times(5, loop)}\nbreak 15`, 'jit-tiny');
    expect(r0).toBe(5 * 200 * 20);
    // Each has about 25 steps, and there is room for 60.
    expect(regions.made - regions.invalidated - regions.evicted).toBe(2);
    expect(regions.evicted).toBe(3);
  });

  test("unwind the host's stack when the guest's calls go deep", () => {
    const source = `move.d 5000,r1 @ jsr 1f @ break 15
1: subq 1,r1 @ beq 2f @ addq 1,r0 @ push srp @ jsr 1b @ pop srp\n2: ret @ nop`;
    const { r0, exits } = run(source, 'jit-tiny');
    expect(r0).toBe(5000);
    expect(exits.depth).toBeGreaterThan(0);
  });
});

describe('a loop that waits for a device', () => {
  const READY_AT = 1_000_003;

  /** The device is ready from a cycle on, and sets no event for that. */
  function wait(body, engine, isSteady = true) {
    const source = `move.d ${DEVICE},r1\n1: ${body} @ test.b [r1] @ beq 1b @ nop\n2: ba 2b @ nop\nsub: ret @ nop`;
    const machine = load(source, engine, { isHosted: false });
    const log = [];
    const isReady = () => machine.cycles >= READY_AT;
    machine.memory.attach({
      start: DEVICE,
      size: 4,
      read: () => (isReady() ? log.push(machine.cycles, machine.instructions) : 0),
      write() {},
      ...(isSteady && { steadyUntil: () => (isReady() ? 0 : READY_AT) }),
    });
    machine.run({ until: READY_AT + 100 });
    return { skipped: machine.statistics.instructions.skipped, result: [log, machine.captureState()] };
  }

  test.each([
    ['that only reads', 'nop', true],
    ['that calls a subroutine twice', 'jsr sub @ jsr sub', true],
    ['that puts back what it stores', 'push r1 @ clear.d [sp] @ pop r2', true],
    ['that counts its turns in a register', 'addq 1,r0', false],
    ['that counts them in memory', 'move.d [sp],r0 @ addq 1,r0 @ move.d r0,[sp] @ moveq 0,r0', false],
    ['that writes to a device', 'clear.b [r1]', false],
  ])('%s ends on the same cycle', (_, body, isSkipped) => {
    const { skipped, result } = wait(body, 'jit');
    expect(result).toEqual(wait(body, 'interpreter').result);
    expect(skipped > 100_000).toBe(isSkipped);
  });

  test('is run in full if the device promises nothing', () => {
    expect(wait('nop', 'jit', false).skipped).toBe(0);
  });
});
