import assert from 'node:assert';
import { readFileSync } from 'node:fs';
import { parseExpression } from '../../../src/debug/expression.ts';
import { startInMemory } from '../../../src/debug/in-memory.ts';
import { Monitor } from '../../../src/debug/monitor/monitor.ts';
import { Session } from '../../../src/debug/session.ts';
import type { Task } from '../../../src/debug/task.ts';
import { Simulation } from '../../../src/index.ts';
import { loadProgram } from '../../../src/program/load.ts';
import { Program } from '../../../src/program/program.ts';
import { startProgram } from '../../../src/program/start.ts';
import { Adapter } from '../../../src/protocols/dap/adapter.ts';
import { MessageReader } from '../../../src/protocols/framing.ts';
import { framed, PacketReader, toHex } from '../../../src/protocols/gdb/packets.ts';
import { GdbStub } from '../../../src/protocols/gdb/stub.ts';
import { XxHash64 } from '../../../src/trace/xxhash.ts';
import { accepts, example, type Parsers, textOf } from '../parser.ts';

const OPTIONS = { name: 'echo.s', board: 'h8-3292', engine: 'interpreter' } as const;
const HOST = { print() {}, readSource: () => undefined };
const SCRIPTS = [
  'break queue if r0 == 1\nwatch 0xfd80, 2\nbreaks\ndelete 1\nstep 3\nback 2\ntrace 4\nbacktrace\ngoto 10\nhelp step',
  'print word[0] + 1\nset r1 = 5\nset byte[0xfd80] = 1\nmemory 0xfd80, 16\ndisassemble queue, 4\nlist echo.s:20',
  'io\nsend "a\\r"\npin P70 = 1\ncontinue 100\nnext 2\nreverse\nreset\nprofile\ncoverage\nhistory\nregisters',
];
const OPTIONS_OF_C = { engine: 'interpreter' } as const;
const C_SCRIPT = [
  'break noted',
  'step 22',
  'backtrace',
  'locals',
  'up',
  'locals',
  'globals',
  'print *p',
  'set n = 1',
  'next-line',
  'break items.c:22',
];
const REQUESTS = [
  ['initialize', {}],
  ['launch', { program: 'echo.s', stopOnEntry: true }],
  ['setBreakpoints', { source: { path: 'echo.s' }, breakpoints: [{ line: 30, condition: 'r0 == 1' }] }],
  ['setDataBreakpoints', { breakpoints: [{ dataId: '0xfd80/2/0', accessType: 'read' }] }],
  ['configurationDone', {}],
  ['stackTrace', { startFrame: 0, levels: 5 }],
  ['scopes', { frameId: 1 }],
  ['variables', { variablesReference: 3, start: 0, count: 2 }],
  ['setVariable', { variablesReference: 2, name: 'r1', value: '5' }],
  ['evaluate', { expression: '*(short *)queue', frameId: 1 }],
  ['readMemory', { memoryReference: '0x40', offset: -2, count: 8 }],
  ['writeMemory', { memoryReference: '0xfd80', data: 'AQI=' }],
  ['disassemble', { memoryReference: '0x40', instructionOffset: -3, instructionCount: 6 }],
];
const PACKETS = [
  'qSupported:swbreak+\n?\ng\np1\nP1=00000005\nm0,10\nMfd80,2:0102\nXfd80,2:a}]\ns\nbs',
  `Z0,40,2\nZ2,fd80,2\nz2,fd80,2\nz0,40,2\nS05;40\nbc\nHg0\nG00000000\nqRcmd,${toHex(Buffer.from('registers'))}`,
];

const start = async () => (await startInMemory(example('serial-echo/h8-3292.s'), OPTIONS)).target;

/** A command may rightly run for ever, so it is paused as a user would pause it. */
function briefly(session: Session, task: Task<unknown>): void {
  for (let slices = 0; !task.next().done; slices++) if (slices > 0) session.pause();
}

/** A snapshot with another header, and with the length and the checksum that then hold. */
function withHeader(snapshot: Buffer, header: Uint8Array): Uint8Array {
  const file = Buffer.concat([snapshot.subarray(0, 16), header, snapshot.subarray(16 + snapshot.readUInt32LE(12))]);
  file.writeUInt32LE(header.length, 12);
  const hash = new XxHash64();
  hash.update(file.subarray(0, -4));
  file.writeUInt32LE(Number(BigInt.asUintN(32, hash.digest())), file.length - 4);
  return file;
}

export const debuggerParsers: Parsers = {
  async expression() {
    const target = await start();
    return {
      samples: ["(r0 & 0xff) == 'X' || !Z", 'word[queue + 2] * -3 / 2 % 7 << 1', "~$10 ^ H'20 >= byte[sp] && pc"],
      read: (input) => parseExpression(target, textOf(input)).evaluate(),
    };
  },
  async dwarf() {
    const elf = readFileSync('test/compiled/items-h8.elf');
    const program = await loadProgram('items.elf', elf);
    const names = ['.debug_info', '.debug_abbrev', '.debug_loclists', '.debug_rnglists', '.debug_line'];
    const parts = program.image.sections.filter(({ name }) => names.includes(name));
    return {
      samples: [Buffer.concat(parts.map(({ bytes }) => bytes))],
      async read(input) {
        let at = 0;
        const damaged = (section) => {
          at += section.size;
          return { ...section, bytes: input.subarray(at - section.size, at) };
        };
        const sections = program.image.sections.map((section) =>
          parts.includes(section) ? damaged(section) : section,
        );
        const target = await startProgram(
          new Program('items.elf', program.cpu, { ...program.image, sections }),
          OPTIONS_OF_C,
        );
        const session = new Session(target);
        const monitor = new Monitor(session, HOST);
        for (const line of C_SCRIPT) await accepts(() => briefly(session, monitor.execute(line)));
      },
    };
  },
  dap: () => ({
    samples: [
      REQUESTS.map(([command, given]) => JSON.stringify({ type: 'request', command, arguments: given })).join('\n'),
    ],
    async read(input) {
      const adapter = new Adapter({
        send: ({ message }) => assert(!message?.startsWith('internal error'), message),
        launch: async () => ({
          session: new Session(await start()),
          findSource: () => undefined,
          readSource: () => undefined,
        }),
        turn: async () => {},
        exit() {},
      });
      const frames = textOf(input)
        .split('\n', 40)
        .map((body) => `Content-Length: ${Buffer.byteLength(body)}\r\n\r\n${body}`);
      for (const received of new MessageReader().read(Buffer.from(frames.join(''))))
        if ('message' in received) await adapter.receive(received.message);
      await adapter.receive({ type: 'request', command: 'disconnect' });
    },
  }),
  monitor: () => ({
    samples: SCRIPTS,
    async read(input) {
      const session = new Session(await start());
      const monitor = new Monitor(session, HOST);
      for (const line of textOf(input).split('\n', 40)) await accepts(() => briefly(session, monitor.execute(line)));
    },
  }),
  gdb: () => ({
    samples: PACKETS,
    async read(input) {
      const session = new Session(await start());
      const stub = new GdbStub(session, () => {}, HOST);
      const stream = Buffer.from(input).toString('latin1').split('\n', 40).map(framed).join('+');
      for (const received of new PacketReader().read(stream))
        if (received.kind === 'packet') briefly(session, stub.answer(received.body));
    },
  }),
  async snapshot() {
    const chip = await Simulation.load(example('serial-echo/h8-3292.s'), OPTIONS);
    chip.runFor(5000);
    const snapshot = Buffer.from(chip.snapshot());
    return {
      samples: [snapshot.toString('utf8', 16, 16 + snapshot.readUInt32LE(12))],
      read(header) {
        chip.restore(withHeader(snapshot, header));
        chip.restore(snapshot);
      },
    };
  },
};
