import type { ReferenceSink } from './references.ts';

/** A sink that turns references into the bytes of a file. It may reuse the memory of the bytes that it hands over. */
export interface TraceWriter extends ReferenceSink {
  /** Finishes the file, and names whatever the format could not hold. */
  end(): string[];
}
