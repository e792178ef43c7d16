// From an analysis to C. Every function is lifted, since parameters and results come from the whole program's use.
import type { Analysis } from '../analysis/analyse.ts';
import { functionsOf } from '../analysis/functions.ts';
import { InputError } from '../errors.ts';
import { hex } from '../text/hex.ts';
import { Demand } from './demand.ts';
import { Globals } from './globals.ts';
import { Lifter } from './lift.ts';
import { Routine, reversePostorder, Unsupported } from './routine.ts';
import { parameterCount } from './signature.ts';
import { bodyOf } from './statements.ts';
import { Target } from './target.ts';
import { FunctionWriter } from './write.ts';

export interface FunctionSummary {
  name: string;
  address: number;
  size: number;
  parameters: number;
}

export interface DecompiledLine {
  text: string;
  /** The instruction that it comes from, and the start of its function. Declarations have neither. */
  address?: number;
  function?: number;
}

export interface Decompiled {
  text: string;
  lines: DecompiledLine[];
  /** Functions that are left out, or whose C is known to differ. The text says so too. */
  remarks: string[];
}

function reasonOf(error: unknown): string {
  if (error instanceof Unsupported) return error.message;
  if (error instanceof RangeError) return 'it nests too deeply';
  throw error;
}

export class Decompiler {
  private readonly target: Target;
  private readonly routines: Map<number, Routine>;
  private readonly demand: Demand;

  constructor(analysis: Analysis) {
    this.target = new Target(analysis);
    this.routines = new Map(functionsOf(analysis).map((found) => [found.address, new Routine(found)]));
    for (const routine of this.calleesFirst()) {
      try {
        new Lifter(this.target, routine, this.routines).lift();
      } catch (error) {
        [routine.failure, routine.blocks, routine.frame] = [reasonOf(error), [], undefined];
      }
    }
    const all = [...this.routines.values()];
    function isExposed({ found }: Routine): boolean {
      const uses = analysis.referencesTo.get(found.address) ?? [];
      return uses.some(({ kind }) => kind === 'address') || uses.every(({ from }) => found.nodes.has(from));
    }
    this.demand = new Demand(this.target, all, new Set(all.filter(isExposed)));
  }

  /** Addresses and sizes count bytes. */
  functions(): FunctionSummary[] {
    return [...this.routines.values()].map((routine) => {
      const { name, address, size } = routine.found;
      return { name, address, size, parameters: parameterCount(this.target, routine) };
    });
  }

  /** The functions that start at these byte addresses, or all. */
  decompile(addresses: readonly number[] = [...this.routines.keys()]): Decompiled {
    const { target, demand } = this;
    const globals = new Globals(target);
    const remarks: string[] = [];
    const texts = [...new Set(addresses)].map((address) => {
      const routine = this.routines.get(address);
      if (!routine)
        throw new InputError(
          `no function starts at ${hex(address)}; "coresmith functions" lists them, and a hint can add one`,
        );
      const name = globals.nameOf(routine);
      const remark = (text: string) => `/* ${remarks[remarks.push(`${name} ${text}`) - 1]}. */`;
      try {
        if (routine.failure !== undefined) throw new Unsupported(routine.failure);
        const writer = new FunctionWriter(target, globals, routine, bodyOf(target, demand, routine));
        const lines = writer.lines();
        const notes =
          writer.differences.size > 0 ? [remark(`is not equivalent: ${[...writer.differences].join('; ')}`)] : [];
        return [`/* ${hex(address)} */`, ...notes, ...lines].join('\n');
      } catch (error) {
        return remark(`at ${hex(address)} is not decompiled: ${reasonOf(error)}`);
      }
    });
    const code = texts.join('\n\n');
    const lines: DecompiledLine[] = [
      ...globals.declarations(code).map((text) => ({ text })),
      ...[...new Set(addresses)].flatMap((address, index) =>
        `\n${texts[index]}`.split('\n').map((text) => ({ text, address, function: address })),
      ),
    ];
    return { text: lines.map(({ text }) => `${text}\n`).join(''), lines, remarks };
  }

  private calleesFirst(): Routine[] {
    type Caller = { routine?: Routine; successors: Caller[] };
    const graph = new Map(
      [...this.routines].map(([address, routine]): [number, Caller] => [address, { routine, successors: [] }]),
    );
    for (const caller of graph.values()) {
      const reached = [...(caller.routine?.found.nodes.values() ?? [])].flatMap(({ transfers, successors }) => [
        ...transfers.map(({ to }) => to),
        ...successors,
      ]);
      caller.successors = [...new Set(reached)].flatMap((address) => graph.get(address) ?? []);
    }
    return reversePostorder<Caller>({ successors: [...graph.values()] })
      .reverse()
      .flatMap(({ routine }) => routine ?? []);
  }
}
