import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import wavefile from 'wavefile';
import { InputError } from '../errors.ts';
import { writeCsv } from './csv.ts';
import { readSamples } from './read.ts';
import { writeWav } from './wav.ts';

const WORDS = [0, 256, -256, 32512, -32768];
const fromText = (text: string, channel?: number) => readSamples('x.csv', new TextEncoder().encode(text), channel);
const fromWav = (bytes: Uint8Array, channel?: number) => readSamples('x.wav', bytes, channel);

function made(depth: string, channels: number[][]): Uint8Array {
  const wav = new wavefile.WaveFile();
  wav.fromScratch(channels.length, 11025, depth, channels);
  wav.setTag('INAM', 'odd');
  return wav.toBuffer();
}

describe('WAV, against the wavefile library', () => {
  test.each([
    ['8', (word: number) => word / 256 + 128],
    ['16', (word: number) => word],
    ['24', (word: number) => word * 256],
    ['32', (word: number) => word * 65536],
    ['32f', (word: number) => word / 32768],
    ['64', (word: number) => word / 32768],
  ])('depth %s, from the third of three channels', (depth, scale) => {
    const [silence, signal] = [WORDS.map(() => scale(0)), WORDS.map(scale)];
    const bytes = made(depth, [silence, silence, signal]);
    expect(fromWav(bytes, 3)).toMatchObject({ samples: Int16Array.from(WORDS), rate: 11025, notes: [] });
    expect(fromWav(bytes).notes).toEqual(['x.wav has 3 channels; the first is used']);
  });

  test.each([
    ['8a', 'fromALaw'],
    ['8m', 'fromMuLaw'],
  ] as const)('every code of %s', (depth, expand) => {
    const bytes = made(depth, [Array.from({ length: 256 }, (_, code) => code)]);
    const wav = new wavefile.WaveFile(bytes);
    wav[expand]();
    expect(fromWav(bytes).samples).toEqual(Int16Array.from(wav.getSamples()));
  });

  test('what is written is what it writes', () => {
    const wav = new wavefile.WaveFile();
    wav.fromScratch(1, 8000, '16', WORDS);
    expect(writeWav(Int16Array.from(WORDS), 8000)).toEqual(wav.toBuffer());
  });
});

describe('a damaged WAV file', () => {
  const good = writeWav(Int16Array.from(WORDS), 8000);
  const changed = (at: number, ...bytes: number[]) => good.map((byte, index) => bytes[index - at] ?? byte);

  test.each([
    [good.slice(0, 50), 'offset 0x24: the "data" chunk is cut short: it has 6 of its 10 bytes'],
    [good.slice(0, 36), 'offset 0x24: the file ends without a "data" chunk'],
    [new Uint8Array(), 'offset 0x0: not a WAV file'],
    [new TextEncoder().encode('hello'), 'offset 0x0: not a WAV file'],
    [changed(20, 0x55), 'offset 0x14: format 85'],
    [changed(24, 0, 0), 'offset 0x18: its sample rate is 0'],
  ])('%#', (bytes, message) => {
    expect(() => fromWav(bytes)).toThrow(`x.wav: ${message}`);
  });

  test('from a pipe has no size, and is read to its end', () => {
    expect([...fromWav(changed(40, 255, 255, 255, 255)).samples]).toEqual(WORDS);
  });

  test('is read or refused, whatever the damage', () => {
    fc.assert(
      fc.property(fc.nat(47), fc.uint8Array({ maxLength: 4 }), fc.nat(54), (at, bytes, cut) => {
        for (const file of [changed(at, ...bytes), changed(at, ...bytes).slice(0, cut)]) {
          try {
            expect(fromWav(file).samples.length).toBeLessThanOrEqual(10);
          } catch (error) {
            expect(error).toBeInstanceOf(InputError);
          }
        }
      }),
      { seed: 1, numRuns: 1000 },
    );
  });
});

describe('CSV', () => {
  test.each([
    '16384\n-8192\n0',
    '\ufeffsample\r\n16384.0\r\n\r\n-8192\r\n0\r\n\x1a',
    '# words\n$4000,,\n0xE000,,\n0,,\n,,\n',
    '0.5\n-2.5e-1\n0',
    'Take 2\n\nlevel,time,note\n-,s,\n16384,0,ok\n-8192,1,\n0,2,ok',
    '0,5\n-0,25\n0',
    ',sample\n0,16384\n1,-8192\n2,0',
    ',0\n0,16384\n1,-8192\n2,0',
    '"","x"\n"1",0.5\n"2",-0.25\n"3",0',
    "H'4000\n0E000h\n\u00a00",
    '```csv\nsample,\n16384,0\n-8192,1\n0,2\n```\n',
    'Wert\n0,5\n-0,25\n0',
    '"0,5"\n"\u22120,25"\n"0"',
    'sep=;\nZeit;Wert\n0;0,5\n0,1;-0,25\n0,2;0',
    '"time, s","x"\n0, 16384\n1, -8192\n2, 0',
    't\tx\n0\t.5\n1\t-.25\n2\t0',
  ])('%j', (text) => {
    expect([...fromText(text).samples]).toEqual([16384, -8192, 0]);
  });

  test('a gap is reported, unless it is at the end', () => {
    expect(['1\n\n2', '1\n2\n\n'].map((text) => fromText(text).notes)).toEqual([
      ['x.csv:2: empty rows are left out'],
      [],
    ]);
  });

  test('decimal commas are told of, and survive the choice of a column', () => {
    expect(fromText('0,25\n-0,5', 1)).toMatchObject({
      samples: Int16Array.of(8192, -16384),
      notes: ['x.csv: its commas are taken for decimal points'],
    });
    expect(fromText('0,25\n0,5', 2).samples).toEqual(Int16Array.of(25, 5));
  });

  test('1 is a word, and 1.0 full scale', () => {
    expect(['1\n0', '1.0\n0'].map((text) => fromText(text).samples[0])).toEqual([1, 32767]);
    expect(fromText('1,2\n3,4', 1).samples).toEqual(Int16Array.of(1, 3));
  });

  test.each([
    ['0,5\n1,25', 'x.csv:1: cannot tell which column'],
    ['left,right\n1,2', 'x.csv:2: cannot tell which column'],
    ['x\n1\n#DIV/0!', 'x.csv:3: expected a number'],
    ['1\n2\nthree', 'x.csv:3: expected a number, not "three"'],
    ['1x\n2', 'x.csv:1: expected a number'],
    ['t,b\n1,2\n3', 'x.csv:3: there is no column 2'],
    ['1\n32768', 'x.csv:2: 32768 is outside'],
    ['0.5\n2', 'line 1 has a fraction, and line 2 is larger'],
    [',sample\n0,\n1,', 'x.csv:2: there is no column 2'],
    ['time,level\n0,NaN\n1,5', 'x.csv:2: expected a number, not "NaN"'],
    ['x\n8.120', 'without thousands separators'],
    ['heading\n', 'x.csv holds no samples'],
  ])('refuses %j', (text, message) => {
    expect(() => fromText(text)).toThrow(message);
  });

  test.each([false, true])('every word comes back from what is written (as fractions: %s)', (isFractional) => {
    const samples = Int16Array.from({ length: 65536 }, (_, index) => index);
    expect(fromText(writeCsv(samples, isFractional)).samples.every((word, index) => word === samples[index])).toBe(
      true,
    );
  });
});
