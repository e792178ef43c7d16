// Expected values are read from test/compiled/items.c.
import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Simulation } from '../../index.ts';
import { startInMemory } from '../in-memory.ts';
import { Monitor } from '../monitor/monitor.ts';
import { Session } from '../session.ts';
import { complete } from '../task.ts';

const compiled = (name) => readFileSync(`test/compiled/items-${name}.elf`);

async function monitorOf(content, options = {}) {
  const session = new Session((await startInMemory(content, options)).target);
  const lines = [];
  const monitor = new Monitor(session, { print: (line) => lines.push(line), readSource: () => undefined });
  return (...commands) => {
    for (const command of commands) {
      lines.length = 0;
      complete(monitor.execute(command));
    }
    return lines.join('\n');
  };
}

describe.each(['cris', 'h8'])('%s', (name) => {
  test.each([
    ['stock.items[1]', '{count = -20, ready = 0, level = -3}'],
    ['stock.state', 'BUSY'],
    ['stock.name', '"bolts"'],
    ['stock.name[0]', "98 'b'"],
    ['stock.gain * 2 + 0.5', '3.5'],
    ['/x stock.bits', '0x3fc00000'],
    ['(p->items + 2)->level - BUSY', '3'],
    ['(unsigned char)p->items[1].count', '236'],
    ['((struct item *)p)[2].count / -4', '-7'],
    ['p->items[0].count@1', '{10}'],
    ['sizeof stock.name + sizeof(short)', '8'],
    ['n > 2 ? stock.items[2].count : 0', '30'],
    ['word[stock]', '10'],
  ])('print %s', async (expression, value) => {
    const type = await monitorOf(compiled(name));
    expect(type('break total', 'continue', `print ${expression}`).replace(/ {2}0x.*/, '')).toBe(value);
  });

  test('a condition, an inlined call and an outer frame each have their own names', async () => {
    const type = await monitorOf(compiled(name));
    type('break noted if value < 0', 'continue');
    expect(type('backtrace').match(/in \w+/g)).toEqual(['in noted', 'in total', 'in main', 'in begin']);
    expect([type('print value'), type('up', 'print sum'), type('up', 'print wanted')]).toEqual(['-20', '10', '3']);
    expect(() => type('print value')).toThrow('nor a variable here');
  });

  test("a bit-field and a caller's variable can be changed, and history keeps the change", async () => {
    const type = await monitorOf(compiled(name));
    type(
      'break total',
      'continue',
      'set p->items[1].level = -8',
      'set var stock.name = "nut"',
      'up',
      'set wanted = 77',
    );
    expect(() => type('set stock.items[0].level = 16')).toThrow('does not fit in 4 bits');
    expect(type('delete', 'watch seen if seen == 77', 'continue')).toContain('watchpoint 2');
    expect([type('back 3', 'print stock.items[1]'), type('print stock.name')]).toEqual([
      '{count = -20, ready = 0, level = -8}',
      '"nut"',
    ]);
  });

  test('steps go by lines, over and into calls, and back', async () => {
    const type = await monitorOf(compiled(name));
    const line = (...commands) => Number(/items\.c:(\d+)/.exec(type(...commands))[1]);
    expect(line('break items.c:21', 'continue')).toBe(21);
    expect([line('delete', 'next-line'), line('line-back')]).toEqual([22, 21]);
    expect(type('step-line', 'backtrace')).toMatch(/^#0 .* in total\(p=0x\w+ <_stock>, n=3\)/);
    expect(type('finish', 'backtrace')).toMatch(/^#0 .* in main\(\)/);
  });

  test("the library's evaluate still gives a global's address, and print its value", async () => {
    const program = await Simulation.load(compiled(name));
    program.runTo('items.c:22');
    expect([program.evaluate('long[seen]'), program.evaluate('seen') > 100, program.print('seen')]).toEqual([
      30,
      true,
      '30',
    ]);
  });
});

test('every name of a register works, and a label is watched whole, also by a system call', async () => {
  const source =
    '.h8300h\n_start: sub.l er0,er0\nmov.l #room+2,er1\nmov.l #1,er2\njsr @@0xc6\nsleep\n.data\nroom: .long 0\nnext: .byte 0\n';
  const type = await monitorOf(source, { stdin: 'x' });
  type('set er6 = 0x11223344', 'set r6l = 0x55', 'set e6 = 1', 'set sp = 0xff00');
  expect([type('print er6'), type('print r6'), type('print er7')].map((text) => text.split('  ')[1])).toEqual([
    '0x013355',
    '0x003355',
    '0x00ff00',
  ]);
  expect(type('watch room')).toContain('4 bytes');
  expect(type('continue')).toContain('watchpoint 1');
});

test('in the delay slot of a return the caller is still there, and a call names its target', async () => {
  const type = await monitorOf('_start: jsr leaf\n nop\n nop\nleaf: ret\nslot: nop\n', { cpu: 'cris' });
  expect(type('disassemble _start, 1')).toContain('jsr leaf');
  expect(type('until slot', 'backtrace')).toMatch(/^#0 .*<slot>.*\n#1 .*<_start>/);
  expect(type('finish')).toContain('<_start+0x6>');
});
