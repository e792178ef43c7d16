import { readFileSync } from 'node:fs';
import { describe, expect, test } from 'vitest';
import { Chip } from '../../../../test/support/chip.ts';
import { Simulation } from '../../../index.ts';

const hc05 = () => Chip.of('mc68hc05');
const load = (source: string, engine = 'jit') =>
  Simulation.load(new TextEncoder().encode(source), { name: 'test.s', engine });

describe('the timer', () => {
  test('starts at $FFFC, counts every 4 cycles, and TOF goes with TSR and then TRL, but not ATRL', async () => {
    const chip = (await hc05()).write({ TCR: 0x20, OCRH: 1 }).until(16);
    expect(['TRL', 'TSR', 'ATRL', 'TSR', 'TRL', 'TSR'].map((name) => chip.read(name))).toEqual([0, 32, 0, 32, 0, 0]);
    expect(chip.until(1e6).raised('timer')).toEqual([16, 16 + 4 * 65536]);
    expect(chip.isQuiet).toBe(true);
  });

  test('reading the high byte holds the low byte', async () => {
    const chip = (await hc05()).until(16 + 4 * 0x1ff);
    expect([chip.read('TRH'), chip.until(16 + 4 * 0x205).read('TRL'), chip.read('TRL')]).toEqual([1, 0xff, 5]);
  });

  test('a match sets TCMP to OLVL, and the chosen edge of TCAP captures the count', async () => {
    const chip = (await hc05()).write({ TCR: 0x03, OCRH: 0, OCRL: 100 }).until(816).pin('TCAP', 1);
    chip.until(900).pin('TCAP', 0);
    expect([chip.edges('TCMP'), chip.read('TSR'), chip.read('ICRL')]).toEqual([[[416, 1]], 0xe0, 200]);
  });
});

test('the serial port sends a preamble and then a byte at 9615 bits a second', async () => {
  const chip = (await hc05()).write({ BAUD: 0x30, SCCR2: 0x08 });
  chip.read('SCSR');
  expect(chip.write({ SCDR: 0x41 }).until(2079).read('SCSR')).toBe(0);
  expect([chip.until(2080).read('SCSR'), chip.until(4160).read('SCSR')]).toEqual([0x80, 0xc0]);
  expect(chip.outputs.filter(({ type }) => type === 'serial')).toMatchObject([{ cycle: 4160, byte: 0x41 }]);
});

test('a port drives the pins that are outputs, and reads the others', async () => {
  const chip = (await hc05()).write({ PORTB: 0xff, DDRB: 0x03 }).pin('PB7', 1);
  expect([chip.read('PORTB'), chip.edges('PB2')]).toEqual([0x83, []]);
});

test('the timer ends WAIT, but stands still in STOP', async () => {
  const source = (sleep: string) => `\tcpu 68hc05
\torg $100
go\tbset 5,$12
\t${sleep}
tick\tclr $12
\tinc $50
\twait
\torg $1ff8
\tfdb tick,0,0,go
`;
  const wakeUps = async (sleep: string) => {
    const simulation = await load(source(sleep));
    simulation.runFor(1000);
    return simulation.read(0x50, 1)[0];
  };
  expect([await wakeUps('wait'), await wakeUps('stop')]).toEqual([1, 0]);
});

test.each(['jit', 'interpreter'])('the example echoes in capitals on the %s, also from a snapshot', async (engine) => {
  const simulation = await load(readFileSync('examples/mc68hc05/echo.s', 'utf8'), engine);
  simulation.send('ab1');
  simulation.runFor(3000);
  const snapshot = simulation.snapshot();
  const finish = () => {
    simulation.runFor(600_000);
    return [simulation.cycles, simulation.pin('PA0')];
  };
  const first = finish();
  expect([simulation.output, simulation.pinChanges('PA0').length]).toEqual(['AB1', 3]);
  simulation.restore(snapshot);
  expect(finish()).toEqual(first);
});
