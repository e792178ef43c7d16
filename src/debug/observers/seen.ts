// What a run shows and an analysis cannot: where indirect jumps and calls go, and which handlers are entered.
import { Areas } from '../../analysis/areas.ts';
import { behaviourOf, plainSurroundings, usualValues } from '../../isa/behaviour.ts';
import type { Behaviour } from '../../isa/datapath.ts';
import { Op } from '../../isa/operations.ts';
import { substitute, type Value, value } from '../../isa/value.ts';
import type { Instruction } from '../../isa/variant.ts';
import type { Target } from '../../program/start.ts';
import { hex } from '../../text/hex.ts';
import { instructionAt, numberOfBytes, peekBytes } from '../inspect.ts';

const TARGETS_A_LINE = 8;

/** Addresses are those of code. */
export class SeenFlow {
  private readonly jumps = new Map<number, { behaviour: Behaviour; targets: Set<number> }>();
  private readonly entries = new Set<number>();
  private readonly areas: Areas;
  private interruptedAt = -1;

  constructor(private readonly target: Target) {
    const { machine, program } = target;
    this.areas = new Areas(program.cpu, program.image.sections);
    machine.events.interrupt.add(() => {
      this.interruptedAt = machine.instructions;
    });
  }

  /** Hears of an instruction that is about to run, and says whether it wants to hear of it again. */
  readonly reached = (pc: number): boolean => {
    const { machine } = this.target;
    const { cpu } = machine;
    let jump = this.jumps.get(pc);
    if (!jump) {
      const instruction = this.inImage(pc);
      if (!instruction) return false;
      if (this.interruptedAt === machine.instructions) this.entries.add(pc);
      const behaviour = behaviourOf(cpu, instruction, plainSurroundings(cpu), usualValues(cpu));
      if (!behaviour.jump || behaviour.jump.kind === 'return' || behaviour.jump.target.known !== undefined)
        return false;
      jump = { behaviour, targets: new Set() };
      this.jumps.set(pc, jump);
    }
    const to = this.destinationOf(jump.behaviour);
    if (to !== undefined && !jump.targets.has(to) && this.inImage(to)) jump.targets.add(to);
    return true;
  };

  /** A hints file. A jump to just after a call is a return, and is left out. */
  hints(): string {
    const lines = ['# What a run of the program saw.', 'version 1'];
    const ascending = (numbers: Iterable<number>) => [...numbers].sort((a, b) => a - b);
    const entries = new Set(this.entries);
    for (const { behaviour, targets } of this.jumps.values())
      if (behaviour.jump?.kind === 'call') for (const to of targets) entries.add(to);
    for (const entry of ascending(entries)) lines.push(`entry ${hex(entry)}`);
    for (const from of ascending(this.jumps.keys())) {
      const all = ascending(this.jumps.get(from)?.targets ?? []);
      const targets = all.every((to) => !entries.has(to) && this.followsCall(to)) ? [] : all.map((to) => hex(to));
      for (let at = 0; at < targets.length; at += TARGETS_A_LINE)
        lines.push(`targets ${hex(from)} ${targets.slice(at, at + TARGETS_A_LINE).join(' ')}`);
    }
    return `${lines.join('\n')}\n`;
  }

  private followsCall(address: number): boolean {
    const { cpu } = this.areas;
    for (let at = Math.max(address - 8, 0); at < address; at++) {
      const instruction = this.areas.decode(this.areas.ofCode(at));
      const jump = instruction && behaviourOf(cpu, instruction, plainSurroundings(cpu)).jump;
      if (jump?.kind === 'call' && jump.returnAddress === address) return true;
    }
    return false;
  }

  /** Code that was copied or changed is not the file's. */
  private inImage(address: number): Instruction | undefined {
    const stored = this.areas.decode(this.areas.ofCode(address));
    const running = stored && instructionAt(this.target.machine, address)?.instruction;
    return running?.variant === stored?.variant && `${running?.values}` === `${stored?.values}` ? stored : undefined;
  }

  private destinationOf({ actions, jump }: Behaviour): number | undefined {
    const { machine } = this.target;
    const { cpu, core } = machine;
    const known = (node: Value) => substitute(node, leaf, new Map()).known;
    function leaf(node: Value): Value {
      const register = node.op === Op.Register ? cpu.state.registers[node.n] : undefined;
      if (register) return value(register.wordOfNumber(core.get(register)));
      const action = node.op === Op.Result ? actions[node.n] : undefined;
      const address = action?.kind === 'load' ? known(action.address) : undefined;
      if (address === undefined || action?.kind !== 'load') return node;
      return value(numberOfBytes(cpu, peekBytes(machine, address >>> 0, action.size)));
    }
    const to = jump && known(jump.guard) ? known(jump.target) : undefined;
    return to === undefined ? undefined : to >>> 0;
  }
}
