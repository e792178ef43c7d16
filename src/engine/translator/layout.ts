import { type Body, type Label, W } from '../wasm/encoding.ts';
import { LOCAL } from '../wasm/linkage.ts';
import { type Case, search } from './search.ts';
import type { Step } from './step.ts';
import { Nest, type Structure } from './structure.ts';

const doorNumber = ({ id }: Step, isEntering: boolean) => (isEntering ? -1 - id : 1 + id);

/**
 * Emits the blocks and loops of a structure, and the jumps between its steps. A jump through a loop's side door sets
 * the label local and goes to the top of the loop, which sends it on.
 */
export class Layout {
  private readonly starts = new Map<Step | Nest, Label>();
  private readonly loopTops = new Map<Nest, Label>();
  private current: Nest;

  constructor(
    private readonly body: Body,
    private readonly structure: Structure,
    private readonly loadRegisters: (entry: Step) => void,
  ) {
    this.current = structure.top;
  }

  emit(emitEntry: () => void, emitStep: (step: Step) => void, nest = this.structure.top): void {
    const { body } = this;
    const { items } = nest;
    const labelled = items.filter((item, index) => index === 0 || !this.runsInto(items[index - 1], item));
    for (const item of labelled.reverse()) this.starts.set(item, body.open(W.block));
    this.current = nest;
    emitEntry();
    for (let at = 0; at < items.length; at++) {
      const item = items[at];
      if (this.starts.has(item)) body.close();
      this.current = nest;
      if (item instanceof Nest) {
        this.loopTops.set(item, body.open(W.loop));
        this.emit(() => this.emitSideDoors(item), emitStep, item);
        body.close();
      } else {
        emitStep(item);
      }
    }
  }

  /** With `isEntering`, it comes from outside the region, and registers are loaded just before it arrives. */
  jump(to: Step, isEntering = false): void {
    const { body } = this;
    for (let nest: Nest | undefined = this.current; nest; nest = nest.parent) {
      const item = this.structure.itemOf(nest, to);
      if (!item) continue;
      if (item instanceof Nest && item.header !== to) body.constant(doorNumber(to, isEntering)).set(LOCAL.label);
      else if (isEntering) this.loadRegisters(to);
      const label = nest.header === to ? this.loopTops.get(nest) : this.starts.get(item);
      if (label !== undefined) body.br(label);
      return;
    }
  }

  /** The only way to `item` is the last edge of the step before it, so it needs no label. */
  private runsInto(before: Step | Nest, item: Step | Nest): boolean {
    if (before instanceof Nest || item instanceof Nest) return false;
    const last = before.next ?? before.taken;
    return item.predecessors.length === 1 && !item.isEntry && last?.kind === 'step' && last.to === item;
  }

  private emitSideDoors({ sideDoors, entries }: Nest): void {
    const { body } = this;
    if (sideDoors.size + entries.size === 0) return;
    const through =
      (isEntering: boolean) =>
      (door: Step): Case => [
        doorNumber(door, isEntering),
        () => {
          body.constant(0).set(LOCAL.label);
          this.jump(door, isEntering);
        },
      ];
    body.get(LOCAL.label).when(() => {
      search(body, LOCAL.label, [...Array.from(sideDoors, through(false)), ...Array.from(entries, through(true))]);
      body.op(W.unreachable);
    });
  }
}
