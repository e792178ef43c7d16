/** The mode that the chip's pins select. */
export interface Model {
  /** Maximum mode: an address is a page and a 16-bit offset. */
  readonly hasPages: boolean;
  readonly addressBits: 16 | 24;
}

export const MODELS = {
  'h8-500': { hasPages: false, addressBits: 16 },
  'h8-500-max': { hasPages: true, addressBits: 24 },
} satisfies Record<string, Model>;

export type ModelName = keyof typeof MODELS;
