import type { ClockEvent, Device, IoRegister } from '../../core/device.ts';
import type { Ports, PortTable } from '../../core/ports.ts';
import { defineBuiltIn, type Services } from '../../core/services.ts';
import { Channel, COMMAND, idleChannel } from './dma-channel.ts';
import { DMA_CHANNEL, SETTINGS } from './links.ts';

const CHANNELS = 10;
const FIRST_VECTOR = 0x30;
/** From memory to memory, a burst is read and then written. */
const COPY = { bytes: 32, cycles: 32 } as const;

/** For each pair of channels, the bit of R_GEN_CONFIG where their two fields start, and what a field selects. */
const USERS: [bit: number, users: string[]][] = [
  [0, ['network']],
  [10, ['a parallel port', 'SCSI', 'serial', 'ATA']],
  [14, ['a parallel port', 'SCSI', 'serial', 'an external device']],
  [18, ['no device', 'serial', 'an external device', 'memory']],
  [22, ['USB', 'serial']],
];
const MODELLED = ['network', 'serial', 'memory', 'no device'];

const PORTS = {
  settings: { input: SETTINGS, about: 'R_GEN_CONFIG, which gives channels to devices' },
  channel: { output: DMA_CHANNEL, count: CHANNELS, about: 'The channel, for the device that it serves' },
  descriptor: { output: 'interrupt', count: CHANNELS, about: 'A descriptor that asks for an interrupt is done' },
  packet: { output: 'interrupt', count: CHANNELS, about: 'A packet has ended' },
} as const satisfies PortTable;

const powerUp = () => ({ channels: Array.from({ length: CHANNELS }, idleChannel) });

class Dma implements Device {
  state = powerUp();
  readonly registers: IoRegister[];
  private readonly channels: Channel[];
  private readonly burst: ClockEvent;
  private isListening = false;

  constructor(private readonly context: Services<Ports<typeof PORTS>>) {
    const { ports } = context;
    this.channels = ports.channel.map((port, number) => {
      const channel = new Channel(number, {
        context,
        state: () => this.state.channels[number],
        user: () => this.userOf(number),
        descriptorDone: ports.descriptor[number].request(`dma${number}_descr`, FIRST_VECTOR + number),
        packetDone: ports.packet[number].request(`dma${number}_eop`, FIRST_VECTOR + number),
      });
      port.offer(channel);
      return channel;
    });
    this.burst = context.event('burst', () => this.copy());
    for (const number of [6, 7]) this.channels[number].listen(() => this.planCopy());
    this.registers = [
      ...this.channels.flatMap((channel, number) => this.registersOf(channel, number)),
      { name: 'R_SET_EOP', offset: 0x3c, size: 4, peek: () => 0, write: (bits) => this.endPackets(bits) },
    ];
  }

  reset(): void {
    this.state = powerUp();
    if (!this.isListening)
      this.context.ports.settings.target?.listen(() => {
        for (const channel of this.channels) channel.announce();
      });
    this.isListening = true;
    // A device that was reset first has seen its channel still running.
    for (const channel of this.channels) channel.announce(true);
  }

  private userOf(number: number): string {
    const [bit, users] = USERS[number >> 1];
    const config = this.context.ports.settings.target?.word('R_GEN_CONFIG') ?? 0;
    return users[(config >> (bit + (number & 1) * Math.log2(users.length))) & (users.length - 1)];
  }

  private registersOf(channel: Channel, number: number): IoRegister[] {
    const name = `R_DMA_CH${number}`;
    const [block, control] = [0x100 + 16 * number, 0x1d0 + 4 * number];
    const pointer = (part: string, offset: number, key: 'next' | 'buffer' | 'descriptor' | 'first'): IoRegister => ({
      name: `${name}_${part}`,
      offset,
      size: 4,
      peek: () => channel.state[key],
      write: (address) => void Object.assign(channel.state, { [key]: address }),
    });
    return [
      {
        name: `${name}_HWSW`,
        offset: block,
        size: 4,
        peek: () => (channel.state.moved << 16) | channel.state.length,
        write: (counts) => void Object.assign(channel.state, { moved: counts >>> 16, length: counts & 0xffff }),
      },
      pointer('NEXT', block + 4, 'next'),
      pointer('BUF', block + 8, 'buffer'),
      pointer('DESCR', block + 12, 'descriptor'),
      pointer('FIRST', 0x1a0 + 4 * number, 'first'),
      {
        name: `${name}_CMD`,
        offset: control,
        peek: () => (channel.state.phase === 'running' ? COMMAND.start : COMMAND.hold),
        write: (command) => {
          const user = this.userOf(number);
          if ((command & 7) === COMMAND.start && !MODELLED.includes(user)) this.context.unmodelled(`DMA for ${user}`);
          channel.command(command & 7);
        },
      },
      {
        name: `${name}_CLR_INTR`,
        offset: control + 1,
        bits: '- - - - - - clr_eop clr_descr',
        peek: () => 0,
        write(bits) {
          if (bits & 1) channel.host.descriptorDone.set(false);
          if (bits & 2) channel.host.packetDone.set(false);
        },
      },
      // No byte ever waits in a FIFO.
      { name: `${name}_STATUS`, offset: control + 2, size: 2, peek: () => 0 },
    ];
  }

  /** Bits 0 to 3 stand for channels 3, 5, 7 and 9. */
  private endPackets(bits: number): void {
    for (let bit = 0; bit < 4; bit++) if (bits & (1 << bit)) this.channels[3 + 2 * bit].write(new Uint8Array(), true);
  }

  private planCopy(): void {
    const copies = this.channels[6].serves('memory') && this.channels[7].serves('memory');
    if (copies !== this.burst.at < Infinity) this.burst.set(copies ? this.context.now + COPY.cycles : Infinity);
  }

  private copy(): void {
    const [from, to] = this.channels.slice(6);
    if (!from.serves('memory') || !to.serves('memory')) return;
    const { bytes, endsPacket } = from.read(Math.min(COPY.bytes, to.remaining));
    to.write(bytes, endsPacket);
    this.planCopy();
  }
}

export const dma = defineBuiltIn({
  summary: 'The ten DMA channels of the ETRAX 100LX',
  options: {},
  ports: PORTS,
  create: (context) => new Dma(context),
});
