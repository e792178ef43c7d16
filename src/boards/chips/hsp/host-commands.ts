import { InputError } from '../../../errors.ts';
import { isBareHex, parseInteger } from '../../../text/numbers.ts';

/** The fewest and most numbers that each takes, and how large they may be. */
const COMMANDS = {
  write: [1, 1, 0xffff],
  'write-low': [1, 1, 0xff],
  'write-high': [1, 1, 0xffff],
  read: [0, 0, 0],
  'read-low': [0, 0, 0],
  'read-high': [0, 0, 0],
  control: [1, 1, 0xff],
  pc: [1, 1, 0xff],
  'dma-write': [1, 0xffff, 0xffff],
  'dma-read': [1, 1, 0xffff],
} as const;

/** What the host processor does on the parallel port. */
export interface HostCommand {
  command: keyof typeof COMMANDS;
  values: number[];
}

/** Reads a command such as `write $1234`. */
export function parseHostCommand(text: string): HostCommand {
  const [command, ...numbers] = text.toLowerCase().split(/[\s,]+/);
  const values = numbers.map((number) => {
    const value = isBareHex(number) ? undefined : parseInteger(number);
    if (value !== undefined) return value;
    throw new InputError(`${JSON.stringify(number.slice(0, 40))} is not a whole number`);
  });
  return checkedCommand({ command, values });
}

export function checkedCommand(data: unknown): HostCommand {
  const { command = '' as HostCommand['command'], values = [] } = (data ?? {}) as Partial<HostCommand>;
  if (!Object.hasOwn(COMMANDS, command))
    throw new InputError(`expected a host command: one of ${Object.keys(COMMANDS).join(', ')}`);
  const [fewest, most, largest] = COMMANDS[command];
  if (values.length < fewest || values.length > most)
    throw new InputError(
      `${command} takes ${most === 0 ? 'no number' : most === 1 ? 'one number' : `1 to ${most} numbers`}`,
    );
  const smallest = command === 'dma-read' ? 1 : largest === 0xffff ? -0x8000 : 0;
  if (values.some((value) => !Number.isInteger(value) || value < smallest || value > largest))
    throw new InputError(`${command} takes numbers from ${smallest} to ${largest}`);
  return { command, values };
}
