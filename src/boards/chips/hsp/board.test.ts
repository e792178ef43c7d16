import { describe, expect, test } from 'vitest';
import { filter, flash } from '../../../../test/support/firmware.ts';
import { ENGINES } from '../../../../test/support/rig.ts';
import { readTimedInput } from '../../io/timed-input.ts';

const lines = (text: string) => text.replaceAll('|', '\n');
/** Waits for a flag of STR. */
const awaiting = (label: string, shifts: number) =>
  `${label} TFR STR,A|${' SRA EE 0,0|'.repeat(shifts)} JCS *+2| JMP ${label}|`;
/** From reading SIR to writing SOR it takes `delay` + 4 cycles. */
const negator = (delay: number) =>
  lines(
    `${awaiting('wait', 2)} TFR SIR,A| LIRC ${delay - 1}| RPTA EE 0,0| NOPA EE 0,0| NEGA EE 0,0| TFR A,SOR| JMP wait`,
  );
const RAMP = Array.from({ length: 50 }, (_, n) => 100 * n - 999);

describe.each(ENGINES)('the codec, on the %s', (engine) => {
  test('gives one answer for each sample, a period apart, and ends the run', async () => {
    const { output, report, board } = await filter(negator(10), RAMP, 44100, engine);
    expect(output).toEqual(RAMP.map((sample) => -sample));
    expect(report?.figures).toMatchObject({ keepsUp: true, samples: 50, lostSamples: 0, lateSamples: 0 });
    expect(board.machine.cycles).toBe(4000 + Math.ceil((50 * 4e6) / 44100));
    expect(board.machine.ending).toEqual({ reason: 'exit', status: 0 });
  });

  test('a program that needs more than a period loses samples', async () => {
    const { report, output } = await filter(negator(60), RAMP, 100_000, engine);
    expect(output).toHaveLength(50);
    // It goes round in 70 cycles, so it reads 29 of the samples that come in 2000.
    expect(report?.figures).toMatchObject({ keepsUp: false, lostSamples: 21 });
    expect(report?.text).toContain('does not keep up with 100000 Hz: 21 of 50 samples were lost');
  });

  test('one that is only just too slow is caught before it loses any', async () => {
    const { report } = await filter(negator(33), RAMP.slice(0, 5), 100_000, engine);
    expect(report?.figures).toMatchObject({ keepsUp: false, lostSamples: 0 });
  });

  test('one that never looks at STR gets a sample at each read, and is judged by its cycles', async () => {
    const doubler = lines('go TFR SIR,B| SLB EE 0,0| TFR B,SOR| JMP go');
    const { output, report } = await filter(doubler, RAMP, 1e6, engine);
    expect(output).toEqual(RAMP.map((sample) => 2 * sample));
    expect(report?.figures).toMatchObject({ keepsUp: true, worstCycles: 4 });
    expect((await filter(doubler, RAMP, 1e6 + 1, engine)).report?.figures.keepsUp).toBe(false);
  });

  test('SOR is 0 once it is sent, and a generator need not read', async () => {
    const once = lines(`${awaiting('wait', 3)} LIA 7| TFR A,SOR| JMP *`);
    expect(await filter(once, [1, 2, 3], 8000, engine)).toMatchObject({
      output: [7, 0, 0],
      report: { figures: { keepsUp: true } },
    });
  });
});

test('a program that stops reading, or never starts, is not said to keep up', async () => {
  expect((await filter(lines(' TFR SIR,A| JMP *'), RAMP)).report?.text).toContain('stopped reading after 1 of 50');
  expect((await filter(' JMP *', RAMP)).report?.text).toContain('never used the serial port');
});

describe('the host', () => {
  async function converse(source: string, script: string) {
    const board = await flash('hsp', lines(source));
    const seen: (string | number)[] = [];
    board.listen((output) => {
      if (output.type === 'device') seen.push((output.data as { value: number }).value);
      if (output.type === 'pin') seen.push(`${output.name}=${output.level}`);
    });
    board.schedule(readTimedInput('script', lines(script), board));
    board.machine.run({ until: 1000 });
    const get = (name: string) =>
      board.machine.cpu.registers.find((view) => view.name === name)?.read(board.machine.core);
    return { seen, get };
  }
  const INCREMENTER = `${awaiting('wait', 1)} TFR IR,A| INCA EE 0,0| TFR A,OR| JMP wait`;

  test('moves bytes, of which only the high one sets PF', async () => {
    const script = '10 host write-low $FF|50 host read-low|60 host write-high 0x12|100 host read-low|+1 host read-high';
    expect((await converse(INCREMENTER, script)).seen).toEqual([0, 0x00, 0x13]);
  });

  test('moves words once CTR says so, which the host can write too', async () => {
    const script = '5 host control $80|10 host write-high $1234|50 host read-high|100 host write -2|150 host read';
    expect((await converse(INCREMENTER, script)).seen).toEqual([0x1235, 0xffff]);
  });

  test('interrupts, and writing PC masks interrupts and resumes one word on', async () => {
    const source = ' TFR A,STR| JMP *| ORG 9| LIB 1| LIB 2| JMP *|take TFR STR,A| TFR IR,A| RTI| ORG $1FF| JMP take';
    const { get } = await converse(source, '10 host write 77|50 host pc 9|90 host write 88');
    expect(['a', 'b', 'pc', 'str'].map(get)).toEqual([77, 2, 11, 0x09]);
  });

  test('DMA brings a word for each read of IR, and DEND ends the mode', async () => {
    const source = ` LIA $91| TFR A,CTR|${awaiting('wait', 1)} TFR IR,A| NOPA A XY(0,0) RA| ADB YA EE XY(0,0) RA+| JMP wait`;
    const { seen, get } = await converse(source, '0 host dma-write 1, 20, 300');
    expect(['b', 'ra', 'ctr'].map(get)).toEqual([321, 3, 0x80]);
    const word = 'TXRQ=1 TXAK=1 TXRQ=0 TXAK=0';
    expect(seen.join(' ')).toBe(`${word} ${word} TXRQ=1 DEND=0 TXAK=1 TXRQ=0 TXAK=0 DEND=1`);
  });

  test('TXAK withdraws the request and sets PF, and DEND ends the mode', async () => {
    const source = ` LIA $91| TFR A,CTR|${awaiting('wait', 1)} TFR IR,A| INCB EE 0,0| JMP wait`;
    const first = '50 TXAK 1|+2 TXAK 0';
    expect(['b', 'ctr'].map((await converse(source, first)).get)).toEqual([1, 0x91]);
    const { get } = await converse(source, `${first}|99 DEND 0|+1 TXAK 1|+2 TXAK 0|+1 DEND 1|200 TXAK 1`);
    expect(['b', 'ctr'].map(get)).toEqual([2, 0x80]);
  });

  test('DMA takes a word for each write of OR', async () => {
    const source = ` LIA $81| TFR A,CTR|next INCB EE 0,0| TFR B,OR|${awaiting('wait', 1)} JMP next`;
    const { seen } = await converse(source, '100 host dma-read 3');
    expect(seen.filter((each) => typeof each === 'number')).toEqual([1, 2, 3]);
  });

  test('the BIT pin is open drain', async () => {
    const source = ' TFR CTR,B| LIA $20| TFR A,CTR|high TFR CTR,A| JZS *+2| JMP high| LIB 5| JMP *';
    expect((await converse(source, '')).get('b')).toBe(0);
    const { seen, get } = await converse(source, '100 BIT 0');
    expect([get('b'), ...seen]).toEqual([5, 'BIT=1', 'BIT=0']);
  });

  test.each([
    ['1 host poke 1', 'script:1: expected a host command'],
    ['|1 host write 65536', 'script:2: write takes numbers from -32768 to 65535'],
    ['1 host read 1', 'read takes no number'],
    ['1 host pc x', '"x" is not a whole number'],
  ])('refuses %s', async (script, message) => {
    await expect(converse(' JMP *', script)).rejects.toThrow(message);
  });
});
