// A NOR flash on the bus. Its cells are a `rom` area, so they are as fast as any memory, and history keeps them.
import type { Area, DeviceWindow } from '../../../engine/address-map.ts';
import { InputError } from '../../../errors.ts';
import type { AccessSize } from '../../../isa/core.ts';
import { hex } from '../../../text/hex.ts';
import type { Device } from '../../core/device.ts';
import { type OptionValues, option } from '../../core/options.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import type { FlashView } from '../../io/flash.ts';
import { FlashCommands, readingArray } from './flash-commands.ts';

const SMALLEST_SECTOR = 2048;

const OPTIONS = {
  byteWide: option.withDefault(option.boolean('Its bus has 8 bits, not 16'), false),
  sectorSize: option.withDefault(option.integer('The bytes in a sector', SMALLEST_SECTOR, 2 ** 23), 0x10000),
  bootSectors: option.withDefault(
    option.choice('Where one sector is split in four', ['none', 'bottom', 'top']),
    'none',
  ),
  manufacturerId: option.withDefault(option.integer("Its maker's code; by default AMD's", 0, 0xffff), 1),
  deviceId: option.withDefault(option.integer("Its own code; by default the Am29LV641D's", 0, 0xffff), 0x22d7),
  programMicroseconds: option.withDefault(option.number('The time to program a word', 0, 1e6), 11),
  eraseMilliseconds: option.withDefault(option.number('The time to erase a sector', 0, 1e6), 100),
  optional: option.withDefault(option.boolean('Without a suitable rom area it is absent, and no error'), false),
};

class NorFlash implements Device {
  readonly registers = [];
  private readonly chip: FlashCommands;
  private readonly wordBytes: number;
  private readonly isBigEndian: boolean;
  /** One for each place where the area shows. They are in the map only while reads do not give the cells. */
  private readonly windows: DeviceWindow[];
  private isCovered = false;

  constructor(
    private readonly context: Services,
    private readonly area: Area,
    options: OptionValues<typeof OPTIONS>,
  ) {
    const { memoryMap, processor } = context;
    const { storage, storageSize: size } = area;
    this.wordBytes = options.byteWide ? 1 : 2;
    this.isBigEndian = processor.cpu.encoding.bigEndian;
    const shape = { ...options, size, width: 8 * this.wordBytes, sectorSize: Math.min(options.sectorSize, size) };
    const lanes = Array.from({ length: this.wordBytes }, (_, lane) => this.shift(lane, this.wordBytes));
    this.chip = new FlashCommands(context, shape, {
      read: (offset) =>
        lanes.reduce((word, shift, lane) => word | (memoryMap.ram[storage + offset + lane] << shift), 0),
      write: (offset, word) =>
        memoryMap.writeStorage(
          storage + offset,
          Uint8Array.from(lanes, (shift) => word >> shift),
        ),
      erase: (start, end) => memoryMap.writeStorage(storage + start, new Uint8Array(end - start).fill(0xff)),
      modeChanged: () => this.restored(),
    });
    const { romWritten, map } = memoryMap;
    const places = [...map.areas, ...map.repeats].filter((each) => each.storage === storage && each.storageSize > 0);
    this.windows = places.map((place) => this.windowOver(place, romWritten));
    memoryMap.romWritten = (address, bytes, value) => {
      const window = this.windows.find(({ start, size }) => address >= start && address - start < size);
      if (window) window.write(address, bytes as AccessSize, value);
      else romWritten(address, bytes, value);
    };
  }

  get state() {
    return this.chip.state;
  }

  set state(state) {
    this.chip.state = state;
  }

  reset(): void {
    this.state = readingArray();
    this.restored();
  }

  restored(): void {
    if (this.isCovered !== this.chip.showsArray) return;
    this.isCovered = !this.isCovered;
    for (const window of this.windows) this.context.memoryMap[this.isCovered ? 'cover' : 'uncover'](window);
  }

  view(): FlashView {
    return { kind: 'flash', address: this.area.start, size: this.area.storageSize, isBusy: this.chip.isBusy };
  }

  /** How far up a number of `size` bytes the one at `index` lies. */
  private shift(index: number, size: number): number {
    return 8 * (this.isBigEndian ? size - 1 - index : index);
  }

  private windowOver({ start, size }: Area, ignored: Services['memoryMap']['romWritten']): DeviceWindow {
    const { memoryMap } = this.context;
    const { storage, storageSize } = this.area;
    const offsetOf = (address: number) => (address - start) % storageSize;
    return {
      start,
      size,
      isDataOnly: true,
      read: (address, bytes) => this.read(offsetOf(address), bytes),
      write: (address, bytes, value) => {
        if (!this.write(offsetOf(address), bytes, value)) ignored(address, bytes, value);
      },
      peek: (address) => memoryMap.ram[storage + offsetOf(address)],
      poke: (address, byte) => memoryMap.writeStorage(storage + offsetOf(address), Uint8Array.of(byte)),
    };
  }

  /** An access is one bus cycle for each word that it touches. */
  private read(start: number, size: number): number {
    let [value, word] = [0, 0];
    for (let index = 0; index < size; index++) {
      const offset = (start + index) % this.area.storageSize;
      const lane = offset % this.wordBytes;
      if (index === 0 || lane === 0) word = this.chip.read(offset - lane);
      value |= ((word >> this.shift(lane, this.wordBytes)) & 0xff) << this.shift(index, size);
    }
    return value;
  }

  /** The half of a word that is not written is all ones. */
  private write(start: number, size: number, value: number): boolean {
    const { chip, wordBytes } = this;
    const wasBusy = chip.isBusy;
    let [isMeant, zeros] = [true, 0];
    for (let index = 0; index < size; index++) {
      const offset = (start + index) % this.area.storageSize;
      const lane = offset % wordBytes;
      zeros |= ((~value >>> this.shift(index, size)) & 0xff) << this.shift(lane, wordBytes);
      if (lane < wordBytes - 1 && index < size - 1) continue;
      if (!chip.write(offset - lane, ~zeros & 0xffff)) isMeant = false;
      zeros = 0;
    }
    if (chip.isBusy && !wasBusy) this.checkWhereCodeRuns();
    return isMeant;
  }

  private checkWhereCodeRuns(): void {
    const { memoryMap, processor, name } = this.context;
    const address = processor.core.instructionAddress * processor.cpu.encoding.bytesPerAddress;
    const offset = memoryMap.storageAt(address, true) - this.area.storage;
    if (offset >= 0 && offset < this.area.storageSize)
      this.context.warn(`code runs from ${name} while that is busy; a real chip would fetch its status bits`);
  }
}

const isPowerOfTwo = (value: number) => Number.isInteger(Math.log2(value));

export const norFlash = defineBuiltIn({
  summary: "Makes the rom area at its address a NOR flash, with CFI and AMD's commands",
  options: OPTIONS,
  create(context, options) {
    const { name, address, memoryMap } = context;
    if (!isPowerOfTwo(options.sectorSize)) throw new InputError(`the sectorSize of ${name} must be a power of two`);
    const area = memoryMap.map.areas.find(({ start, kind }) => start === address && kind === 'rom');
    if (area && isPowerOfTwo(area.storageSize) && area.storageSize >= SMALLEST_SECTOR)
      return new NorFlash(context, area, options);
    if (options.optional) return { state: readingArray(), registers: [], reset() {} };
    throw new InputError(
      `${name} needs a rom area that starts at ${hex(address)}, whose size is a power of two from 2K`,
    );
  },
});
