// One TCP connection into the guest. It takes segments only in order, and after a timeout sends all again.
import { joined, LARGEST_SEGMENT, type Segment, TCP } from './packets.ts';

/** The host's end of a connection. */
export interface Peer {
  /** False if it wants no more until it calls `resume`. */
  write(bytes: Uint8Array): boolean;
  /** The guest will send no more. */
  end(): void;
  /** There is room again for `send`. */
  drained(): void;
  /** The connection is over: `failure` says why, unless both sides closed it. */
  closed(failure?: 'refused' | 'reset' | 'unanswered'): void;
}

/** In the guest's seconds. */
const RETRY_SECONDS = 0.25;
const MOST_RETRIES = 480;
const WINDOW = 8 * LARGEST_SEGMENT;
const DEFAULT_SEGMENT = 536;
const MOST_BUFFERED = 0x10000;
const NOTHING = new Uint8Array();

export class TcpClient {
  isClosed = false;
  private isOpen = false;
  /** What the guest has yet to acknowledge, from the sequence number `oldest` on. */
  private unacknowledged: Uint8Array = NOTHING;
  /** How many sequence numbers from there have been sent, since the last timeout. */
  private inFlight = 0;
  private ending: 'no' | 'wanted' | 'acknowledged' = 'no';
  private expected = 0;
  private hasGuestEnded = false;
  private guestWindow = 0;
  private largest = DEFAULT_SEGMENT;
  private isPaused = false;
  private retries = 0;
  private retryAt?: number;

  constructor(
    private oldest: number,
    private readonly peer: Peer,
    private readonly transmit: (segment: Omit<Segment, 'fromPort' | 'toPort'>) => void,
  ) {}

  /** False if it wants no more until it calls `drained`. */
  send(bytes: Uint8Array): boolean {
    this.unacknowledged = joined(this.unacknowledged, bytes);
    this.push();
    return this.unacknowledged.length < MOST_BUFFERED;
  }

  end(): void {
    if (this.ending === 'no') this.ending = 'wanted';
    this.push();
  }

  resume(): void {
    this.isPaused = false;
    if (this.isOpen && !this.isClosed) this.emit(TCP.ack, this.inFlight);
  }

  abort(): void {
    if (this.isOpen && !this.isClosed) this.emit(TCP.reset | TCP.ack, this.inFlight);
    this.isClosed = true;
  }

  open(): void {
    if (!this.isOpen) this.emit(TCP.syn, 0);
  }

  tick(seconds: number): void {
    const isWaiting = !this.isOpen || this.unacknowledged.length > 0 || this.ending === 'wanted';
    this.retryAt = isWaiting ? (this.retryAt ?? seconds + RETRY_SECONDS) : undefined;
    if (this.isClosed || this.retryAt === undefined || seconds < this.retryAt) return;
    this.retryAt = undefined;
    if (++this.retries > MOST_RETRIES) {
      this.abort();
      this.peer.closed('unanswered');
      return;
    }
    this.inFlight = 0;
    this.open();
    // One byte probes a window that is shut.
    this.push(Math.max(1, this.guestWindow));
  }

  receive(segment: Segment): void {
    const { flags, sequence, acknowledged } = segment;
    if (this.isClosed) return;
    if (flags & TCP.reset) this.close(this.isOpen ? 'reset' : 'refused');
    else if (this.isOpen) this.exchange(segment);
    else if (flags & TCP.syn && flags & TCP.ack && acknowledged === (this.oldest + 1) >>> 0) {
      this.isOpen = true;
      this.expected = (sequence + 1) >>> 0;
      this.largest = Math.min(segment.largest || DEFAULT_SEGMENT, LARGEST_SEGMENT);
      this.oldest = acknowledged;
      this.guestWindow = segment.window;
      this.retryAt = undefined;
      this.emit(TCP.ack, 0);
      this.push();
    }
  }

  private exchange({ flags, sequence, acknowledged, window, data }: Segment): void {
    this.retries = 0;
    if (flags & TCP.ack) this.acknowledge((acknowledged - this.oldest) | 0, window);
    const known = (this.expected - sequence) | 0;
    if (known >= 0 && known <= data.length && !this.hasGuestEnded && !(this.isPaused && known < data.length)) {
      this.hasGuestEnded = (flags & TCP.fin) !== 0;
      this.expected = (sequence + data.length + Number(this.hasGuestEnded)) >>> 0;
      if (known < data.length) this.isPaused = !this.peer.write(data.subarray(known));
      if (this.hasGuestEnded) this.peer.end();
    }
    const wantsAnswer = data.length > 0 || known !== 0 || flags & (TCP.fin | TCP.syn);
    if (!this.push() && wantsAnswer) this.emit(TCP.ack, this.inFlight);
    if (this.hasGuestEnded && this.ending === 'acknowledged') this.close();
  }

  private acknowledge(count: number, window: number): void {
    const { length } = this.unacknowledged;
    if (count < 0 || count > length + Number(this.ending === 'wanted')) return;
    this.guestWindow = window;
    if (count === 0) return;
    if (count > length) this.ending = 'acknowledged';
    this.unacknowledged = this.unacknowledged.subarray(count);
    this.oldest = (this.oldest + count) >>> 0;
    this.inFlight = Math.max(0, this.inFlight - count);
    this.retryAt = undefined;
    if (this.unacknowledged.length < MOST_BUFFERED) this.peer.drained();
  }

  /** Sends what there is room for, and says whether there was any. */
  private push(window = this.guestWindow): boolean {
    if (!this.isOpen || this.isClosed) return false;
    const { unacknowledged, inFlight: before } = this;
    const end = Math.min(unacknowledged.length, window, WINDOW);
    while (this.inFlight < end) {
      const data = unacknowledged.subarray(this.inFlight, Math.min(end, this.inFlight + this.largest));
      this.emit(TCP.ack | TCP.push, this.inFlight, data);
      this.inFlight += data.length;
    }
    if (this.ending === 'wanted' && this.inFlight === unacknowledged.length)
      this.emit(TCP.ack | TCP.fin, this.inFlight++);
    return this.inFlight > before;
  }

  private emit(flags: number, offset: number, data: Uint8Array = NOTHING): void {
    const [sequence, window] = [(this.oldest + offset) >>> 0, this.isPaused ? 0 : WINDOW];
    const largest = flags & TCP.syn ? LARGEST_SEGMENT : undefined;
    this.transmit({ sequence, acknowledged: this.expected, flags, window, data, largest });
  }

  private close(failure?: 'refused' | 'reset'): void {
    this.isClosed = true;
    this.peer.closed(failure);
  }
}
