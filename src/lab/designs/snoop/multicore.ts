import { InputError } from '../../../errors.ts';
import { FETCH, WRITE } from '../../../trace/references.ts';
import { ABSENT, AssociativeArray } from '../../arrays/associative.ts';
import { cacheShape } from '../../arrays/cache.ts';
import type { Model } from '../../design.ts';
import { checkGeometry, type Hardware } from '../../hardware.ts';
import type { Counter } from '../../ledger.ts';
import type { Values } from '../../spec.ts';
import type { Rows, StreamRequest } from '../../streams/rows.ts';
import type { MULTICORE } from './parameters.ts';
import { EXCLUSIVE, INVALID, type Line, MODIFIED, PROBED, type Request, SHARED, type SnoopFilter } from './protocol.ts';

const STATE = 3;
/** Beside the state: the filter was not told of this line. */
const UNTRACKED = 4;
const L2_WAYS = 16;
const CACHES = ['icache', 'dcache'] as const;
type CacheName = (typeof CACHES)[number];

/**
 * Private caches kept coherent by MESI. The states are always those of a machine that probes everything: a filter
 * only decides which probes are counted, and one that it holds back though it would have changed a state is a violation.
 */
export class Multicore implements Model {
  readonly stream: StreamRequest;
  /** The probes sent, and those of them that found something to do. */
  readonly sent = { icache: 0, dcache: 0, buffers: 0 };
  readonly needed = { icache: 0, dcache: 0 };
  /** The probes caused by evictions from the shared cache, which are among those sent. */
  readonly sentForEvictions = { dcache: 0, buffers: 0 };
  private readonly caches: Record<CacheName, AssociativeArray[]>;
  /** One for each socket. */
  private readonly shared: AssociativeArray[];
  private accesses = 0;
  private migrations = 0;
  private readonly use = { icache: { reads: 0, stores: 0, misses: 0 }, dcache: { reads: 0, stores: 0, misses: 0 } };
  private readonly cores = new Map<number, number>();
  private thread = -1;
  private core = 0;
  private readonly line: Line = { low: 0, high: 0, space: 0 };
  private readonly waiting: Counter;

  constructor(
    private readonly values: Values<typeof MULTICORE>,
    private readonly hardware: Hardware,
    private readonly filter: SnoopFilter = {},
    regions = false,
  ) {
    const { cores, size, ways, line: lineBytes } = values;
    if (size % lineBytes !== 0) throw new InputError(`${size} bytes are not whole lines`);
    const geometry = { entries: size / lineBytes, ways };
    checkGeometry({ name: 'a cache', ...geometry });
    checkGeometry({ name: "the cores' data caches", entries: geometry.entries * cores });
    const arrays = () => Array.from({ length: cores }, () => new AssociativeArray(geometry));
    this.caches = { icache: arrays(), dcache: arrays() };
    if (cores % values.sockets !== 0)
      throw new InputError(`${cores} cores cannot be divided among ${values.sockets} sockets`);
    const sharedGeometry = { entries: Math.min(values.l2 / lineBytes, 2 ** 20), ways: L2_WAYS };
    this.shared = Array.from({ length: values.sockets }, () => new AssociativeArray(sharedGeometry));
    if (values.sockets > 1) hardware.details.socketProbes = 0;
    if (values.migrate > 0) Object.assign(hardware.details, { migrations: 0, eagerWriteBacks: 0 });
    this.stream = { blockBytes: lineBytes, fold: values.migrate > 0 ? 'none' : 'fetches', regions };
    this.waiting = hardware.stall('probes', 'data');
    hardware.listen({
      warmedUp: () => {
        for (const probes of [this.sent, this.needed, this.sentForEvictions])
          Object.assign(probes, Object.fromEntries(Object.keys(probes).map((unit) => [unit, 0])));
      },
    });
    for (const name of CACHES) {
      hardware.structure({
        counts: (addressBits) => {
          const { reads, stores, misses } = this.use[name];
          const [side, shape] = [
            name === 'icache' ? 'fetch' : 'data',
            cacheShape(geometry, lineBytes, addressBits),
          ] as const;
          const tagProbes = stores + this.sent[name];
          return { name, side, shape, copies: cores, lookups: reads, tagProbes, misses, writes: stores + misses };
        },
      });
    }
  }

  run(rows: Rows): void {
    for (let row = 0; row < rows.length; row++) this.access(rows, row);
  }

  access(rows: Rows, row: number): void {
    const { line } = this;
    const kind = rows.kind[row];
    if (kind !== FETCH && this.values.migrate > 0 && this.accesses++ === this.values.migrate) this.migrate();
    if (rows.thread(row) !== this.thread) this.enter(rows.thread(row));
    line.low = rows.low[row];
    line.high = rows.high[row];
    line.space = rows.space;
    const name = kind === FETCH ? 'icache' : 'dcache';
    const cache = this.caches[name][this.core];
    const slot = cache.find(line.low, line.high, line.space);
    if (kind === WRITE) {
      this.use.dcache.stores++;
      this.probe('store', this.core, 'icache', true, rows, row);
    } else this.use[name].reads += rows.count[row];
    if (slot === ABSENT) return void this.miss(name, rows, row);
    cache.touch(slot);
    if (kind !== WRITE) return;
    if ((cache.value(slot) & STATE) === SHARED) this.broadcast('own', rows, row);
    this.change(this.core, name, slot, MODIFIED);
  }

  finish(): void {
    const { sent, needed, hardware } = this;
    this.waiting.count = sent.dcache * this.values['probe-cycles'];
    Object.assign(hardware.details, {
      threads: this.cores.size,
      icacheProbes: sent.icache,
      dcacheProbes: sent.dcache,
      bufferProbes: sent.buffers,
      neededProbes: needed.icache + needed.dcache,
    });
    if (this.cores.size === 1)
      hardware.notes.add('the input has one thread; --interleave cores runs several inputs side by side.');
  }

  private enter(thread: number): void {
    this.thread = thread;
    const first = this.cores.get(thread) ?? this.cores.size % this.values.cores;
    this.cores.set(thread, first);
    this.core = (first + this.migrations) % this.values.cores;
  }

  /** Clean lines go too, or a store that sends no probes would leave them stale. */
  private migrate(): void {
    const { details, traffic } = this.hardware;
    const before = traffic.writeBacks;
    this.accesses = 1;
    this.thread = -1;
    this.migrations++;
    details.migrations++;
    if (!this.values.eager) return;
    for (const name of CACHES) {
      for (const [core, cache] of this.caches[name].entries()) {
        const slots: number[] = [];
        cache.eachOldestFirst((slot) => slots.push(slot));
        for (const slot of slots) this.change(core, name, slot, INVALID);
      }
    }
    details.eagerWriteBacks += traffic.writeBacks - before;
  }

  private socketOf(core: number): number {
    return Math.floor((core * this.values.sockets) / this.values.cores);
  }

  private miss(name: CacheName, rows: Rows, row: number): void {
    const { line, core, filter } = this;
    const kind = rows.kind[row];
    const cache = this.caches[name][core];
    this.use[name].misses++;
    this.hardware.lineFill(kind);
    const isShared = this.broadcast(kind === FETCH ? 'fetch' : kind === WRITE ? 'own' : 'read', rows, row);
    const slot = cache.victim(line.low, line.high);
    if (cache.isValid(slot)) this.change(core, name, slot, INVALID);
    cache.put(slot, line.low, line.high, line.space, filter.tracks?.(rows, row) === false ? UNTRACKED : INVALID);
    this.change(core, name, slot, kind === WRITE ? MODIFIED : kind === FETCH || isShared ? SHARED : EXCLUSIVE);
    this.fillShared(rows, row);
  }

  /** Says whether another core still holds the line. */
  private broadcast(request: Request, rows: Rows, row: number): boolean {
    const { line } = this;
    const isPrivate = request !== 'evict' && this.filter.isPrivate?.(request, this.core, rows, row);
    const { sockets } = this.values;
    if (sockets > 1 && request !== 'evict' && !isPrivate) this.hardware.details.socketProbes += sockets - 1;
    let isShared = false;
    for (let core = 0; core < this.values.cores; core++) {
      if (request === 'evict' && this.socketOf(core) !== this.socketOf(this.core)) continue;
      const isSelf = core === this.core;
      let isSent = false;
      for (const unit of isSelf ? PROBED[request].self : PROBED[request].others) {
        if (unit === 'icache' || unit === 'dcache') {
          isSent = this.probe(request, core, unit, isSelf || !isPrivate, rows, row);
          isShared ||= this.caches[unit][core].find(line.low, line.high, line.space) !== ABSENT;
        } else if (isSent) this.sent.buffers++;
      }
    }
    return isShared;
  }

  /** Says whether the probe was sent. */
  private probe(request: Request, core: number, name: CacheName, isHeard: boolean, rows: Rows, row: number): boolean {
    const { line } = this;
    const cache = this.caches[name][core];
    const isSent = isHeard && this.filter.admits?.(request, core, name, line) !== false;
    if (isSent) this.sent[name]++;
    const slot = request === 'evict' ? ABSENT : cache.find(line.low, line.high, line.space);
    if (slot === ABSENT) return isSent;
    const next = request === 'own' || request === 'store' ? INVALID : SHARED;
    // A reader that no core hears would take a shared line as exclusive.
    const isNeeded = (cache.value(slot) & STATE) !== next || (!isHeard && request === 'read' && name === 'dcache');
    if (isNeeded) this.needed[name]++;
    if (isNeeded && !isSent) this.hardware.violations('missed-snoop', name, 1, rows.address(row));
    this.change(core, name, slot, next);
    return isSent;
  }

  private change(core: number, name: CacheName, slot: number, to: number): void {
    const cache = this.caches[name][core];
    const value = cache.value(slot);
    const from = value & STATE;
    if (from === to) return;
    if (from === MODIFIED) this.hardware.traffic.writeBacks++;
    if (!(value & UNTRACKED)) {
      this.filter.changed?.(
        core,
        name,
        { low: cache.low(slot), high: cache.high(slot), space: cache.owner(slot) },
        from,
        to,
      );
    }
    if (to === INVALID) cache.invalidate(slot);
    else cache.setValue(slot, (value & UNTRACKED) | to);
  }

  /** The shared cache is not inclusive, so the probes of its evictions change nothing. */
  private fillShared(rows: Rows, row: number): void {
    const { line, sent, sentForEvictions } = this;
    const shared = this.shared[this.socketOf(this.core)];
    const { low, high, space } = line;
    const found = shared.find(low, high, space);
    if (found !== ABSENT) return void shared.touch(found);
    const slot = shared.victim(low, high);
    if (shared.isValid(slot)) {
      const { dcache, buffers } = sent;
      Object.assign(line, { low: shared.low(slot), high: shared.high(slot), space: shared.owner(slot) });
      this.broadcast('evict', rows, row);
      sentForEvictions.dcache += sent.dcache - dcache;
      sentForEvictions.buffers += sent.buffers - buffers;
    }
    shared.put(slot, low, high, space, 0);
  }
}
