import type { Command } from 'commander';
import { buildBoard } from '../../boards/build.ts';
import type { BoardSpec } from '../../boards/core/spec.ts';
import { boardJsonSchema } from '../../boards/file/schema.ts';
import { writeBoardFile } from '../../boards/file/write.ts';
import { InputError } from '../../errors.ts';
import { hex } from '../../text/hex.ts';
import { openBoard } from '../inputs/boards.ts';

const EXAMPLES = `
Examples:
  coresmith board h8-3292 > mine.yaml      a board file to start from
  coresmith board mine.yaml --map          check it, and see what it holds
  coresmith board --schema > board.json    for an editor that completes YAML`;

export function define(command: Command): void {
  command
    .argument('[board]', 'a built-in board or a board file')
    .option('--map', 'list its registers, interrupts, pins and serial ports')
    .option('--schema', 'print the JSON Schema of board files')
    .addHelpText('after', EXAMPLES)
    .action(async (name: string | undefined, flags: { map?: boolean; schema?: boolean }) => {
      if (flags.schema) return void process.stdout.write(`${JSON.stringify(await boardJsonSchema(), null, 2)}\n`);
      if (name === undefined) throw new InputError('name a board (see "coresmith list boards"), or add --schema');
      const spec = await openBoard(name);
      process.stdout.write(flags.map ? await describe(spec) : writeBoardFile(spec));
    });
}

async function describe(spec: BoardSpec): Promise<string> {
  const board = await buildBoard(spec, { engine: 'interpreter' });
  const address = (value: number) => hex(value, Math.ceil(board.machine.cpu.addressBits / 4));
  const wrap = (names: string[]) => names.join(' ').match(/\S.{0,98}(?= |$)/g) ?? [];
  const sections: Record<string, string[]> = {
    memory: spec.memory.map(
      ({ name, kind, start, size }) => `${address(start)}-${address(start + size - 1)}  ${kind.padEnd(3)}  ${name}`,
    ),
    registers: board.registers.map(({ name, device = 'not modelled', flags = [], ...register }) => {
      const bits = flags.map((flag) => flag ?? '-').reverse();
      return `${address(register.address)}  ${name.padEnd(10)}  ${device.padEnd(12)}  ${bits.join(' ')}`.trimEnd();
    }),
    interrupts: [...board.interruptLines]
      .sort((a, b) => a.vector - b.vector)
      .map(({ name, vector }) => `${String(vector).padStart(3)}  ${name}`),
    pins: wrap(board.pinNames),
    'analogue inputs': wrap(board.analogueNames),
    'serial ports': board.serialPorts.map((port) => (port === board.console ? `${port} (the terminal)` : port)),
  };
  return Object.entries(sections)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => `${title}:\n${lines.map((line) => `  ${line}\n`).join('')}`)
    .join('\n');
}
