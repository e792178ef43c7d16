// newlib's libsyslinux: `break 13`, with Linux's call numbers and structures.
import { MOF, R, SP_CODE, SRP } from '../cpus/cris/registers.ts';
import { MARK } from '../engine/memory.ts';
import { InputError } from '../errors.ts';
import { hexDigits } from '../text/hex.ts';
import type { HostedAbi, HostedProcess } from './process.ts';
import { ERRNO, type FileStatus, openMode } from './system.ts';

const MIB = 1024 * 1024;
const PAGE = 8192;
const STACK_BYTES = 8 * MIB;
const GUARD_BYTES = 128 * 1024;
const DEFAULT_ROOM = 128 * MIB;
const MAX_MEMORY = 960 * MIB;
const MAX_ARGUMENT_BYTES = 2 * MIB;

const CLOCK_HZ = 100e6;
/** Time is the program's own, so that runs repeat: it starts on 1 January 2000. */
const EPOCH = 946684800;
const PROCESS_ID = 42;
/** newlib's `clock` returns what `times` gives, so that must count in its CLOCKS_PER_SEC. */
const TICKS_PER_SECOND = 1000;
const OPEN_FLAGS = { create: 0x40, exclusive: 0x80, truncate: 0x200, append: 0x400 };
const CONTROL = { getDescriptorFlags: 1, setDescriptorFlags: 2, getFlags: 3, setFlags: 4, lock: 6, awaitLock: 7 };
/** SIGCHLD, SIGCONT, SIGURG and SIGWINCH, which do nothing by default, and 0, which only asks. */
const HARMLESS_SIGNALS = [17, 18, 23, 28, 0];
const SIGNAL_COUNT = 32;
const IS_TERMINAL = 0x5401;
const MAP_FIXED = 0x10;
const MAP_ANONYMOUS = 0x20;

const BREAK = { systemCall: 13, printR3: 14, exit: 15 };

const roundUp = (value: number, unit: number) => Math.ceil(value / unit) * unit;

/** The heap grows up to `end`, and mappings grow down from it. */
interface Heap {
  state: { break: number; highest: number; end: number };
}

function systemCalls(process: HostedProcess, heap: Heap): Record<number, (...args: number[]) => number> {
  const heapStart = heap.state.break;
  const seconds = () => process.machine.cycles / CLOCK_HZ;
  const ticks = () => Math.floor(process.machine.cycles / (CLOCK_HZ / TICKS_PER_SECOND));
  const optionally = (address: number, ...dwords: number[]) =>
    address === 0
      ? 0
      : process.putStructure(
          address,
          dwords.length * 4,
          dwords.map((dword, index) => [index * 4, 4, dword]),
        );
  const exit = (status: number) => {
    process.exit(status);
    return 0;
  };
  const twoPaths = (call: 'link' | 'rename') => (first: number, second: number) =>
    process.withPath(first, (from) => process.withPath(second, (to) => process.system[call](from, to)));

  function putStatus(address: number, status: FileStatus | number): number {
    if (typeof status === 'number') return status;
    const { mode, size, modified, links, inode } = status;
    const times = [32, 40, 48].map((offset): [number, 4, number] => [offset, 4, modified]);
    return process.putStructure(address, 64, [
      [4, 4, inode % 2 ** 32],
      [8, 2, mode],
      [10, 2, links],
      [20, 4, size],
      [24, 4, PAGE],
      [28, 4, Math.ceil(size / 512)],
      ...times,
    ]);
  }

  function moveBreak(wanted: number): number {
    const { state } = heap;
    if (wanted < heapStart || wanted > state.end) return state.break;
    // Memory that was given back must be zero when it is handed out again.
    const reused = Math.min(wanted, state.highest) - state.break;
    if (reused > 0) process.put(state.break, new Uint8Array(reused));
    state.highest = Math.max(state.highest, wanted);
    state.break = wanted;
    return wanted;
  }

  function map(_address: number, length: number, _protection: number, flags: number): number {
    if (length === 0 || flags & MAP_FIXED || !(flags & MAP_ANONYMOUS)) return -ERRNO.EINVAL;
    const start = heap.state.end - roundUp(length, PAGE);
    if (start < heap.state.highest) return -ERRNO.ENOMEM;
    heap.state.end = start;
    return start;
  }

  function writeVector(descriptor: number, vector: number, count: number): number {
    const bytes = process.bytes(vector, count * 8);
    if (!bytes) return -ERRNO.EFAULT;
    const view = new DataView(bytes.buffer, bytes.byteOffset);
    let total = 0;
    for (let at = 0; at < bytes.length; at += 8) {
      const written = process.write(descriptor, view.getUint32(at, true), view.getUint32(at + 4, true));
      if (written < 0) return total || written;
      total += written;
    }
    return total;
  }

  function control(descriptor: number, command: number, argument: number): number {
    const status = process.system.status(descriptor);
    if (typeof status === 'number') return status;
    const { read, write, append } = status.opened ?? {};
    const flags = (write ? (read ? 2 : 1) : 0) | (append ? OPEN_FLAGS.append : 0);
    if (command === CONTROL.getFlags) return flags;
    // newlib's `fdopen` asks to append, and does without by seeking before each write.
    if (command === CONTROL.setFlags) return (argument ^ flags) & OPEN_FLAGS.append ? -ERRNO.EINVAL : 0;
    // There is no other process to inherit a descriptor or to contend for a lock.
    if (Object.values(CONTROL).includes(command)) return 0;
    process.machine.core.warn(`fcntl command ${command} is not supported`);
    return -ERRNO.EINVAL;
  }

  return {
    1: exit,
    3: (descriptor, address, count) => process.read(descriptor, address, count),
    4: (descriptor, address, count) => process.write(descriptor, address, count),
    5: (path, flags, permissions) => process.open(path, openMode(flags, OPEN_FLAGS, permissions)),
    6: (descriptor) => process.system.close(descriptor),
    9: twoPaths('link'),
    10: (path) => process.withPath(path, (name) => process.system.unlink(name)),
    13: (address) => optionally(address, EPOCH + seconds()) || Math.floor(EPOCH + seconds()),
    19: (descriptor, offset, whence) => process.system.seek(descriptor, offset | 0, whence),
    20: () => PROCESS_ID,
    37(id, signal) {
      if (id !== PROCESS_ID && id !== 0) return -ERRNO.ESRCH;
      if (signal >= SIGNAL_COUNT) return -ERRNO.EINVAL;
      // As a shell reports a process that a signal ended.
      return HARMLESS_SIGNALS.includes(signal) ? 0 : exit(128 + signal);
    },
    38: twoPaths('rename'),
    43: (address) => optionally(address, ticks(), 0, 0, 0) || ticks(),
    45: moveBreak,
    54(descriptor, request) {
      const status = process.system.status(descriptor);
      if (typeof status === 'number') return status;
      return request === IS_TERMINAL && status.isTerminal ? 0 : -ERRNO.ENOTTY;
    },
    55: control,
    78: (time, zone) => optionally(time, EPOCH + seconds(), (seconds() % 1) * 1e6) || optionally(zone, 0, 0),
    91: () => 0,
    106: (path, address) => process.withPath(path, (name) => putStatus(address, process.system.status(name))),
    108: (descriptor, address) => putStatus(address, process.system.status(descriptor)),
    114: () => -ERRNO.ECHILD,
    146: writeVector,
    192: map,
    252: exit,
  };
}

/** Lays out argc, argv, an empty environment and an empty auxiliary vector, and gives their address. */
function pushArguments(process: HostedProcess): number {
  const strings = process.args.map((text) => new TextEncoder().encode(`${text}\0`));
  if (strings.reduce((sum, { length }) => sum + length + 4, 0) > MAX_ARGUMENT_BYTES) {
    throw new InputError(`the arguments are longer than the limit of ${MAX_ARGUMENT_BYTES / MIB} MiB`);
  }
  // A spare page lets a program read a little above its first frame, as it can under Linux.
  let top = process.memoryEnd - PAGE;
  const pointers = strings.map((bytes) => {
    top -= bytes.length;
    process.put(top, bytes);
    return top;
  });
  const dwords = [strings.length, ...pointers, 0, 0, 0, 0];
  // Aligned widely, so that the length of the file's name does not move the stack and with it a study's results.
  const stack = Math.floor((top - dwords.length * 4) / 1024) * 1024;
  process.putStructure(
    stack,
    dwords.length * 4,
    dwords.map((dword, index) => [index * 4, 4, dword]),
  );
  return stack;
}

export const abi: HostedAbi = {
  memory(image, wantedBytes = DEFAULT_ROOM) {
    const end = Math.min(roundUp(image.end, MIB) + roundUp(Math.max(wantedBytes, 2 * STACK_BYTES), MIB), 2 ** 32);
    const start = end <= MAX_MEMORY ? 0 : Math.floor(image.start / MIB) * MIB;
    return { start, size: Math.min(end - start, MAX_MEMORY) };
  },

  start(process) {
    const { machine, memoryEnd, imageEnd } = process;
    const { core, memory } = machine;
    const stackStart = memoryEnd - STACK_BYTES;
    const heapEnd = stackStart - GUARD_BYTES;
    if (imageEnd > heapEnd) throw new InputError(`${process.args[0]} leaves no room for a stack`);
    memory.marks.fill(MARK.guard, memory.storageAt(heapEnd), memory.storageAt(stackStart));
    core.set(R[SP_CODE], pushArguments(process));
    const heap: Heap = { state: { break: imageEnd, highest: imageEnd, end: heapEnd } };
    machine.parts.set('heap', heap);
    const calls = systemCalls(process, heap);

    function systemCall(): void {
      const number = core.get(R[9]);
      const args = [R[10], R[11], R[12], R[13], MOF, SRP].map((register) => core.get(register));
      if (!calls[number]) core.warn(`system call ${number} is not supported`);
      core.set(R[10], calls[number]?.(...args) ?? -ERRNO.ENOSYS);
    }

    return {
      regions: [
        { kind: 'heap', start: imageEnd, end: heapEnd },
        { kind: 'stack', start: stackStart, end: memoryEnd },
      ],
      call(code) {
        if (code === BREAK.systemCall) systemCall();
        // The GNU simulator's own two, which its tests use.
        else if (code === BREAK.printR3)
          process.system.write(1, new TextEncoder().encode(`${hexDigits(core.get(R[3]))}\n`));
        else if (code === BREAK.exit) process.exit(0);
        else core.fault(`break ${code} has no handler in a hosted program`);
      },
    };
  },
};
