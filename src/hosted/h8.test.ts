import { describe, expect, test } from 'vitest';
import { loadProgram } from '../program/load.ts';
import { startProgram } from '../program/start.ts';
import { MemorySystem, type MemorySystemOptions } from './memory-system.ts';

async function run(cpu: string, source: string, options: MemorySystemOptions = {}, args: string[] = []) {
  const system = new MemorySystem(options);
  const program = await loadProgram('t.s', new TextEncoder().encode(`.text\n${source}`), { cpu });
  const { machine } = await startProgram(program, { system, args });
  return { stop: machine.run({ until: 100_000 }), stdout: Buffer.from(system.stdout).toString() };
}

describe.each([
  { cpu: 'h8-300', move: 'mov.w', r: 'r', slot: 2 },
  { cpu: 'h8-300h-normal', move: 'mov.l', r: 'er', slot: 2 },
  { cpu: 'h8-300h', move: 'mov.l', r: 'er', slot: 4 },
])('$cpu', ({ cpu, move, r, slot }) => {
  const set = (...values: (string | number)[]) =>
    values.map((value, code) => `${move} #${value},${r}${code}`).join('\n');
  const exit = 'mov.b r0l,r0h\nmov.b #0,r0l\nmov.w #0xdead,r1\nmov.w #0xbeef,r2\nsleep';
  /** As newlib's own function is called: the argument lies past a return address. */
  const stacked = (value: number) => `mov.w #${value},r3\n${'mov.w r3,@-sp\n'.repeat(slot)}`;

  test('reads its input, writes it, and exits with the count', async () => {
    const source = `${set(0, 0x1000, 9)}\njsr @@0xc6\n${move} ${r}0,${r}2\n${set(1, 0x1000)}\njsr @@0xc7\n${exit}`;
    expect(await run(cpu, source, { stdin: 'abc' })).toEqual({ stop: { reason: 'exit', status: 3 }, stdout: 'abc' });
  });

  test('opens a file, seeks from its end, reads it and finds its size', async () => {
    const seek = cpu === 'h8-300' ? `${set(3, -1, -2)}\n${stacked(2)}` : set(3, -2, 2);
    const source = `
      ${set('name')}\n${stacked(0)}\njsr @@0xc5
      ${seek}\njsr @@0xc8
      ${set(3, 0x1000, 9)}\njsr @@0xc6
      ${set(1, 0x1000, 2)}\njsr @@0xc7
      ${set(3, 0x1100)}\njsr @@0xcb
      mov.w @0x1112,r0\n${exit}
      name: .asciz "in.txt"`;
    const result = await run(cpu, source, { files: { 'in.txt': 'hello' } });
    expect(result).toEqual({ stop: { reason: 'exit', status: 5 }, stdout: 'lo' });
  });

  const stub = 'stub: jsr @@0xc5\nrts\nname: .asciz "in.txt"';
  const push = (code: number) => `${slot === 2 ? 'mov.w r' : 'mov.l er'}${code},@-sp`;
  const pop = `${slot === 2 ? 'mov.w @sp+,r' : 'mov.l @sp+,er'}4`;
  const readBack = `${set(3, 0x1000, 9)}\njsr @@0xc6\n${exit}\n${stub}`;
  test.each([
    ['in register 1, above a saved register', `${move} #0x601,${r}4\n${push(4)}\n${set('name', 0)}\nbsr stub\n${pop}`],
    ['pushed', `${set('name', 0x601, 0)}\n${push(2)}\nbsr stub\nadds #2,sp`],
  ])('open for reading keeps the file when its flags are %s', async (_, call) => {
    const { stop } = await run(cpu, `${call}\n${readBack}`, { files: { 'in.txt': 'hello' } });
    expect(stop).toEqual({ reason: 'exit', status: 5 });
  });

  test('a failed call gives -1', async () => {
    expect((await run(cpu, `${set(9)}\njsr @@0xc9\n${exit}`)).stop).toEqual({ reason: 'exit', status: 255 });
  });

  test('fetches its arguments', async () => {
    const source = `jsr @0xcc\nmov.w r0,r4\nmov.${slot === 2 ? 'w' : 'l'} @(${slot},${r}1),${slot === 2 ? 'r' : 'er'}1
      mov.w #1,r0\nmov.w #3,r2\njsr @@0xc7\nmov.w r4,r0\n${exit}`;
    expect(await run(cpu, source, {}, ['one', 'two'])).toEqual({ stop: { reason: 'exit', status: 3 }, stdout: 'one' });
  });

  test('a subroutine of its own at the address of a host call is called', async () => {
    const source = `jsr @own\n${exit}\n.org 0xcc\nown: mov.b #42,r0l\nrts`;
    expect((await run(cpu, source)).stop).toEqual({ reason: 'exit', status: 42 });
  });

  test('abort gives the status of SIGABRT', async () => {
    expect((await run(cpu, 'mov.w #6,r0\nsleep')).stop).toEqual({ reason: 'exit', status: 134 });
  });
});

describe.each([
  { cpu: 'h8-500', vector: '.word' },
  { cpu: 'h8-500-max', vector: '.long' },
])('$cpu', ({ cpu, vector }) => {
  const call = (number: number) => `mov.w #${number},r3\ntrapa #15\n`;

  test('writes characters, and exits or aborts', async () => {
    const writes = `mov.w #0x1200 + 'o',r0\n${call(6)}mov.b #'k',r0\n${call(6)}`;
    expect(await run(cpu, writes + call(33))).toEqual({ stop: { reason: 'exit', status: 0 }, stdout: 'ok' });
    expect((await run(cpu, call(34))).stop).toEqual({ reason: 'exit', status: 134 });
  });

  test('takes an exception through a vector of its own', async () => {
    const source = `${vector} start,0,0,handler\nstart: divxu.b r1,r0\n${call(33)}handler: mov.b #'z',r0\n${call(6)}rte`;
    expect(await run(cpu, source)).toEqual({ stop: { reason: 'exit', status: 0 }, stdout: 'z' });
  });

  test.each([
    [`divxu.b r1,r0\n${call(33).repeat(9)}`, 'zero divide exception, and the program has no vector 3'],
    [`.space 0x100\nstart: mov.w @1,r0`, 'address error exception, and the program has no vector 8'],
    ['trapa #2', 'trap2 exception, and the program has no vector 18'],
    [call(7), 'host call 7'],
    ['.byte 0x0b', 'illegal instruction'],
  ])('%j is a guest fault', async (source, cause) => {
    expect((await run(cpu, source)).stop).toMatchObject({ reason: 'fault', cause: expect.stringContaining(cause) });
  });
});
