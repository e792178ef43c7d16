import type { Alarm } from '../../engine/clock.ts';
import { type Engine, Machine } from '../../engine/machine.ts';
import { InputError } from '../../errors.ts';
import type { Cpu } from '../../isa/cpu.ts';
import { hex } from '../../text/hex.ts';
import { Pins } from '../io/pins.ts';
import { SerialPort } from '../io/serial.ts';
import type { Device, DeviceContext, DeviceType } from './device.ts';
import { type InterruptLine, Interrupts } from './interrupts.ts';
import type { BoardInput, BoardOutput, TimedInput } from './messages.ts';
import { type NamedRegister, RegisterBus } from './register-bus.ts';
import type { BoardSpec, DeviceSpec } from './spec.ts';

export type BoardListener = (output: BoardOutput) => void;

/** A fault in one entry of a board's `devices`. */
export class DeviceError extends InputError {
  constructor(
    readonly device: string,
    message: string,
  ) {
    super(message);
  }
}

/** A machine with its devices. All input goes through `input`, and all output to the listeners. */
export class Board {
  readonly machine: Machine;
  readonly devices = new Map<string, Device>();
  private readonly bus: RegisterBus;
  private readonly interrupts: Interrupts;
  private readonly pins: Pins;
  private readonly ports = new Map<string, SerialPort>();
  private readonly deviceAlarms: Alarm[] = [];
  private readonly resetAlarm: Alarm;
  private readonly scriptAlarm: Alarm;
  private readonly own = { state: { resetCause: '', scriptPosition: 0 } };
  private readonly reported = new Set<string>();
  private listeners: BoardListener[] = [];
  private script: readonly TimedInput[] = [];
  private ringingAt?: number = undefined;

  /** `types` has the type of each device in `spec`. */
  constructor(
    readonly spec: BoardSpec,
    cpu: Cpu,
    types: ReadonlyMap<string, DeviceType>,
    engine?: Engine,
  ) {
    const machine = new Machine({ cpu, areas: spec.memory, engine });
    this.machine = machine;
    this.bus = new RegisterBus(machine, spec.registers);
    this.pins = new Pins((name, level) => this.emit({ type: 'pin', cycle: this.now, name, level }));
    this.interrupts = new Interrupts(machine, ({ name, vector }, change) =>
      this.emit({ type: 'interrupt', cycle: this.now, name, vector, change }),
    );
    this.resetAlarm = machine.clock.alarm(() => this.reset(this.own.state.resetCause));
    this.scriptAlarm = this.alarm(() => this.playScript());
    machine.parts.set('board', this.own).set('bus', this.bus).set('pins', this.pins).set('interrupts', this.interrupts);
    machine.events.signal.add((name, value) => {
      for (const device of this.devices.values()) device.signal?.(name, value);
    });
    machine.memory.romWritten = (address) => this.warnOnceHere(`a write to ROM at ${hex(address)} is ignored`);
    if (spec.unmapped === 'warn') this.tolerateUnmapped();
    for (const entry of spec.devices ?? []) this.addDevice(entry, types.get(entry.type) as DeviceType);
    this.bus.attach();
    for (const device of this.devices.values()) device.reset(true);
  }

  get registers(): NamedRegister[] {
    return this.bus.registers;
  }

  get serialPorts(): string[] {
    return [...this.ports.keys()];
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

  private get now(): number {
    return this.ringingAt ?? this.machine.clock.now;
  }

  private emit(output: BoardOutput): void {
    for (const listener of this.listeners) listener(output);
  }

  private alarm(ring: (due: number) => void): Alarm {
    return this.machine.clock.alarm((due) => {
      this.ringingAt = due;
      try {
        ring(due);
      } finally {
        this.ringingAt = undefined;
      }
    });
  }

  private playScript(): void {
    const { script, own } = this;
    while (script[own.state.scriptPosition]?.cycle <= this.now) this.input(script[own.state.scriptPosition++].input);
    this.scriptAlarm.set(script[own.state.scriptPosition]?.cycle ?? Infinity);
  }

  private pullResetPin(): void {
    if (![...this.devices.values()].some((device) => device.ignoresReset?.())) this.reset('the reset pin');
  }

  private reset(cause: string): void {
    this.emit({ type: 'reset', cycle: this.now, cause });
    for (const alarm of this.deviceAlarms) alarm.cancel();
    for (const line of this.interrupts.lines) line.set(false);
    this.bus.state.unmodelled = {};
    for (const device of this.devices.values()) device.reset(false);
    this.machine.reset();
  }

  private port(name = this.console): SerialPort {
    return this.ports.get(name ?? '') ?? this.refuse('serial port', name ?? 'console', this.serialPorts);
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
      this.warnOnceHere(`a ${kind} at ${hex(address)}, where the board has nothing`);
      return 2 ** (8 * size) - 1;
    };
  }

  private addDevice(entry: DeviceSpec, type: DeviceType): void {
    const { name, address = 0 } = entry;
    const options = Object.entries(type.options).map(([key, { fallback }]) => [key, entry[key] ?? fallback]);
    try {
      const device = type.create(this.contextFor(name, address), Object.fromEntries(options));
      this.devices.set(name, device);
      this.machine.parts.set(`device ${name}`, device);
      for (const register of device.registers) this.bus.add(name, address, register);
    } catch (error) {
      throw error instanceof InputError ? new DeviceError(name, error.message) : error;
    }
  }

  private contextFor(name: string, address: number): DeviceContext {
    const { machine, interrupts, pins } = this;
    const now = () => this.now;
    return {
      name,
      address,
      machine,
      clockHz: this.spec.clock,
      get now() {
        return now();
      },
      alarm: (ring) => {
        const alarm = this.alarm(ring);
        this.deviceAlarms.push(alarm);
        return alarm;
      },
      interrupt: (line, vector, onTaken) => interrupts.add(line, vector, onTaken),
      controlInterrupts: (controller) => {
        interrupts.controller = controller;
        return () => interrupts.update();
      },
      pin: (pin, options) => pins.connect(pin, options),
      analogue: (channel, onChange) => pins.connectAnalogue(channel, onChange),
      serial: (onInput, port = name) => {
        const line = new SerialPort((byte) => this.emit({ type: 'serial', cycle: now(), port, byte }), onInput);
        this.ports.set(port, line);
        machine.parts.set(`serial ${port}`, line);
        return line;
      },
      emit: (data) => this.emit({ type: 'device', cycle: now(), name, data }),
      device: (other) => this.devices.get(other),
      moveRegisters: (distance) => this.bus.move(distance),
      resetChip: (cause) => {
        this.own.state.resetCause = cause;
        this.resetAlarm.set(now());
        this.warnOnce(`reset ${cause}`, `${cause} resets the chip`);
      },
      unmodelled: (what) => this.warnOnce(`${name} ${what}`, `${name}: ${what} is not modelled`),
    };
  }
}
