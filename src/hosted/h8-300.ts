// newlib's h8300hms: a JSR to one of eight magic numbers is a call to the host, and SLEEP ends the program.
import { HOST_CALL } from '../cpus/h8-300/control.ts';
import { MODELS, type Model, type ModelName, pointerBytes } from '../cpus/h8-300/model.ts';
import { ER, OWNS_HOST_ADDRESSES, SP_CODE } from '../cpus/h8-300/registers.ts';
import { InputError } from '../errors.ts';
import { lowMask } from '../isa/index.ts';
import type { HostedAbi, HostedProcess } from './process.ts';
import type { FileStatus } from './system.ts';

/** In R1 and R2, with a wait status in R0. */
const EXIT_MAGIC = [0xdead, 0xbeef];
const SIGABRT = 6;
/** Where linker scripts put `_stack`, counted from the end of memory. The arguments' text lies above it. */
const STACK_GAP = 0x104;
const ARGUMENT_BYTES = 256;
const STATUS_BYTES = 40;

function hostCalls(process: HostedProcess, model: Model): Record<number, (...args: number[]) => number> {
  const { core } = process.machine;
  const slot = pointerBytes(model);
  const stack = () => core.get(ER[SP_CODE]) & lowMask(model.addressBits);
  /** The low word of the argument on the stack at `index`, past the return address of the library's own function. */
  const stacked = (index: number) => core.load((stack() + slot * (index + 2) - 2) & lowMask(model.addressBits), 2);

  function putStatus(address: number, status: FileStatus | number): number {
    if (typeof status === 'number') return status;
    const times = [20, 28, 36].map((offset): [number, 4, number] => [offset, 4, status.modified]);
    return process.putStructure(address, STATUS_BYTES, [
      [4, 4, status.mode],
      [8, 2, 1],
      [16, 4, status.size],
      ...times,
    ]);
  }

  function pushArguments(): number {
    const strings = process.args.map((text) => new TextEncoder().encode(`${text}\0`));
    if (strings.reduce((sum, { length }) => sum + length, 0) > ARGUMENT_BYTES) {
      throw new InputError(`the program's name and arguments are longer than its limit of ${ARGUMENT_BYTES} bytes`);
    }
    let text = process.memoryEnd - ARGUMENT_BYTES;
    const pointers = strings.map((bytes, index): [number, 2 | 4, number] => {
      process.put(text, bytes);
      text += bytes.length;
      return [index * slot, slot, text - bytes.length];
    });
    const vector = stack() - strings.length * slot;
    process.putStructure(vector, (strings.length + 1) * slot, pointers);
    core.set(ER[SP_CODE], vector);
    core.set(ER[1], vector);
    return strings.length;
  }

  function seek(descriptor: number, offset: number, third: number): number {
    if (model.isExtended) return process.system.seek(descriptor, core.get(ER[1]) | 0, third & 0xffff);
    // On the H8/300 a long takes two registers, both ways.
    const position = process.system.seek(descriptor, (offset << 16) | third, stacked(0));
    core.set(ER[1], Math.max(position, -1) & 0xffff);
    return position >> 16;
  }

  return {
    [HOST_CALL.open](path) {
      const flags = stacked(0);
      return process.withPath(path, (name) =>
        process.system.open(name, {
          read: (flags & 3) !== 1,
          write: (flags & 3) !== 0,
          append: (flags & 0x8) !== 0,
          create: (flags & 0x200) !== 0,
          truncate: (flags & 0x400) !== 0,
          exclusive: (flags & 0x800) !== 0,
        }),
      );
    },
    [HOST_CALL.read]: (descriptor, address, count) => process.read(descriptor & 0xffff, address, count),
    [HOST_CALL.write]: (descriptor, address, count) => process.write(descriptor & 0xffff, address, count),
    [HOST_CALL.seek]: (descriptor, offset, third) => seek(descriptor & 0xffff, offset, third),
    [HOST_CALL.close]: (descriptor) => process.system.close(descriptor & 0xffff),
    [HOST_CALL.stat]: (path, address) =>
      process.withPath(path, (name) => putStatus(address, process.system.status(name))),
    [HOST_CALL.fstat]: (descriptor, address) => putStatus(address, process.system.status(descriptor & 0xffff)),
    [HOST_CALL.arguments]: pushArguments,
  };
}

function sleep(process: HostedProcess): void {
  const { core } = process.machine;
  const [status, ...magic] = ER.slice(0, 3).map((register) => core.get(register) & 0xffff);
  const isExit = magic.every((word, index) => word === EXIT_MAGIC[index]);
  const signal = isExit ? status & 0x7f : status === SIGABRT ? SIGABRT : 0;
  // As a shell reports a process that a signal ended.
  if (signal !== 0) process.exit(128 + signal);
  else if (isExit) process.exit(status >> 8);
  else core.sleep();
}

export function abiOf(name: ModelName): HostedAbi {
  const model: Model = MODELS[name];
  const size = 2 ** model.addressBits;
  return {
    memory: () => ({ start: 0, size }),
    start(process) {
      const { core } = process.machine;
      const calls = hostCalls(process, model);
      core.set(ER[SP_CODE], size - STACK_GAP);
      const magic = process.bytes(HOST_CALL.open, HOST_CALL.arguments + 2 - HOST_CALL.open);
      core.set(OWNS_HOST_ADDRESSES, Number(magic?.some((byte) => byte !== 0)));
      // The heap and the stack grow toward each other, with nothing between them.
      const middle = Math.ceil((process.imageEnd + 3 * size) / 4);
      return {
        regions: [
          { kind: 'heap', start: process.imageEnd, end: middle },
          { kind: 'stack', start: middle, end: size },
        ],
        call(code) {
          if (code === HOST_CALL.sleep) return sleep(process);
          const result = calls[code](...ER.slice(0, 3).map((register) => core.get(register) & (size - 1)));
          core.set(ER[0], Math.max(result, -1) & lowMask(model.isExtended ? 32 : 16));
        },
      };
    },
  };
}
