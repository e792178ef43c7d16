// What a board's Ethernet is plugged into: forwarded ports, a cable to another board, and a capture of it all.
import type { Board } from '../../boards/core/board.ts';
import type { EthernetPort } from '../../boards/io/ethernet.ts';
import { pcapHeader, pcapRecord } from '../../boards/io/pcap.ts';
import { OutputFile } from '../host/files.ts';
import { printWarning } from '../terminal/messages.ts';
import { Cable } from './cable.ts';
import { requireEthernet } from './captures.ts';
import { Forwarder } from './forward.ts';

export interface NetworkFlags {
  pcap?: string;
  forward?: string[];
  cable?: string;
}

/** Something on the host's side that exchanges frames with the board. */
export interface Station {
  /** Resolves when the run may start. */
  ready(): Promise<void>;
  receive(frame: Uint8Array): void;
  tick?(seconds: number): void;
  boardWasReset?(): void;
  close(): void;
}

/** Frames wait on the host while the board has this many to take, and are dropped once that many wait there. */
const MOST_FRAMES = { onBoard: 128, onHost: 8192 } as const;

export class Network {
  private readonly port: EthernetPort;
  private readonly stations: Station[] = [];
  private readonly capture?: OutputFile;
  private readonly incoming: Uint8Array[] = [];
  private readonly outgoing: Uint8Array[] = [];
  private dropped = 0;

  constructor(
    private readonly board: Board,
    { pcap, forward, cable }: NetworkFlags,
    wake: () => void,
  ) {
    this.port = requireEthernet(board, forward ? '--forward' : cable === undefined ? '--pcap' : '--cable');
    const transmit = (frame: Uint8Array) => {
      if (this.incoming.length < MOST_FRAMES.onHost) this.incoming.push(frame);
      else this.dropped++;
      wake();
    };
    if (forward) this.stations.push(new Forwarder(forward, transmit));
    if (cable !== undefined) this.stations.push(new Cable(cable, transmit));
    this.capture = pcap === undefined ? undefined : new OutputFile(pcap);
    this.capture?.write(pcapHeader());
    this.port.listen(({ bytes, isIncoming }, cycle) => {
      this.capture?.write(pcapRecord({ seconds: cycle / board.spec.clock, bytes }));
      if (!isIncoming) this.outgoing.push(bytes);
    });
    board.listen(({ type }) => {
      if (type === 'reset') for (const station of this.stations) station.boardWasReset?.();
    });
  }

  async ready(): Promise<void> {
    for (const station of this.stations) await station.ready();
  }

  /** Hands on what the board has sent. */
  flush(): void {
    for (const frame of this.outgoing.splice(0)) for (const station of this.stations) station.receive(frame);
  }

  /** Hands the board what has come for it, and says whether there was any. */
  deliver(): boolean {
    const { board, port } = this;
    for (const station of this.stations) station.tick?.(board.machine.cycles / board.spec.clock);
    const frames = this.incoming.splice(0, MOST_FRAMES.onBoard - port.waiting);
    for (const frame of frames) board.input(port.inputOf(frame));
    return frames.length > 0;
  }

  /** `hasRun` is false if the run failed to start, and then no capture is left. */
  close(hasRun: boolean): void {
    for (const station of this.stations) station.close();
    if (this.dropped > 0) printWarning(`${this.dropped} frames came faster than the board ran, and were dropped`);
    if (hasRun) this.capture?.commit();
    else this.capture?.discard();
  }
}
