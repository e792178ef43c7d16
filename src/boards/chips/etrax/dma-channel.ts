// One DMA channel: it walks a list of descriptors in memory. Even channels read their buffers, and odd ones fill them.
import { hex } from '../../../text/hex.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import type { Services } from '../../core/services.ts';
import type { DmaChannel } from './links.ts';

/** The offsets of a descriptor's fields. */
const FIELD = { length: 0, control: 2, next: 4, buffer: 8, moved: 12, status: 14, end: 16 } as const;
const CONTROL = { endOfList: 1, endOfPacket: 2, interrupt: 8 } as const;
export const COMMAND = { hold: 0, start: 1, restart: 3, reset: 4 } as const;
/** So many empty descriptors in a row are taken for a loop. */
const MOST_EMPTY = 1024;

export const idleChannel = () => ({
  phase: 'stopped' as 'stopped' | 'running' | 'held',
  /** The descriptor that the present packet began in; 0 at the end of the list. */
  first: 0,
  descriptor: 0,
  next: 0,
  /** The address of the next byte. */
  buffer: 0,
  control: 0,
  length: 0,
  moved: 0,
  emptyInARow: 0,
});

export interface ChannelHost {
  context: Services;
  state(): ReturnType<typeof idleChannel>;
  /** What R_GEN_CONFIG gives the channel to. */
  user(): string;
  descriptorDone: InterruptLine;
  packetDone: InterruptLine;
}

export class Channel implements DmaChannel {
  private readonly listeners: ((isReset: boolean) => void)[] = [];
  private readonly isInput: boolean;

  constructor(
    private readonly number: number,
    readonly host: ChannelHost,
  ) {
    this.isInput = number % 2 === 1;
  }

  get state() {
    return this.host.state();
  }

  get remaining(): number {
    return Math.max(0, this.state.length - this.state.moved);
  }

  serves(user: string): boolean {
    return this.state.phase === 'running' && this.host.user() === user;
  }

  listen(onChange: (isReset: boolean) => void): void {
    this.listeners.push(onChange);
  }

  announce(isReset = false): void {
    for (const listener of this.listeners) listener(isReset);
  }

  command(command: number): void {
    const { state } = this;
    if (command === COMMAND.reset) Object.assign(state, idleChannel(), { first: state.first });
    else if (command === COMMAND.hold && state.phase === 'running') state.phase = 'held';
    else if (command === COMMAND.start && state.first !== 0) this.begin(state.first);
    else if (command === COMMAND.restart && state.descriptor !== 0) this.restart();
    this.announce(command === COMMAND.reset);
  }

  read(most: number): { bytes: Uint8Array; endsPacket: boolean } {
    const { state } = this;
    const bytes = new Uint8Array(Math.min(most, this.remaining));
    if (!this.reaches('buffer', state.buffer, bytes.length, false))
      return { bytes: new Uint8Array(), endsPacket: false };
    for (let index = 0; index < bytes.length; index++) bytes[index] = this.load(state.buffer + index, 1);
    this.advance(bytes.length);
    const endsPacket = this.remaining === 0 && (state.control & CONTROL.endOfPacket) !== 0;
    if (this.remaining === 0) this.finishDescriptor(endsPacket);
    return { bytes, endsPacket };
  }

  write(bytes: Uint8Array, endsPacket: boolean): number {
    const { state } = this;
    const { busMaster } = this.host.context;
    let done = 0;
    while (state.phase === 'running') {
      const count = Math.min(bytes.length - done, this.remaining);
      if (!this.reaches('buffer', state.buffer, count, true)) break;
      for (let index = 0; index < count; index++) busMaster.storePhysical(state.buffer + index, 1, bytes[done++]);
      this.advance(count);
      const isLast = done === bytes.length;
      if (this.remaining === 0 || endsPacket) this.finishDescriptor(isLast && endsPacket);
      if (isLast) break;
    }
    return done;
  }

  private advance(count: number): void {
    const { state } = this;
    state.buffer = (state.buffer + count) >>> 0;
    state.moved += count;
  }

  private begin(descriptor: number): void {
    Object.assign(this.state, { phase: 'running', first: descriptor, emptyInARow: 0 });
    this.fetch(descriptor);
  }

  /** Looks again at the descriptor that was the end of the list, since the program may have added to it. */
  private restart(): void {
    const { state } = this;
    if (!this.reaches('descriptor', state.descriptor, FIELD.end, this.isInput)) return;
    state.control = this.load(state.descriptor + FIELD.control, 2);
    state.next = this.load(state.descriptor + FIELD.next, 4);
    if (state.phase !== 'stopped') state.phase = 'running';
    else if (!(state.control & CONTROL.endOfList)) this.begin(state.next);
  }

  private fetch(descriptor: number): void {
    const { state } = this;
    if (!this.reaches('descriptor', descriptor, FIELD.end, this.isInput)) return;
    state.descriptor = descriptor;
    state.length = this.load(descriptor + FIELD.length, 2);
    state.control = this.load(descriptor + FIELD.control, 2);
    state.next = this.load(descriptor + FIELD.next, 4);
    state.buffer = this.load(descriptor + FIELD.buffer, 4);
    state.moved = 0;
    state.emptyInARow = state.length === 0 ? state.emptyInARow + 1 : 0;
    if (state.emptyInARow > MOST_EMPTY)
      this.giveUp(`its list goes round empty descriptors, such as ${hex(descriptor)}`);
  }

  private finishDescriptor(endsPacket: boolean): void {
    const { state, host } = this;
    if (this.isInput && this.reaches('descriptor', state.descriptor, FIELD.end, true)) {
      host.context.busMaster.storePhysical(state.descriptor + FIELD.moved, 2, state.moved);
      host.context.busMaster.storePhysical(state.descriptor + FIELD.status, 2, endsPacket ? CONTROL.endOfPacket : 0);
    }
    if (state.control & CONTROL.interrupt) host.descriptorDone.set(true);
    if (endsPacket) host.packetDone.set(true);
    if (state.control & CONTROL.endOfList) {
      state.phase = 'stopped';
      state.first = 0;
      return;
    }
    if (endsPacket) state.first = state.next;
    this.fetch(state.next);
  }

  private load(address: number, size: 1 | 2 | 4): number {
    return this.host.context.busMaster.loadPhysical(address, size) >>> 0;
  }

  /** Stops the channel unless all of a range is memory. */
  private reaches(what: string, address: number, size: number, isWritten: boolean): boolean {
    const { map } = this.host.context.memoryMap;
    const has = (start: number, count: number) => map.storageOf(start, count, isWritten) >= 0;
    if (size === 0 || has(address, size)) return true;
    let bytes = 0;
    while (bytes < size && has(address + bytes, 1)) bytes++;
    if (bytes < size) this.giveUp(`its ${what} at ${hex(address)} is not in ${isWritten ? 'RAM' : 'memory'}`);
    return bytes === size;
  }

  private giveUp(cause: string): void {
    Object.assign(this.state, { phase: 'stopped', descriptor: 0 });
    this.host.context.warn(`DMA channel ${this.number} stops: ${cause}`);
  }
}
