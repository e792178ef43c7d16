// The ports of a device, as its type declares them and as the device uses them. A board joins them with wires.
import type { InterruptLine } from './interrupts.ts';

/** Names an interface that one device offers to others, such as a bus or a source of clocks. */
export interface LinkType<T> {
  readonly name: string;
  /** Never set: it only carries the type. */
  readonly offers?: T;
}

export type PortType = 'level' | 'pulse' | 'interrupt' | LinkType<unknown>;

export type PortSpec = ({ input: PortType; isRequired?: boolean } | { output: PortType }) & {
  about: string;
  /** Makes it a row of ports, whose names end in 0, 1 and so on. */
  count?: number;
};

export type PortTable = Record<string, PortSpec>;

/** A level follows from its device's state, so a snapshot needs nothing more. It is low while the chip is reset. */
export interface LevelOutput {
  /** Says how to work the level out. Call it once, while the device is being created. */
  follow(isHigh: () => boolean): void;
  /** Call it whenever the level may have changed. */
  update(): void;
}

export interface LevelInput {
  /** False without a wire. */
  readonly isHigh: boolean;
  listen(onChange: (isHigh: boolean) => void): void;
}

export interface PulseOutput {
  pulse(): void;
}

/** It takes any number of wires. */
export interface PulseInput {
  listen(onPulse: () => void): void;
}

export interface InterruptOutput {
  /** As `context.interrupt`, but wires can lead the request to a mask or to a DMA channel. */
  request(name: string, vector: number, onTaken?: () => void): InterruptLine;
}

/** It takes any number of wires. */
export interface InterruptInput {
  /** Complete from the first reset on. */
  readonly lines: readonly InterruptLine[];
  /** Hears each time that one of the lines is raised or lowered. */
  listen(onChange: (isRaised: boolean) => void): void;
}

export interface LinkOutput<T> {
  /** Call it once, while the device is being created. */
  offer(target: T): void;
}

export interface LinkInput<T> {
  /** Usable from the first reset on, although its device may not have been reset yet. */
  readonly target: T;
}

type InputOf<Type, Missing> =
  Type extends LinkType<infer T>
    ? LinkInput<T | Missing>
    : { level: LevelInput; pulse: PulseInput; interrupt: InterruptInput }[Type & ('level' | 'pulse' | 'interrupt')];

type OutputOf<Type> =
  Type extends LinkType<infer T>
    ? LinkOutput<T>
    : { level: LevelOutput; pulse: PulseOutput; interrupt: InterruptOutput }[Type & ('level' | 'pulse' | 'interrupt')];

type PortOf<Spec> = Spec extends { input: infer Type }
  ? InputOf<Type, Spec extends { isRequired: true } ? never : undefined>
  : Spec extends { output: infer Type }
    ? OutputOf<Type>
    : never;

/** What a device finds in `context.ports`. A type that declares none knows nothing of it. */
export type Ports<Table> = string extends keyof Table
  ? unknown
  : {
      readonly [Name in keyof Table]: Table[Name] extends { count: number }
        ? PortOf<Table[Name]>[]
        : PortOf<Table[Name]>;
    };
