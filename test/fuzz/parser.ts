import { readFileSync } from 'node:fs';
import { InputError } from '../../src/errors.ts';

export interface Parser {
  /** Good inputs, which are mutated. */
  samples: (string | Uint8Array)[];
  /** Reads an input, and uses the result as the product would. */
  read(input: Uint8Array): unknown;
}

export type Parsers = Record<string, () => Parser | Promise<Parser>>;

export const example = (path: string) => readFileSync(`examples/${path}`, 'utf8');
export const textOf = (input: Uint8Array) => new TextDecoder().decode(input);

/** Whether a step took its input. Any error but a refusal is thrown on. */
export async function accepts(step: () => unknown): Promise<boolean> {
  try {
    await step();
    return true;
  } catch (error) {
    if (error instanceof InputError) return false;
    throw error;
  }
}
