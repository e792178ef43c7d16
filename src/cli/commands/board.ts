import type { Command } from 'commander';
import { buildBoard } from '../../boards/build.ts';
import type { Board } from '../../boards/core/board.ts';
import { rowsOf, typeOfPort } from '../../boards/core/wiring.ts';
import { boardJsonSchema } from '../../boards/file/schema.ts';
import { writeBoardFile } from '../../boards/file/write.ts';
import { InputError } from '../../errors.ts';
import { namedBoard } from '../../program/choose-board.ts';
import { hex } from '../../text/hex.ts';
import { diskFiles } from '../inputs/includes.ts';

const EXAMPLES = `
Examples:
  coresmith board h8-3292 > mine.yaml      a board file to start from
  coresmith board mine.yaml --map          check it, and see what it holds
  coresmith board old.yaml > new.yaml      bring a file up to the current version
  coresmith board --schema > board.json    for an editor that completes YAML`;

export function define(command: Command): void {
  command
    .argument('[board]', 'a built-in board or a board file')
    .option('--map', 'list its registers, interrupts, wires, pins and serial ports')
    .option('--schema', 'print the JSON Schema of board files')
    .addHelpText('after', EXAMPLES)
    .action(async (name: string | undefined, flags: { map?: boolean; schema?: boolean }) => {
      if (flags.schema) return void process.stdout.write(`${JSON.stringify(await boardJsonSchema(), null, 2)}\n`);
      if (name === undefined) throw new InputError('name a board (see "coresmith list boards"), or add --schema');
      const board = await buildBoard(await namedBoard(name, diskFiles), { engine: 'interpreter' });
      process.stdout.write(flags.map ? describe(board) : writeBoardFile(board.spec));
    });
}

function describe(board: Board): string {
  const { spec } = board;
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
    wires: spec.wires ?? [],
    ports: rowsOf(board.ports).map(({ device, name, spec: port }) => {
      const kind = `${typeOfPort(port)} ${'input' in port ? 'input' : 'output'}`;
      return `${`${device}.${name}`.padEnd(34)}  ${kind.padEnd(21)}  ${port.about}`;
    }),
    pins: wrap(board.pinNames),
    'analogue inputs': wrap(board.analogueNames),
    'serial ports': board.serialPorts.map((port) => (port === board.console ? `${port} (the terminal)` : port)),
  };
  return Object.entries(sections)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => `${title}:\n${lines.map((line) => `  ${line}\n`).join('')}`)
    .join('\n');
}
