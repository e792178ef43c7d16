import type { Dependent, Site } from '../code-cache.ts';
import { dispatcher, type Imports, MAX_REGIONS, missingRegion } from './linkage.ts';

/** Where a region is translated from. */
export interface Origin {
  readonly start: Site;
  readonly isFunction: boolean;
  /** How often it has been translated again, to take in code that became hot later. */
  readonly regrowths: number;
}

/** Translated code, in its slot of the table. */
export class Region implements Dependent {
  readonly entries: Site[] = [];
  isLive = true;

  constructor(
    readonly slot: number,
    readonly origin: Origin,
    readonly stepCount: number,
    private readonly linker: Linker,
  ) {}

  discard(): void {
    if (!this.isLive) return;
    this.isLive = false;
    this.linker.imports.table.set(this.slot, this.linker.missing);
    for (const site of this.entries) {
      if (site.entry !== this) continue;
      site.entry = undefined;
      site.heat = 0;
    }
  }
}

/** A table of regions. Slots are never reused: the table keeps its modules alive, so a full one is dropped whole. */
export class Linker {
  readonly imports: Imports;
  readonly missing: WebAssembly.ExportValue;
  readonly dispatch: () => void;
  readonly regions: Region[] = [];

  constructor(memory: WebAssembly.Memory, onTransfer: Imports['onTransfer']) {
    const table = new WebAssembly.Table({ element: 'anyfunc', initial: MAX_REGIONS, maximum: MAX_REGIONS });
    this.imports = { memory, table, onTransfer };
    this.missing = missingRegion(this.imports);
    table.set(0, this.missing);
    this.dispatch = dispatcher(this.imports);
  }
}
