/** One channel of a WAV or CSV file, as signed 16-bit words. */
export interface Recording {
  samples: Int16Array;
  format: 'wav' | 'csv';
  /** A CSV file has none. */
  rate?: number;
  /** A CSV file held fractions from -1 to 1 rather than words. */
  isFractional?: boolean;
  /** What the user should know about how it was read. */
  notes: string[];
}

export const FULL_SCALE = 32768;

export const wordOfFraction = (fraction: number) =>
  Math.max(-FULL_SCALE, Math.min(FULL_SCALE - 1, Math.round(fraction * FULL_SCALE)));
