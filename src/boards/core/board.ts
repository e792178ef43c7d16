import { type Engine, Machine, type MachineState } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Cpu } from '../../isa/cpu.ts';
import { hex } from '../../text/hex.ts';
import { Pins } from '../io/pins.ts';
import type { SerialPort } from '../io/serial.ts';
import type { AnyDeviceType, ClockEvent, Device } from './device.ts';
import { DeviceSet } from './device-set.ts';
import { type InterruptLine, Interrupts } from './interrupts.ts';
import { BOARD_EVENT, fitState, type Layout } from './layout.ts';
import type { BoardInput, BoardOutput, TimedInput } from './messages.ts';
import { type NamedRegister, RegisterBus } from './register-bus.ts';
import { Scheduler } from './scheduler.ts';
import type { BoardSpec } from './spec.ts';
import type { PortInfo } from './wiring.ts';

export type BoardListener = (output: BoardOutput) => void;

/** A machine with its devices. All input goes through `input`, and all output to the listeners. */
export class Board {
  readonly machine: Machine;
  readonly devices: Map<string, Device>;
  private readonly bus: RegisterBus;
  private readonly interrupts: Interrupts;
  private readonly pins: Pins;
  private readonly scheduler: Scheduler;
  private readonly deviceSet: DeviceSet;
  private readonly scriptEvent: ClockEvent;
  private readonly own = {
    /** `newDevices` were not in the snapshot that was restored, and are about to be reset. */
    state: { resetCause: '', scriptPosition: 0, newDevices: [] as string[] },
    restored: () => this.deviceSet.wiring.restored(),
  };
  private readonly powerUpParts: MachineState['parts'];
  private readonly reported = new Set<string>();
  private listeners: BoardListener[] = [];
  private script: readonly TimedInput[] = [];

  /** `spec` lists every wire. `types` has the type of each device, in the order in which their devices act. */
  constructor(
    readonly spec: BoardSpec,
    cpu: Cpu,
    types: ReadonlyMap<string, AnyDeviceType>,
    engine?: Engine,
  ) {
    const machine = new Machine({ cpu, areas: spec.memory, engine });
    const scheduler = new Scheduler(machine.clock);
    this.machine = machine;
    this.scheduler = scheduler;
    this.bus = new RegisterBus(machine, spec.registers);
    this.pins = new Pins((name, level) => this.emit({ type: 'pin', cycle: this.now, name, level }));
    this.interrupts = new Interrupts(machine, ({ name, vector }, change) =>
      this.emit({ type: 'interrupt', cycle: this.now, name, vector, change }),
    );
    const resetEvent = scheduler.addUntimed(BOARD_EVENT.reset, () => this.reset(this.own.state.resetCause));
    scheduler.addUntimed(BOARD_EVENT.newDevices, () => this.deviceSet.powerUpLate(this.own.state.newDevices.splice(0)));
    this.scriptEvent = scheduler.add(BOARD_EVENT.script, () => this.playScript());
    const { bus, pins, interrupts } = this;
    machine.parts.set('board', this.own).set('bus', bus).set('pins', pins).set('interrupts', interrupts);
    machine.memory.romWritten = (address) => this.warnOnceHere(`a write to ROM at ${hex(address)} is ignored`);
    if (spec.unmapped === 'warn') this.tolerateUnmapped();
    this.deviceSet = new DeviceSet(spec, types, {
      ...{ machine, scheduler, bus, pins, interrupts },
      emit: (output) => this.emit(output),
      warnOnce: (key, message) => this.warnOnce(key, message),
      resetChip: (cause) => {
        this.own.state.resetCause = cause;
        resetEvent.set(this.now);
        this.warnOnce(`reset ${cause}`, `${cause} resets the chip`);
      },
    });
    this.devices = this.deviceSet.devices;
    bus.attach();
    this.deviceSet.reset(true);
    const builtInParts = [...machine.parts].filter(
      ([name]) => this.deviceSet.builtInParts.has(name) || name === 'board',
    );
    this.powerUpParts = structuredClone(Object.fromEntries(builtInParts.map(([name, { state }]) => [name, state])));
  }

  get ports(): PortInfo[] {
    return this.deviceSet.wiring.ports;
  }

  /** Names for what a captured state holds by position. */
  get layout(): Layout {
    return { ...this.deviceSet.claims, events: this.scheduler.claims };
  }

  get registers(): NamedRegister[] {
    return this.bus.registers;
  }

  get serialPorts(): string[] {
    return [...this.deviceSet.serialPorts.keys()];
  }

  /** The serial port that is the terminal. */
  get console(): string | undefined {
    return this.spec.console ?? this.serialPorts[0];
  }

  get pinNames(): string[] {
    return this.pins.names;
  }

  get analogueNames(): string[] {
    return this.pins.analogueNames;
  }

  get interruptLines(): readonly Omit<InterruptLine, 'set'>[] {
    return this.interrupts.lines;
  }

  pinLevel(name: string): number {
    return this.pins.level(name) ?? this.refuse('pin', name, this.pinNames);
  }

  volts(name: string): number {
    return this.pins.volts(name) ?? this.refuse('analogue input', name, this.analogueNames);
  }

  /** How many bytes of input a serial port has yet to take. */
  serialBacklog(port?: string): number {
    return this.port(port).waiting;
  }

  /** Whether more input on a serial port might wake the sleeping chip. */
  awaitsSerial(port?: string): boolean {
    return this.port(port).waiting === 0 && this.port(port).canWake();
  }

  /** Gives a function that stops the listening. */
  listen(listener: BoardListener): () => void {
    this.listeners = [...this.listeners, listener];
    return () => {
      this.listeners = this.listeners.filter((other) => other !== listener);
    };
  }

  /** Applies input now. Call it between runs; the same input at the same point gives the same run. */
  input(input: BoardInput): void {
    this.check(input);
    if (input.type === 'serial') this.port(input.port).add(input.bytes);
    else if (input.type === 'pin') this.pins.driveFromOutside(input.name, input.level ? 1 : 0);
    else if (input.type === 'device') this.devices.get(input.name)?.receive?.(input.data);
    else if (input.type === 'reset') this.pullResetPin();
    else {
      this.emit({ ...input, cycle: this.now });
      this.pins.setVolts(input.name, input.volts);
    }
  }

  /** Throws if the board has nothing that could take the input. */
  check(input: BoardInput): void {
    if (input.type === 'serial') this.port(input.port);
    else if (input.type === 'pin') this.pinLevel(input.name);
    else if (input.type === 'analogue') this.volts(input.name);
    else if (input.type === 'device' && !this.devices.get(input.name)?.receive) {
      const takers = [...this.devices].filter(([, device]) => device.receive).map(([name]) => name);
      this.refuse('input device', input.name, takers);
    }
  }

  /** Sets the input that is known in advance. It plays again after a snapshot is restored, so it needs no recording. */
  schedule(script: readonly TimedInput[]): void {
    for (const { input } of script) this.check(input);
    this.script = [...script].sort((a, b) => a.cycle - b.cycle);
    this.own.state.scriptPosition = 0;
    this.playScript();
  }

  /** Adds to what `schedule` has set. */
  scheduleMore(more: readonly TimedInput[]): void {
    for (const { input } of more) this.check(input);
    const { scriptPosition } = this.own.state;
    const toCome = [...this.script.slice(scriptPosition), ...more].sort((a, b) => a.cycle - b.cycle);
    this.script = [...this.script.slice(0, scriptPosition), ...toCome];
    this.playScript();
  }

  /**
   * Turns a state that was saved with another layout into one for this board, whose other devices will be reset.
   * It gives undefined if the state has something that the board lacks.
   */
  fit(saved: MachineState, layout: Layout): MachineState | undefined {
    const { machine, pins, powerUpParts } = this;
    return fitState(saved, layout, { layout: this.layout, parts: machine.captureState().parts, powerUpParts, pins });
  }

  private get now(): number {
    return this.scheduler.now;
  }

  private emit(output: BoardOutput): void {
    for (const listener of this.listeners) listener(output);
  }

  private playScript(): void {
    const { script, own } = this;
    while (script[own.state.scriptPosition]?.cycle <= this.now) this.input(script[own.state.scriptPosition++].input);
    this.scriptEvent.set(script[own.state.scriptPosition]?.cycle ?? Infinity);
  }

  private pullResetPin(): void {
    if (![...this.devices.values()].some((device) => device.ignoresReset?.())) this.reset('the reset pin');
  }

  private reset(cause: string): void {
    this.emit({ type: 'reset', cycle: this.now, cause });
    this.bus.state.unmodelled = {};
    this.deviceSet.reset(false);
    this.machine.reset();
    if (this.spec.resetAddress !== undefined) this.machine.core.pc = this.spec.resetAddress;
  }

  private port(name = this.console): SerialPort {
    return (
      this.deviceSet.serialPorts.get(name ?? '') ?? this.refuse('serial port', name ?? 'console', this.serialPorts)
    );
  }

  private refuse(what: string, name: string, known: string[]): never {
    const others = known.length > 0 ? `; it has ${known.join(', ')}` : '';
    throw new InputError(`the board ${this.spec.name} has no ${what} "${name}"${others}`);
  }

  private warnOnce(key: string, message: string): void {
    if (this.reported.has(key) || !this.machine.canWarn) return;
    this.reported.add(key);
    this.machine.warn(message);
  }

  /** Once for each instruction, so that a loop over memory does not bury other warnings. */
  private warnOnceHere(message: string): void {
    this.warnOnce(hex(this.machine.core.instructionAddress), message);
  }

  private tolerateUnmapped(): void {
    const { memory } = this.machine;
    const fault = memory.unmapped;
    memory.unmapped = (address, size, kind) => {
      if (kind === 'fetch') return fault(address, size, kind);
      if (kind === 'read') this.bus.spins.noteRead(address);
      this.warnOnceHere(`a ${kind} at ${hex(address)}, where the board has nothing`);
      return 2 ** (8 * size) - 1;
    };
  }
}
