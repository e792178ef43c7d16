import { LOCAL } from './linkage.ts';
import type { Step } from './step.ts';
import { Nest, type Structure } from './structure.ts';
import { type Body, type Label, W } from './wasm.ts';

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
  ) {
    this.current = structure.top;
  }

  emit(emitEntry: () => void, emitStep: (step: Step) => void, nest = this.structure.top): void {
    const { body } = this;
    const { items } = nest;
    const labelled = items.filter((item, index) => !this.runsInto(items[index - 1], item));
    for (const item of labelled.reverse()) this.starts.set(item, body.open(W.block));
    this.current = nest;
    emitEntry();
    for (const item of items) {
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

  /** With `isConditional`, it jumps only if the top of the stack is not 0. */
  jump(to: Step, isConditional = false): void {
    const { body } = this;
    for (let nest: Nest | undefined = this.current; nest; nest = nest.parent) {
      const item = this.structure.itemOf(nest, to);
      if (!item) continue;
      const label = nest.header === to ? this.loopTops.get(nest) : this.starts.get(item);
      if (label === undefined) return;
      if (item instanceof Nest && item.header !== to) {
        const enter = () =>
          body
            .constant(to.id + 1)
            .set(LOCAL.label)
            .br(label);
        if (isConditional) body.when(enter);
        else enter();
      } else if (isConditional) {
        body.brIf(label);
      } else {
        body.br(label);
      }
      return;
    }
  }

  /** The only way to `item` is the last edge of the step before it, so it needs no label. */
  private runsInto(before: Step | Nest | undefined, item: Step | Nest): boolean {
    if (!before || before instanceof Nest || item instanceof Nest) return false;
    const last = before.next ?? before.taken;
    return item.predecessors.length === 1 && !item.isEntry && last?.kind === 'step' && last.to === item;
  }

  private emitSideDoors({ sideDoors }: Nest): void {
    const { body } = this;
    if (sideDoors.size === 0) return;
    body.get(LOCAL.label).when(() => {
      for (const door of sideDoors) {
        body.get(LOCAL.label).constant(door.id + 1);
        body.op(W.eq).when(() => {
          body.constant(0).set(LOCAL.label);
          this.jump(door);
        });
      }
      body.op(W.unreachable);
    });
  }
}
