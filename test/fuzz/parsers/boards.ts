import { buildBoard } from '../../../src/boards/build.ts';
import { readTableFile, writeTableFile } from '../../../src/boards/file/table.ts';
import { writeBoardFile } from '../../../src/boards/file/write.ts';
import { Neighbour } from '../../../src/boards/io/network/neighbour.ts';
import { pcapHeader, pcapRecord, readCapture } from '../../../src/boards/io/pcap.ts';
import { readTimedInput } from '../../../src/boards/io/timed-input.ts';
import { boardNames } from '../../../src/boards/registry.ts';
import { builtInBoard, loadCpu, readBoardFile } from '../../../src/index.ts';
import { readSamples } from '../../../src/samples/read.ts';
import { writeWav } from '../../../src/samples/wav.ts';
import { ARP_REQUEST, PCAPNG, SYN } from '../../support/frames.ts';
import { example, type Parsers } from '../parser.ts';

const boardOf = async (name: string) => buildBoard(await builtInBoard(name), { engine: 'interpreter' });

export const boardParsers: Parsers = {
  async board() {
    const specs = await Promise.all(boardNames().map(builtInBoard));
    return {
      samples: [
        example('boards/meter.yaml'),
        example('hd63l05/single-board.yaml'),
        'version: 1\nextends: h8-3292\ndevices: [{type: h8-300-system, name: intc, address: 0xffc2, timers: [tmr1]}]\n',
        'version: 2\nextends: h16\nremove: [timer2, intc.nmi -> dmac.nmi]\nwires: [timer1.match -> dmac.nmi]\n',
        ...specs.map((spec) => writeBoardFile({ ...spec, registers: { SPARE: 0 } })),
      ],
      read: async (input) => buildBoard(await readBoardFile('board', input), { engine: 'interpreter' }),
    };
  },
  table: async () => ({
    samples: [writeTableFile(await loadCpu('hd63l05')), writeTableFile(await loadCpu('hsp'))],
    read: (input) => readTableFile('table', input),
  }),
  async 'timed-input'() {
    const [chip, dsp, h16] = [await boardOf('h8-3292'), await boardOf('hsp'), await boardOf('h16')];
    const boardFor = (text: Buffer) => (text.includes('host') ? dsp : text.includes('dmac') ? h16 : chip);
    return {
      samples: [
        `0 AN0 1.25V\n1ms P70 0\n+100us P70 1 # up\n2s ${chip.serialPorts[0]} "a\\r\\x41"\n`,
        '10 host write $2\n+1 serial write -3 12\n+1 serial read 8\n',
        '0 dmac 2 $1122 0x33\n',
      ],
      read: (input) => readTimedInput('input', input, boardFor(Buffer.from(input))),
    };
  },
  pcap: () => ({
    samples: [Buffer.concat([pcapHeader(), pcapRecord({ seconds: 1.5, bytes: ARP_REQUEST })]), PCAPNG],
    read: (input) => readCapture('a.pcap', input),
  }),
  frame: () => ({
    samples: [ARP_REQUEST, SYN],
    read: (input) => new Neighbour(0x0a00020f, () => {}).receive(input),
  }),
  wav: () => ({
    samples: [writeWav(Int16Array.of(1, -2, 300, 4), 8000)],
    read: (input) => readSamples('a.wav', input),
  }),
  csv: () => ({
    samples: ['0.5\n-0.25\n1e-3\n', 'time,signal\n0,100\n0.001,-200\n', '"t";"v"\n0;0,5\n1;0,25\n'],
    read: (input) => readSamples('a.csv', input),
  }),
};
