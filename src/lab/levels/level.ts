import { InputError } from '../../errors.ts';
import { KIND_MASK, READ, SIZE_SHIFT, WRITE } from '../../trace/references.ts';
import { joinHalves } from '../blocks.ts';
import { type Environment, Hardware } from '../hardware.ts';
import type { PageTable } from '../page-table.ts';
import { specError } from '../spec.ts';
import { type RowReader, type Rows, singleRow } from '../streams/rows.ts';
import { shiftOf } from '../streams/streams.ts';
import type { Link } from './chain.ts';
import type { LevelModel } from './model.ts';
import type { Parts } from './parts.ts';
import { PHYSICAL, physicalLow, physicalSpace } from './physical.ts';
import { BACKGROUND, type CacheAction, type Place, type Port } from './port.ts';

/** The reference that the levels of one design are serving. */
export interface Cause {
  /** Its place in the slice. */
  reference: number;
  /** Its task and region, as `Parts` numbers them. */
  part: number;
}

/**
 * One copy of one level. It takes requests, and makes its own of the next level. A design knows nothing of this: it
 * is given one row at a time, so any miss that it counts is a miss of that row.
 */
export class Level implements Port {
  readonly hardware: Hardware;
  readonly model: LevelModel;
  readonly shift: number;
  readonly needsRegions: boolean;
  /** By kind: the requests taken, one for each block. */
  readonly lookups = new Float64Array(3);
  /** Those that the processor waited for. */
  awaited = 0;
  parts?: Parts;
  /** Set in a level that is indexed by physical address: the offset bits of the smallest page. */
  frameShift = 0;
  private next?: Level;
  private readonly row: Rows;
  private readonly pageTable: PageTable;
  private background = 0;

  constructor(
    private readonly link: Link,
    private readonly environment: Environment,
    private readonly cause: Cause,
  ) {
    const { design, spec, values } = link;
    this.hardware = new Hardware(environment);
    try {
      this.model = design.build(values, this.hardware);
      this.shift = shiftOf(this.model.stream);
    } catch (error) {
      throw error instanceof InputError ? specError(spec, design.parameters, error.message) : error;
    }
    const { regions, fold } = this.model.stream;
    this.needsRegions = regions === true || fold === 'regions';
    this.hardware.pageShift = this.shift;
    this.row = singleRow(this.shift, environment.workspace.slice);
    this.pageTable = environment.pages.table(this.shift);
  }

  get missCount(): number {
    const { misses } = this.hardware;
    return misses[0] + misses[1] + misses[2];
  }

  leadTo(next: Level): void {
    this.next = next;
    this.hardware.outlet = { missed: (kind) => this.missed(kind), request: next.request.bind(next) };
  }

  request(access: number, low: number, high: number, space: number): void {
    const room = (1 << this.shift) - (low & ((1 << this.shift) - 1));
    if (access >>> SIZE_SHIFT <= room) this.lookUp(access, low, high, space);
    else this.requestEach(access, low, high, space);
  }

  private missed(kind: number): void {
    const { row, shift, next } = this;
    if (!next) return;
    const low = row.low[0] << shift;
    const high = (row.high[0] << shift) | (row.low[0] >>> (32 - shift));
    if (this.link.role === 'cache') {
      const flags = (kind === WRITE ? READ : kind) | this.background;
      return void next.request(flags | (1 << (shift + SIZE_SHIFT)), low, high, row.space);
    }
    if (next.link.role === 'walker') next.hardware.pageShift = this.hardware.pageShift;
    next.request(kind | (1 << SIZE_SHIFT), low, high, row.space);
  }

  /** Says whether any of its caches held the line. */
  maintain(action: CacheAction, place?: Place): boolean {
    let own = place;
    if (place && this.frameShift > 0) {
      const { low, high, space } = place;
      const pageShift = this.pageShiftAt(low, high);
      own = { low: physicalLow(low, high, space, pageShift), high, space: physicalSpace(space, pageShift) };
    }
    let wasHeld = false;
    for (const cache of this.hardware.caches) wasHeld = cache.maintain(action, own) || wasHeld;
    return wasHeld;
  }

  /** Reads a stream's rows for the model, in such a way that its misses can be passed on. */
  reader(): RowReader {
    const { model, row, cause } = this;
    return {
      holds: model.lookup ? undefined : model.holds?.bind(model),
      run: (rows) => {
        row.space = rows.space;
        for (let at = 0; at < rows.length; at++) {
          row.reference[0] = cause.reference = rows.reference[at];
          row.low[0] = rows.low[at];
          row.high[0] = rows.high[at];
          row.frame[0] = rows.frame[at];
          row.kind[0] = rows.kind[at];
          row.region[0] = rows.region[at];
          row.count[0] = rows.count[at];
          row.writes[0] = rows.writes[at];
          this.runRow();
        }
      },
    };
  }

  private requestEach(access: number, firstLow: number, firstHigh: number, space: number): void {
    const blockBytes = 1 << this.shift;
    let [low, high] = [firstLow | 0, firstHigh | 0];
    for (let left = access >>> SIZE_SHIFT; left > 0; ) {
      const size = Math.min(left, blockBytes - (low & (blockBytes - 1)));
      this.lookUp((access & ((1 << SIZE_SHIFT) - 1)) | (size << SIZE_SHIFT), low, high, space);
      left -= size;
      low = (low + size) | 0;
      if (low === 0) high = (high + 1) | 0;
    }
  }

  private lookUp(access: number, low: number, high: number, space: number): void {
    const { parts } = this;
    const before = parts ? this.missCount : 0;
    this.lookups[access & KIND_MASK]++;
    if ((access & BACKGROUND) === 0) this.awaited++;
    if (this.frameShift === 0 || space & PHYSICAL) this.serve(access, low, high, space);
    else {
      const pageShift = this.pageShiftAt(low, high);
      this.serve(access, physicalLow(low, high, space, pageShift), high, physicalSpace(space, pageShift));
    }
    parts?.add(this.cause.part, access & KIND_MASK, this.missCount - before);
  }

  private pageShiftAt(low: number, high: number): number {
    const { pages } = this.environment;
    return pages.isMixed ? Math.max(this.frameShift, pages.shiftAt(joinHalves(low, high))) : this.frameShift;
  }

  private serve(access: number, low: number, high: number, space: number): void {
    const { model, row, shift } = this;
    if (model.request) return void model.request(access, low, high, space);
    this.background = access & BACKGROUND;
    row.space = space;
    row.reference[0] = this.cause.reference;
    row.low[0] = (low >>> shift) | (high << (32 - shift));
    row.high[0] = high >>> shift;
    row.frame[0] = this.pageTable.frame(row.low[0], row.high[0]);
    row.kind[0] = access & KIND_MASK;
    row.writes[0] = (access & WRITE) >> 1;
    if (this.needsRegions) this.environment.regions.classify(row);
    this.runRow();
  }

  private runRow(): void {
    const { model, row } = this;
    if (model.lookup) model.lookup(row, 0);
    else model.run(row);
  }
}
