import { VECTOR } from '../../../cpus/h16/exceptions.ts';
import { ADDRESS_MASK } from '../../../cpus/h16/registers.ts';
import { InputError } from '../../../errors.ts';
import { isBareHex, parseInteger } from '../../../text/numbers.ts';
import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { InterruptLine } from '../../core/interrupts.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { Pin } from '../../io/pins.ts';
import { type ModuleClock, SYSTEM_STOP, setStopped } from '../module-clock.ts';
import { BUS_INPUT } from './bus.ts';
import {
  CHCRA,
  CHCRB,
  channelRegisters,
  countCycle,
  DEVICE,
  deviceOf,
  finishTransfer,
  newChannel,
  transferSize,
} from './dma-channel.ts';

const CHANNELS = [0, 1, 2, 3];
const OPCR = { WE: 8, DE: 4, SUC: 2 };
/** In cycle steal mode the processor gets this long on the bus after each transfer. */
const PROCESSOR_STATES = 3;

const PORTS = {
  bus: BUS_INPUT,
  serialReady: { input: 'level', count: 4, about: 'Asks the channel for transfers, if it serves a serial port' },
  timerMatch: { input: 'pulse', count: 4, about: 'Asks the channel for one transfer, if it serves a timer' },
  nmi: { input: 'pulse', about: 'Stops every channel' },
  dreq3Enabled: { input: 'level', about: 'Channel 3 has its DREQ pin' },
  dack3Enabled: { input: 'level', about: 'Channel 3 has its DACK pin' },
  systemStop: SYSTEM_STOP,
} as const satisfies PortTable;

const atReset = () => ({
  channels: CHANNELS.map(newChannel),
  isEnabled: false,
  /** The channel that had the bus last, while requests have kept coming. */
  last: -1,
  isStealing: false,
  clock: { missed: 0 } as ModuleClock,
});

/** Transfers happen between instructions, and hold the processor up for their bus cycles. */
class Dmac implements Device {
  state = atReset();
  readonly registers: IoRegister[];
  private readonly nextTransfer: ClockEvent;
  private readonly lines: { blockEnd: InterruptLine; transferEnd: InterruptLine }[];
  private readonly faults: { busError: InterruptLine; accessLevel: InterruptLine };
  private readonly pins: { request: Pin; acknowledge: Pin }[];
  private readonly done: Pin;
  private isTransferring = false;

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    this.nextTransfer = context.event('transfer', (due) => this.run(due));
    this.lines = CHANNELS.map((k) => ({
      blockEnd: context.interrupt(`${context.name}${k} block end`, VECTOR.dma + 2 * k),
      transferEnd: context.interrupt(`${context.name}${k} transfer end`, VECTOR.dma + 2 * k + 1),
    }));
    const fault = (name: string, vector: number) => {
      const line: InterruptLine = context.interrupt(`${context.name} ${name}`, vector, () => line.set(false));
      return line;
    };
    this.faults = {
      busError: fault('bus error', VECTOR.dmaBusError),
      accessLevel: fault('access level', VECTOR.dmaAccessLevel),
    };
    this.pins = CHANNELS.map((k) => {
      const onChange = (level: number) => {
        if (level === 0 && this.hasRequestPin(k) && deviceOf(this.state.channels[k]) <= DEVICE.dualOnPin) this.edge(k);
      };
      return {
        request: context.pin(`DREQ${k}`, { idle: 1, onChange }),
        acknowledge: context.pin(`DACK${k}`, { idle: 1 }),
      };
    });
    this.done = context.pin('DONE', { idle: 1 });
    this.listenToInputs();
    const operation: IoRegister = {
      name: 'OPCR',
      offset: 0x40,
      size: 2,
      bits: 'WE0 DE0 SUC0 - WE1 DE1 SUC1 - WE2 DE2 SUC2 - WE3 DE3 SUC3 DME',
      peek: () => this.operationBits,
      write: (value) => this.operate(value),
    };
    const all = CHANNELS.flatMap((k) =>
      channelRegisters(
        k,
        () => this.state.channels[k],
        () => this.update(),
      ),
    );
    // The controller cannot write to its own registers.
    this.registers = [...all, operation].map((register) => ({
      ...register,
      write: (value, mask) => this.isTransferring || register.write?.(value, mask),
    }));
  }

  reset(): void {
    this.state = atReset();
    this.context.ports.bus.target.arbiter.listeners.add(this.followBus);
  }

  parseInput(text: string): unknown {
    const [channel, ...data] = text.split(/[\s,]+/).map((word) => (isBareHex(word) ? undefined : parseInteger(word)));
    const isWord = (item?: number) => item !== undefined && item >= 0 && item <= 0xffff;
    if (!CHANNELS.includes(channel ?? -1) || data.length === 0 || !data.every(isWord))
      throw new InputError('expected a channel from 0 to 3, and then the bytes or words that its device supplies');
    return { channel, data };
  }

  /** `{ channel, data }` queues what the device on a channel's DACK supplies in single address mode. */
  receive(input: unknown): void {
    const { channel, data } = (input ?? {}) as { channel?: unknown; data?: unknown };
    if (!CHANNELS.includes(channel as number) || !Array.isArray(data) || !data.every(Number.isInteger))
      throw new InputError(`${this.context.name} takes { channel: 0 to 3, data: a list of bytes or words }`);
    for (const item of data) this.state.channels[channel as number].supplied.push(item);
  }

  private readonly followBus = (): void => {
    this.nextTransfer.cancel();
    this.update();
  };

  private listenToInputs(): void {
    const { serialReady, timerMatch, nmi, dreq3Enabled, systemStop } = this.context.ports;
    for (const input of [...serialReady, dreq3Enabled]) input.listen(() => this.update());
    for (const [k, input] of timerMatch.entries())
      input.listen(() => deviceOf(this.state.channels[k]) === DEVICE.timer && this.edge(k));
    nmi.listen(() => {
      this.state.isEnabled = false;
      this.update();
    });
    systemStop.listen((isStopped) => {
      setStopped(this.context, this.state.clock, isStopped);
      this.nextTransfer.cancel();
      this.update();
    });
  }

  private get operationBits(): number {
    const nibbles = this.state.channels.map(({ isOn, succeeds }) => (isOn ? OPCR.DE : 0) | (succeeds ? OPCR.SUC : 0));
    return nibbles.reduce((word, nibble) => (word << 4) | nibble) | Number(this.state.isEnabled);
  }

  private operate(value: number): void {
    for (const [k, channel] of this.state.channels.entries()) {
      const nibble = value >> (12 - 4 * k);
      if (!(nibble & OPCR.WE)) continue;
      channel.isOn = (nibble & OPCR.DE) !== 0;
      channel.succeeds = (nibble & OPCR.SUC) !== 0;
      channel.hasEdge &&= channel.isOn;
      if (channel.isOn && !(channel.chcrb & CHCRB.DBER)) this.state.isEnabled = true;
    }
    this.update();
  }

  private hasRequestPin(k: number): boolean {
    return k < 3 || this.context.ports.dreq3Enabled.isHigh;
  }

  private edge(k: number): void {
    const channel = this.state.channels[k];
    channel.hasEdge = channel.isOn;
    this.update();
  }

  private requests(k: number): boolean {
    const channel = this.state.channels[k];
    const device = deviceOf(channel);
    if (!channel.isOn || !this.state.isEnabled || channel.chcrb & CHCRB.DBER) return false;
    if (device === DEVICE.auto) return true;
    if (device === DEVICE.serial) return this.context.ports.serialReady[k].isHigh;
    if (device === DEVICE.timer || channel.chcra & CHCRA.RQS) return channel.hasEdge;
    return this.hasRequestPin(k) && this.pins[k].request.level === 0;
  }

  /** An express channel keeps the bus while it asks for it. Normal ones take turns. */
  private nextChannel(): number | undefined {
    const { channels, last } = this.state;
    const asking = CHANNELS.filter((k) => this.requests(k));
    const express = asking.filter((k) => channels[k].chcra & CHCRA.P);
    if (express.length > 0) return express.includes(last) ? last : express[0];
    return asking.find((k) => k > last) ?? asking[0];
  }

  private update(): void {
    const { state, nextTransfer, context } = this;
    for (const [k, { chcra }] of state.channels.entries()) {
      this.lines[k].blockEnd.set((~chcra & (CHCRA.BIE | CHCRA.BTF)) === 0);
      this.lines[k].transferEnd.set((~chcra & (CHCRA.TIE | CHCRA.TF)) === 0);
    }
    if (this.isTransferring || nextTransfer.at !== Infinity) return;
    state.isStealing = false;
    if (this.nextChannel() === undefined) state.last = -1;
    else if (state.clock.stoppedAt === undefined && !context.ports.bus.target.isHeld) nextTransfer.set(context.now);
  }

  private run(due: number): void {
    const { state } = this;
    const { processor } = this.context;
    // Make up for the turns that a long instruction kept from a channel that steals cycles.
    let turns = state.isStealing ? 1 + Math.floor((processor.cycles - due) / PROCESSOR_STATES) : 1;
    for (let k = this.nextChannel(); k !== undefined && turns > 0; k = this.nextChannel()) {
      const channel = state.channels[k];
      const isEndOfBlock = channel.etcr === 1;
      state.last = k;
      this.isTransferring = true;
      try {
        this.transfer(k);
      } finally {
        this.isTransferring = false;
      }
      // Letting go after each block keeps an endless chain of them from stopping time for everything else.
      state.isStealing = (channel.chcra & CHCRA.BM) !== 0 || isEndOfBlock;
      turns = state.isStealing ? turns - 1 : 0;
    }
    if (this.nextChannel() !== undefined)
      this.nextTransfer.set(processor.cycles + (state.isStealing ? PROCESSOR_STATES : 0));
    this.update();
  }

  private transfer(k: number): void {
    const channel = this.state.channels[k];
    const hasAcknowledgePin = k < 3 || this.context.ports.dack3Enabled.isHigh;
    const acknowledge = hasAcknowledgePin ? this.pins[k].acknowledge : undefined;
    channel.hasEdge = false;
    acknowledge?.drive(0);
    const isToMemory = (channel.chcra & CHCRA.DIR) !== 0;
    const data = this.busCycle(k, isToMemory ? 'device' : 'memory');
    const hasMoved = data !== undefined && this.busCycle(k, isToMemory ? 'memory' : 'device', data) !== undefined;
    // In single address mode both sides share the cycle that failed.
    if (data === undefined && deviceOf(channel) < DEVICE.dualOnPin) countCycle(channel, 'device');
    if (hasMoved && finishTransfer(channel, this.done.level === 0)) {
      this.done.drive(0);
      this.done.drive(undefined);
    }
    acknowledge?.drive(undefined);
  }

  /** Reads, or writes `data`. It gives undefined after a fault. */
  private busCycle(k: number, side: 'memory' | 'device', data?: number): number | undefined {
    const channel = this.state.channels[k];
    const { busMaster, processor, ports } = this.context;
    const bus = ports.bus.target;
    const size = transferSize(channel);
    if (side === 'device' && deviceOf(channel) < DEVICE.dualOnPin) {
      countCycle(channel, side);
      if (data !== undefined) this.context.emit({ channel: k, data });
      return data ?? channel.supplied.shift() ?? 0xffff;
    }
    const address = (side === 'memory' ? channel.madr : channel.dadr ^ channel.lane) & ADDRESS_MASK & -size;
    countCycle(channel, side);
    const isSupervisor = side === 'memory' ? channel.chcra & CHCRA.MS1 : channel.chcrb & CHCRB.DS1;
    const refusal = bus.refusal(address, data === undefined ? 'read' : 'write', isSupervisor !== 0);
    processor.core.addCycles(bus.startDmaCycle(address));
    if (refusal || bus.isFailing) {
      channel.chcrb |= CHCRB.DBER;
      this.state.isEnabled = false;
      this.faults[refusal?.isAccessLevel ? 'accessLevel' : 'busError'].set(true);
      return undefined;
    }
    if (data !== undefined) busMaster.storePhysical(address, size, data);
    return data ?? busMaster.loadPhysical(address, size);
  }
}

export const dmac = defineBuiltIn({
  summary: "The H16's four-channel DMA controller, with the pins DREQ, DACK and DONE",
  options: {},
  ports: PORTS,
  create: (context) => new Dmac(context),
});
