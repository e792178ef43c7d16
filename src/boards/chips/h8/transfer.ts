import type { Services } from '../../core/services.ts';

/** Memory as a transfer controller reaches it. Each access holds up the processor for as long as the bus takes. */
export class TransferBus {
  constructor(private readonly context: Services) {}

  read(address: number, size: 1 | 2): number {
    return this.reaches(address, size) ? this.context.busMaster.loadPhysical(address & -size, size) : 0xffff;
  }

  write(address: number, size: 1 | 2, value: number): void {
    if (this.reaches(address, size)) this.context.busMaster.storePhysical(address & -size, size, value);
  }

  private reaches(address: number, size: 1 | 2): boolean {
    const { memoryMap, processor, name } = this.context;
    const { width, states, waits } = memoryMap.timings[memoryMap.busClassAt(address)];
    processor.core.addCycles((states + waits) * (width === 8 ? size : 1));
    if (memoryMap.map.areaAt(address)) return true;
    this.context.warn(`${name} makes a transfer where the board has nothing`);
    return false;
  }
}
