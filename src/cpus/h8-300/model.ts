/** What tells the members of the family apart. */
export interface Model {
  /** An H8/300H, with 32-bit registers and the instructions that go with them. */
  readonly isExtended: boolean;
  /** 24 in advanced mode. */
  readonly addressBits: 16 | 24;
  /** It has the timing extension's counters. */
  readonly hasDeadlines?: boolean;
}

export const MODELS = {
  'h8-300': { isExtended: false, addressBits: 16 },
  'h8-300-timed': { isExtended: false, addressBits: 16, hasDeadlines: true },
  'h8-300h': { isExtended: true, addressBits: 24 },
  'h8-300h-normal': { isExtended: true, addressBits: 16 },
} satisfies Record<string, Model>;

export type ModelName = keyof typeof MODELS;

/** The size of a vector, and of a return address on the stack. */
export function pointerBytes({ addressBits }: Pick<Model, 'addressBits'>): 2 | 4 {
  return addressBits === 16 ? 2 : 4;
}

/** The given items on an H8/300H, and none on an H8/300. */
export function ifExtended<T>(model: Model, ...items: T[]): T[] {
  return model.isExtended ? items : [];
}
