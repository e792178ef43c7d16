import { describeHalt } from '../../debug/describe.ts';
import type { Halt } from '../../debug/halt.ts';
import { bytesOfNumber, numberOfBytes, peekBytes } from '../../debug/inspect.ts';
import type { MonitorHost } from '../../debug/monitor/command.ts';
import { Monitor } from '../../debug/monitor/monitor.ts';
import type { Session } from '../../debug/session.ts';
import type { Task } from '../../debug/task.ts';
import type { Trap } from '../../debug/traps.ts';
import type { Stop } from '../../engine/stop.ts';
import { InputError } from '../../errors.ts';
import { hexDigits } from '../../text/hex.ts';
import { type GdbArchitecture, gdbArchitecture, type Slot } from './architectures.ts';
import { fromBinary, fromHex, MAX_PACKET_BYTES, toHex } from './packets.ts';

/** GDB's own numbers. */
const SIGNAL = { interrupt: '02', illegal: '04', trap: '05', segmentation: '0b', cpuLimit: '18' };
const TRAP_KINDS = ['break', 'break', 'write', 'read', 'access'] as const;
const WATCH_REASONS = { write: 'watch', read: 'rwatch', access: 'awatch' };
const FEATURES = `PacketSize=${MAX_PACKET_BYTES.toString(16)};QStartNoAckMode+;swbreak+;ReverseStep+;ReverseContinue+`;
const ERROR = 'E01';

const NUMBER = '([\\da-fA-F]{1,8})';
const BYTES = '((?:[\\da-fA-F]{2})*)';
const numberOf = (digits: string) => Number.parseInt(digits, 16);

/** No reply at all is `undefined`; an empty one says that the packet is not supported. */
type Reply = string | undefined;
type Handler = [prefix: string, rest: string, answer: (...fields: string[]) => Reply | Task<Reply>];

/** Answers the packets of one GDB connection. */
export class GdbStub {
  /** Set once GDB is done with the program. */
  farewell?: 'killed' | 'detached' | 'exited';
  private architecture: GdbArchitecture;
  /** How many registers a `g` packet holds. GDB asks for the rest one by one. */
  private packetSlots?: number;
  private readonly monitor: Monitor;
  private readonly traps = new Map<string, Trap>();

  private readonly handlers: Handler[] = [
    ['?', '', () => this.stopReply(this.session.target.machine.ending ?? { reason: 'arrived' })],
    ['qSupported', '.*', () => FEATURES],
    ['QStartNoAckMode', '', () => 'OK'],
    ['vMustReplyEmpty', '', () => this.meetGdb()],
    ['qAttached', '.*', () => '0'],
    ['qRcmd,', BYTES, (digits) => this.runMonitor(new TextDecoder().decode(fromHex(digits)))],
    ['H', '.*', () => 'OK'],
    [
      'g',
      '',
      () =>
        this.architecture.slots
          .slice(0, this.packetSlots)
          .map((slot) => this.readSlot(slot))
          .join(''),
    ],
    ['G', BYTES, (digits) => this.writeSlots(this.architecture.slots.slice(0, this.packetSlots), digits)],
    ['p', NUMBER, (index) => this.readSlot(this.slot(index))],
    ['P', `${NUMBER}=${BYTES}`, (index, digits) => this.writeSlots([this.slot(index)], digits)],
    ['m', `${NUMBER},${NUMBER}`, (address, length) => this.readMemory(numberOf(address), numberOf(length))],
    ['M', `${NUMBER},${NUMBER}:${BYTES}`, (address, length, data) => this.writeMemory(address, length, fromHex(data))],
    ['X', `${NUMBER},${NUMBER}:(.*)`, (address, length, data) => this.writeMemory(address, length, fromBinary(data))],
    ['Z', `([0-4]),${NUMBER},${NUMBER}`, (...fields) => this.insertTrap(fields)],
    ['z', `([0-4]),${NUMBER},${NUMBER}`, (...fields) => this.removeTrap(fields)],
    ['c', `${NUMBER}?`, (address) => this.forward('continue', address)],
    ['s', `${NUMBER}?`, (address) => this.forward('step', address)],
    ['C', `[\\da-fA-F]{2}(?:;${NUMBER})?`, (address) => this.forward('continue', address)],
    ['S', `[\\da-fA-F]{2}(?:;${NUMBER})?`, (address) => this.forward('step', address)],
    ['bc', '', () => this.backward('reverse')],
    ['bs', '', () => this.backward('back')],
    ['D', '.*', () => this.leave('detached', 'OK')],
    ['vKill', '.*', () => this.leave('killed', 'OK')],
    ['k', '', () => this.leave('killed', undefined)],
  ];

  /** `send` takes the packets that carry text for GDB's console. */
  constructor(
    private readonly session: Session,
    private readonly send: (body: string) => void,
    host: Omit<MonitorHost, 'print'>,
  ) {
    this.architecture = gdbArchitecture(session.target.machine.cpu);
    this.monitor = new Monitor(session, { ...host, print: (line) => this.say(line) });
  }

  *answer(packet: string): Task<Reply> {
    const [prefix, rest, answer] = this.handlers.find(([start]) => packet.startsWith(start)) ?? [];
    if (prefix === undefined || !answer) return '';
    const fields = new RegExp(`^${rest}$`, 's').exec(packet.slice(prefix.length));
    if (!fields) return ERROR;
    try {
      const reply = answer(...fields.slice(1));
      return typeof reply === 'object' ? yield* reply : reply;
    } catch (error) {
      if (error instanceof InputError) return ERROR;
      throw error;
    }
  }

  /** A later connection knows nothing of this one's breakpoints. */
  close(): void {
    for (const trap of this.traps.values()) this.session.removeTrap(trap.id);
    this.traps.clear();
  }

  private say(line: string): void {
    const bytes = new TextEncoder().encode(`${line}\n`);
    const most = MAX_PACKET_BYTES / 4;
    for (let at = 0; at < bytes.length; at += most) this.send(`O${toHex(bytes.subarray(at, at + most))}`);
  }

  private leave(farewell: GdbStub['farewell'], reply: Reply): Reply {
    this.farewell = farewell;
    return reply;
  }

  private *runMonitor(line: string): Task<Reply> {
    try {
      yield* this.monitor.execute(line || 'help');
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      this.say(error.message);
    }
    return 'OK';
  }

  /** Only GDB itself sends this packet, and it can do with a short `g` packet that fits either layout. */
  private meetGdb(): Reply {
    this.packetSlots ??= this.architecture.alternative?.sharedSlots;
    return '';
  }

  private slot(index: string): Slot {
    const { slots, alternative } = this.architecture;
    if (alternative && this.packetSlots && numberOf(index) >= slots.length) this.architecture = alternative;
    const slot = this.architecture.slots[numberOf(index)];
    if (!slot) throw new InputError('no such register');
    return slot;
  }

  private readSlot({ bytes, view, value }: Slot): string {
    const { machine } = this.session.target;
    return toHex(bytesOfNumber(machine.cpu, view?.read(machine.core) ?? value?.(machine) ?? 0, bytes));
  }

  /** Slots may overlap, so only those that GDB changed are written. Bits beyond a slot keep their value. */
  private writeSlots(slots: readonly Slot[], digits: string): Reply {
    const { machine } = this.session.target;
    let at = 0;
    const changed = slots.flatMap((slot) => {
      at += 2 * slot.bytes;
      const wanted = digits.slice(at - 2 * slot.bytes, at).toLowerCase();
      return wanted === this.readSlot(slot) ? [] : { ...slot, wanted };
    });
    if (at !== digits.length) return ERROR;
    for (const { view, bytes, wanted } of changed) {
      if (!view) continue;
      const old = view.read(machine.core) >>> 0;
      this.session.setRegister(view, old - (old % 256 ** bytes) + numberOfBytes(machine.cpu, fromHex(wanted)));
    }
    return 'OK';
  }

  private readMemory(address: number, length: number): Reply {
    return toHex(peekBytes(this.session.target.machine, address, Math.min(length, MAX_PACKET_BYTES / 2))) || ERROR;
  }

  private writeMemory(address: string, length: string, bytes: Uint8Array): Reply {
    if (bytes.length !== numberOf(length)) return ERROR;
    if (bytes.length > 0) this.session.writeMemory(numberOf(address), bytes);
    return 'OK';
  }

  private insertTrap(fields: string[]): Reply {
    const [type, address, size] = fields.map(numberOf);
    const [key, kind, { session }] = [fields.map(numberOf).join(), TRAP_KINDS[type], this];
    if (!this.traps.has(key))
      this.traps.set(
        key,
        kind === 'break' ? session.addBreakpoint(address) : session.addWatchpoint(kind, address, size),
      );
    return 'OK';
  }

  private removeTrap(fields: string[]): Reply {
    const key = fields.map(numberOf).join();
    const trap = this.traps.get(key);
    if (trap) this.session.removeTrap(trap.id);
    this.traps.delete(key);
    return 'OK';
  }

  private oneForward(): Task<Halt> {
    return this.session.move({ kind: 'seek', untilInstruction: this.session.status().instructions + 1 });
  }

  /** GDB takes a jump and its delay slot as one instruction, and would lose the program between them. */
  private *forward(kind: 'continue' | 'step', address: string | undefined): Task<Reply> {
    const { session, architecture } = this;
    if (address !== undefined) session.jumpTo(numberOf(address));
    const halt = yield* session.move({ kind });
    if (halt.reason === 'watchpoint' && architecture.trapsBeforeAccess) {
      yield* session.move({ kind: 'back' });
      if (session.isInDelaySlot) yield* session.move({ kind: 'back' });
    } else if (halt.reason !== 'breakpoint' && session.isInDelaySlot) {
      yield* this.oneForward();
    }
    if (halt.reason === 'fault' || halt.reason === 'limit' || halt.reason === 'asleep')
      this.say(describeHalt(session.target, halt) ?? '');
    return this.stopReply(halt);
  }

  private *backward(kind: 'reverse' | 'back'): Task<Reply> {
    const { session } = this;
    const halt = yield* session.move({ kind });
    if (halt.reason === 'watchpoint' && this.architecture.trapsBeforeAccess) yield* this.oneForward();
    else if (halt.reason !== 'breakpoint' && session.isInDelaySlot) yield* session.move({ kind: 'back' });
    return this.stopReply(halt);
  }

  private stopReply(halt: Halt | Stop): Reply {
    switch (halt.reason) {
      case 'exit':
        return this.leave('exited', `W${hexDigits(halt.status, 2)}`);
      case 'fault':
        return `T${halt.cause.startsWith('illegal') ? SIGNAL.illegal : SIGNAL.segmentation}`;
      case 'paused':
      case 'asleep':
        return `T${SIGNAL.interrupt}`;
      case 'limit':
        return `T${SIGNAL.cpuLimit}`;
      case 'start-of-history':
        return `T${SIGNAL.trap}replaylog:begin;`;
      case 'breakpoint':
        // GDB steps on in silence from a software breakpoint that it does not know, such as one of the monitor's.
        return `T${SIGNAL.trap}${'trap' in halt && [...this.traps.values()].includes(halt.trap) ? 'swbreak:;' : ''}`;
      default:
        return `T${SIGNAL.trap}${'trap' in halt ? `${WATCH_REASONS[halt.trap.kind]}:${hexDigits(halt.trap.address)};` : ''}`;
    }
  }
}
