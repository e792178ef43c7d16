import { InputError } from '../errors.ts';
import { BatchBuilder } from './batch.ts';
import { Lane } from './lane.ts';
import {
  FETCH,
  KIND_MASK,
  MAX_TASKS,
  type ReferenceBatch,
  type ReferenceSink,
  type ReferenceSource,
  type TraceEvent,
} from './references.ts';

export interface InterleaveOptions {
  /** Tasks take turns on one processor, each in an address space of its own. Cores share one address space. */
  as: 'tasks' | 'cores';
  /** Instructions in a turn. In a source that has made no fetch, every reference counts as one. */
  quantum?: number;
}

export const DEFAULT_QUANTUM = { tasks: 10_000, cores: 1 };

/** A source, and how far it has been merged. */
class Member {
  /** The next reference of the lane's first batch. */
  position = 0;
  hasFetched = false;
  /** The source's own number for the address space that it is in. */
  space = 0;
  /** From the source's own numbers for its address spaces, or its threads, to those of the merged stream. */
  readonly numbers = new Map<number, number>();
  clock = { instructions: 0, cycles: 0 };

  constructor(
    readonly lane: Lane,
    readonly index: number,
  ) {}
}

class Merger {
  private readonly output: BatchBuilder;
  private readonly asTasks: boolean;
  private readonly quantum: number;
  private running = 0;
  private nextNumber: number;

  constructor(
    private readonly members: Member[],
    private readonly sink: ReferenceSink,
    { as, quantum = DEFAULT_QUANTUM[as] }: InterleaveOptions,
  ) {
    this.output = new BatchBuilder(sink);
    this.asTasks = as === 'tasks';
    this.quantum = quantum;
    this.nextNumber = members.length;
  }

  async run(): Promise<void> {
    const waiting = [...this.members];
    for (let turn = 0; waiting.length > 0; turn %= waiting.length || 1) {
      const member = waiting[turn];
      let left = this.advance(member, this.quantum);
      while (left >= 0 && (await this.refill(member.lane))) left = this.advance(member, left);
      if (left < 0) turn++;
      else waiting.splice(turn, 1);
    }
    this.output.flush();
  }

  private async refill(lane: Lane): Promise<boolean> {
    await this.sink.ready?.();
    return lane.refill();
  }

  /** Passes on up to `allowed` instructions. Gives how many more are allowed, or -1 if the turn is over. */
  private advance(member: Member, allowed: number): number {
    let left = allowed;
    for (let item = member.lane.first; item; item = member.lane.first) {
      if ('type' in item) this.event(member, item);
      else left = this.references(member, item, left);
      if (left < 0) break;
      member.position = 0;
      member.lane.drop();
    }
    return left;
  }

  private references(member: Member, batch: ReferenceBatch, allowed: number): number {
    const { length, addressLow, addressHigh, access, pc, task } = batch;
    let left = allowed;
    let own = -1;
    let number = 0;
    for (let index = member.position; index < length; index++) {
      const isFetch = (access[index] & KIND_MASK) === FETCH;
      if ((isFetch || !member.hasFetched) && left-- === 0) {
        member.position = index;
        return -1;
      }
      member.hasFetched ||= isFetch;
      const next = this.asTasks ? member.space : task[index];
      if (next !== own) {
        own = next;
        number = this.numberOf(member, own);
        if (this.asTasks && number !== this.running) this.output.event({ type: 'task-switch', task: number });
        this.running = number;
      }
      this.output.add(addressLow[index], addressHigh[index], access[index], pc[index], number);
    }
    return left;
  }

  /** An address in an event is one of the running task. */
  private enter(member: Member): void {
    if (!this.asTasks) return;
    const task = this.numberOf(member, member.space);
    if (task !== this.running) this.output.event({ type: 'task-switch', task });
    this.running = task;
  }

  /** A source's first task or thread takes the source's place in the list; any others come after all of those. */
  private numberOf({ numbers, index }: Member, own: number): number {
    let number = numbers.get(own);
    if (number === undefined) {
      number = numbers.size === 0 ? index : this.nextNumber++;
      if (number >= MAX_TASKS) throw new InputError(`the inputs have more than ${MAX_TASKS} tasks or threads in all`);
      numbers.set(own, number);
    }
    return number;
  }

  private event(member: Member, event: TraceEvent): void {
    switch (event.type) {
      case 'task-switch':
        member.space = event.task;
        break;
      case 'flush':
        for (const [own, task] of member.numbers) {
          if (event.task === undefined || event.task === own) this.output.event({ ...event, task });
        }
        break;
      case 'cache':
        this.enter(member);
        this.output.event(event);
        break;
      case 'tlb-write':
        // One input's software did not manage a TLB that all share.
        break;
      case 'clock': {
        member.clock = event;
        const cycles = this.members.map(({ clock }) => clock.cycles);
        this.output.event({
          type: 'clock',
          instructions: this.members.reduce((sum, { clock }) => sum + clock.instructions, 0),
          cycles: this.asTasks ? cycles.reduce((sum, each) => sum + each) : Math.max(...cycles),
        });
        break;
      }
      default:
        this.output.event(this.asTasks ? { ...event, task: this.numberOf(member, member.space) } : event);
    }
  }
}

/** One source that gives each of `sources` a turn, round robin, until all have ended. */
export function interleave(sources: readonly ReferenceSource[], options: InterleaveOptions): ReferenceSource {
  const { quantum = 1 } = options;
  if (!Number.isInteger(quantum) || quantum < 1) throw new InputError('the quantum must be a whole number above 0');
  return {
    name: sources.map(({ name }) => name).join(' + '),
    ...(options.as === 'cores' && { cores: sources.length }),
    async play(sink, onProgress) {
      const shares: (number | undefined)[] = sources.map(() => 0);
      const report = (index: number, share: number | undefined) => {
        shares[index] = share;
        const sum = shares.reduce<number>((total, each) => total + (each ?? Number.NaN), 0);
        onProgress?.(Number.isNaN(sum) ? undefined : sum / shares.length);
      };
      const members = sources.map((source, index) => new Member(new Lane(source, (s) => report(index, s)), index));
      try {
        await new Merger(members, sink, options).run();
      } finally {
        await Promise.all(members.map(({ lane }) => lane.stop()));
      }
    },
  };
}
