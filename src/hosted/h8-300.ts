// newlib's h8300hms: a JSR to one of eight magic numbers is a call to the host, and SLEEP ends the program.
import { HOST_CALL } from '../cpus/h8-300/control.ts';
import { MODELS, type Model, type ModelName, pointerBytes } from '../cpus/h8-300/model.ts';
import { ER, OWNS_HOST_ADDRESSES, SP_CODE } from '../cpus/h8-300/registers.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import { lowMask } from '../isa/public.ts';
import { hex } from '../text/hex.ts';
import { hasPushedArgument } from './h8-300-open.ts';
import type { HostedAbi, HostedProcess } from './process.ts';
import { ERRNO, type FileStatus, openMode } from './system.ts';

/** In R1 and R2, with a wait status in R0. */
const EXIT_MAGIC = [0xdead, 0xbeef];
const SIGABRT = 6;
/** Where linker scripts put `_stack`, counted from the end of memory. The arguments' text lies above it. */
const STACK_GAP = 0x104;
const ARGUMENT_BYTES = 256;
const OPEN_FLAGS = { append: 0x8, create: 0x200, truncate: 0x400, exclusive: 0x800 };
const [JSR_INDIRECT, RTS] = [0x5f, 0x5470];
const BLOCK_BYTES = 1024;
const SIGNAL_COUNT = 32;
/** Where newlib's numbers differ from Linux's. */
const NEWLIB_ERRNO: Record<number, number> = {
  [ERRNO.ENOSYS]: 88,
  [ERRNO.ENOTEMPTY]: 90,
  [ERRNO.ENAMETOOLONG]: 91,
  [ERRNO.ELOOP]: 92,
};
/** The first GCC to be released after newlib 3.0, which made `time_t` 64 bits wide. */
const FIRST_GCC_WITH_WIDE_TIME = 8;

/** `times` are the offsets of the low 32 bits. Where the compiler is unknown, the older and smaller structure is not overrun. */
function statusLayout({ machine, sections }: Image): { bytes: number; times: number[]; blockSize?: number } {
  const comment = new TextDecoder().decode(sections.find(({ name }) => name === '.comment')?.bytes);
  const gcc = Math.min(...Array.from(comment.matchAll(/GCC: \(.*?\) (\d+)\./g), ([, major]) => Number(major)));
  if (machine?.format === 'coff' || gcc < FIRST_GCC_WITH_WIDE_TIME)
    return { bytes: 52, times: [20, 28, 36], blockSize: 44 };
  return gcc === Infinity ? { bytes: 56, times: [24, 36, 48] } : { bytes: 64, times: [24, 36, 48], blockSize: 56 };
}

/** The library's stubs set no `errno`, but its callers of them look for one in this variable. */
function setErrno(process: HostedProcess, model: Model, error: number): void {
  const symbol = process.image.symbols.find(({ name, section }) => name === '_errno' && section !== 'undefined');
  const size = symbol?.size || (model.isExtended ? undefined : 2);
  if (symbol && (size === 2 || size === 4))
    process.putStructure(symbol.value, size, [[0, size, NEWLIB_ERRNO[error] ?? error]]);
}

function hostCalls(process: HostedProcess, model: Model): Record<number, (...args: number[]) => number> {
  const { core } = process.machine;
  const slot = pointerBytes(model);
  const stack = () => core.get(ER[SP_CODE]) & lowMask(model.addressBits);
  /** The low word of the argument on the stack at `index`, past the return address of the library's own function. */
  const stacked = (index: number) => core.load((stack() + slot * (index + 2) - 2) & lowMask(model.addressBits), 2);

  function putStatus(address: number, status: FileStatus | number): number {
    if (typeof status === 'number') return status;
    const { bytes, times, blockSize } = statusLayout(process.image);
    const fields: Parameters<HostedProcess['putStructure']>[2] = [
      [2, 2, status.inode % 2 ** 16],
      [4, 4, status.mode],
      [8, 2, status.links],
      [16, 4, status.size],
    ];
    for (const offset of times) fields.push([offset, 4, status.modified]);
    if (blockSize) fields.push([blockSize, 4, BLOCK_BYTES], [blockSize + 4, 4, Math.ceil(status.size / 512)]);
    return process.putStructure(address, bytes, fields);
  }

  function open(path: number, second: number, third: number): number {
    const [inRegister, onStack] = [second & 0xffff, stacked(0)];
    const site = core.instructionAddress;
    const next = site + (core.load(site, 1) === JSR_INDIRECT ? 2 : 4);
    // The library's own function is only the call to the host, so it is its caller that passes the arguments.
    const caller = core.load(next, 2) === RTS ? core.load(stack(), slot) & lowMask(model.addressBits) : next;
    const isPushed = inRegister === onStack || hasPushedArgument(process, caller);
    if (isPushed === undefined) {
      core.warn(`open is refused: its flags may be ${hex(inRegister)} in register 1 or ${hex(onStack)} on the stack`);
      return -ERRNO.EINVAL;
    }
    const flags = isPushed ? onStack : inRegister;
    // A caller that gives no permissions leaves anything there, which must not lock the user out of the file.
    return process.open(path, openMode(flags, OPEN_FLAGS, isPushed ? undefined : third | 0o600));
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
    return position < 0 ? position : position >> 16;
  }

  return {
    [HOST_CALL.open]: open,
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
  const at = core.instructionAddress;
  const isKill = process.image.symbols.some(
    ({ name, value, size }) => name === '__kill' && at >= value && at < value + size,
  );
  const signal = isExit ? status & 0x7f : status === SIGABRT || (isKill && status < SIGNAL_COUNT) ? status : 0;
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
          if (result < 0) setErrno(process, model, -result);
          core.set(ER[0], Math.max(result, -1) & lowMask(model.isExtended ? 32 : 16));
        },
      };
    },
  };
}
