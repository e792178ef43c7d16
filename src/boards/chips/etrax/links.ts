// What the parts of the ETRAX 100LX need of each other.
import type { LinkType } from '../../core/ports.ts';

export interface Settings {
  /** Undefined until the program writes it. */
  word(register: 'R_GEN_CONFIG' | 'R_WAITSTATES' | 'R_BUS_CONFIG' | 'R_DRAM_CONFIG'): number | undefined;
  listen(onChange: () => void): void;
  noteSerialBoot(): void;
}

export const SETTINGS: LinkType<Settings> = { name: 'etrax-settings' };

/** A device moves the data at its own pace, and the channel follows the descriptors. */
export interface DmaChannel {
  /** It is running, and R_GEN_CONFIG gives it to this kind of device. */
  serves(user: 'network' | 'serial' | 'memory'): boolean;
  /** The bytes that are left in the present descriptor's buffer. */
  readonly remaining: number;
  /** Takes bytes from the present descriptor, and from no later one. */
  read(most: number): { bytes: Uint8Array; endsPacket: boolean };
  /** Gives how many bytes there was room for. */
  write(bytes: Uint8Array, endsPacket: boolean): number;
  /** Hears each command, and each change of what the channel serves. */
  listen(onChange: (isReset: boolean) => void): void;
}

export const DMA_CHANNEL: LinkType<DmaChannel> = { name: 'etrax-dma-channel' };

export interface Receiver {
  take(): number | undefined;
  listen(onInput: () => void): void;
}

export const RECEIVER: LinkType<Receiver> = { name: 'etrax-receiver' };
