import type { AccessSize } from '../isa/core.ts';
import type { BusTiming } from '../isa/datapath.ts';

export interface AreaSpec {
  name: string;
  start: number;
  size: number;
  /** `io` has no storage: it gives a timing to the devices in it. */
  kind: 'ram' | 'rom' | 'io';
  /** By default, the processor's default bus. */
  timing?: BusTiming;
  /** Shows the storage of this earlier area, repeated if it is smaller. */
  mirrorOf?: string;
  /** The bytes at power-up; 0 by default. */
  fill?: number;
}

export interface Area extends AreaSpec {
  /** Its storage, as an offset into RAM and a length. */
  storage: number;
  storageSize: number;
}

/** Registers that answer in place of memory. Addresses are physical, and an access may be wider than one register. */
export interface DeviceWindow {
  readonly start: number;
  readonly size: number;
  /** Fetches pass it by, and reach what lies beneath. */
  readonly isDataOnly?: boolean;
  /** An access that starts in it and runs past its end is wholly its own. */
  readonly takesOverrun?: boolean;
  /** Makes it plain storage from this offset in RAM. Then `read` and `write` are not called. */
  readonly storage?: number;
  read(address: number, size: AccessSize): number;
  write(address: number, size: AccessSize, value: number): void;
  /**
   * The cycle before which reading here gives what it gives now, and does nothing that one read would not, unless an
   * event comes or the program writes to a device. It lets a polling loop be skipped.
   */
  steadyUntil?(address: number, size: AccessSize): number;
  /** One byte for a debugger, without side effects. */
  peek?(address: number): number;
  /** One byte from a debugger or a loader. */
  poke?(address: number, value: number): void;
}

const STORAGE_ALIGNMENT = 4096;

/** What lies at each physical address. Windows lie over areas, and the latest window on top. */
export class AddressMap {
  readonly areas: Area[] = [];
  /** Where areas show again beyond their ends, since the chip decodes only some of an address. */
  readonly repeats: Area[] = [];
  readonly windows: DeviceWindow[] = [];
  readonly storageBytes: number;

  constructor(specs: readonly AreaSpec[]) {
    let used = 0;
    for (const spec of specs) {
      const original = this.areas.find(({ name }) => name === spec.mirrorOf);
      if (spec.mirrorOf !== undefined && !original) throw new Error(`${spec.name} mirrors no earlier area`);
      const ownSize = original || spec.kind === 'io' ? 0 : spec.size;
      const { name, start, size, kind, timing, mirrorOf, fill } = spec;
      const [storage, storageSize] = [original?.storage ?? used, original?.storageSize ?? ownSize];
      // Spelled out, so that all areas have one layout and a search of them is quick.
      this.areas.push({ name, start, size, kind, timing, mirrorOf, fill, storage, storageSize });
      used += Math.ceil(ownSize / STORAGE_ALIGNMENT) * STORAGE_ALIGNMENT;
    }
    this.storageBytes = used;
  }

  /** Takes an area out of the map, for a device that shows its storage through a window that can move. */
  lift(name: string): Area | undefined {
    const index = this.areas.findIndex((area) => area.name === name);
    return index < 0 ? undefined : this.areas.splice(index, 1)[0];
  }

  areaAt(address: number): Area | undefined {
    const { areas } = this;
    for (let index = 0; index < areas.length; index++) {
      const area = areas[index];
      if (address >= area.start && address - area.start < area.size) return area;
    }
    return this.repeats.find(({ start, size }) => address >= start && address - start < size);
  }

  /** The topmost window that overlaps a range. */
  windowIn(address: number, size: number, isFetch = false): DeviceWindow | undefined {
    for (let index = this.windows.length - 1; index >= 0; index--) {
      const window = this.windows[index];
      if (isFetch && window.isDataOnly) continue;
      if (address < window.start + window.size && address + size > window.start) return window;
    }
    return undefined;
  }

  /** The device that answers for all of a range, if one does. */
  deviceAt(address: number, size: number, isFetch = false): DeviceWindow | undefined {
    const window = this.windowIn(address, size, isFetch);
    if (!window || window.storage !== undefined) return undefined;
    const fits = window.takesOverrun || address + size <= window.start + window.size;
    return address >= window.start && fits ? window : undefined;
  }

  /** The offset in RAM of a range that is all plain storage, or -1. */
  storageOf(address: number, size: number, forWriting = false, isFetch = false): number {
    const window = this.windowIn(address, size, isFetch);
    if (window) {
      const isInside = address >= window.start && address + size <= window.start + window.size;
      return isInside && window.storage !== undefined ? window.storage + address - window.start : -1;
    }
    const area = this.areaAt(address);
    if (!area || area.storageSize === 0 || (forWriting && area.kind !== 'ram')) return -1;
    const distance = address - area.start;
    const offset = distance < area.storageSize ? distance : distance % area.storageSize;
    const fits = offset + size <= area.storageSize && address + size <= area.start + area.size;
    return fits ? area.storage + offset : -1;
  }
}
