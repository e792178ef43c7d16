// All that passes between a board and the world, as plain data.

export type BoardInput =
  /** Bytes wait in line until the port takes them. Without `port`, they are for the console. */
  | { type: 'serial'; port?: string; bytes: readonly number[] }
  | { type: 'pin'; name: string; level: number }
  | { type: 'analogue'; name: string; volts: number }
  /** For one device, in a form of its own. */
  | { type: 'device'; name: string; data: unknown }
  | { type: 'reset' };

export interface TimedInput {
  cycle: number;
  input: BoardInput;
}

export type BoardOutput = { cycle: number } & (
  | { type: 'serial'; port: string; byte: number }
  /** The level changed, whichever side drives the pin. */
  | { type: 'pin'; name: string; level: number }
  | { type: 'analogue'; name: string; volts: number }
  | { type: 'interrupt'; name: string; vector: number; change: 'raised' | 'lowered' | 'taken' }
  /** From one device, in a form of its own, such as the segments of a display. */
  | { type: 'device'; name: string; data: unknown }
  | { type: 'reset'; cause: string }
);
