// From an analysis to C. Every function is lifted, since parameters and results come from the whole program's use.
import type { Analysis } from '../analysis/analyse.ts';
import { functionsOf } from '../analysis/functions.ts';
import { InputError } from '../errors.ts';
import type { Register } from '../isa/state.ts';
import { hex } from '../text/hex.ts';
import { reversePostorder } from './graph.ts';
import { lift } from './lift/lift.ts';
import { type Location, Routine, Unsupported } from './lift/routine.ts';
import { bodyOf, type LocalBody } from './passes/passes.ts';
import { Interfaces } from './signatures/interfaces.ts';
import { structured } from './structure/structure.ts';
import { Target } from './target.ts';
import { CFile } from './write/file.ts';
import { FunctionWriter } from './write/function.ts';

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
  /** The functions that have no such remark. */
  equivalent: number[];
  /** The addresses of the data that the text names, with those whose names were made up. */
  data: Map<string, number>;
  /** The names of the parameters and locals. */
  locals: Set<string>;
}

function attempt<Result>(work: () => Result): Result | Unsupported {
  try {
    return work();
  } catch (error) {
    if (error instanceof RangeError) return new Unsupported('it nests too deeply');
    if (error instanceof Unsupported) return error;
    throw error;
  }
}

export class Decompiler {
  readonly target: Target;
  readonly interfaces: Interfaces;
  readonly routines: ReadonlyMap<number, Routine>;

  constructor(analysis: Analysis) {
    const target = new Target(analysis);
    this.target = target;
    this.routines = new Map(
      functionsOf(analysis).map((found) => [found.address, new Routine(found, target.isCompiled(found))]),
    );
    for (const routine of this.calleesFirst()) {
      const failure = attempt(() => lift(target, routine, this.routines));
      if (failure)
        Object.assign(routine, { failure: failure.message, blocks: [], frame: undefined, argumentsFrom: undefined });
    }
    this.interfaces = new Interfaces(target, [...this.routines.values()]);
  }

  /** Addresses and sizes count bytes. */
  functions(): FunctionSummary[] {
    return [...this.routines.values()].map((routine) => {
      const { name, address, size } = routine.found;
      return { name, address, size, parameters: this.interfaces.parameterCount(routine) };
    });
  }

  /** The functions that start at these byte addresses, or all. */
  decompile(addresses: readonly number[] = [...this.routines.keys()]): Decompiled {
    const { target, interfaces } = this;
    const bodies = new Map(
      [...new Set(addresses)].map((address) => {
        const routine = this.routines.get(address);
        if (!routine)
          throw new InputError(
            `no function starts at ${hex(address)}; "coresmith functions" lists them, and a hint can add one`,
          );
        return [
          routine,
          routine.failure === undefined
            ? attempt(() => bodyOf(target, interfaces, routine))
            : new Unsupported(routine.failure),
        ];
      }),
    );
    const usable = [...bodies.values()].filter((body): body is LocalBody => !(body instanceof Unsupported));
    const file = new CFile(target, interfaces.signatures, this.routines, usable);
    const result = { remarks: [] as string[], equivalent: [] as number[] };
    const code = [...bodies].flatMap(([routine, body]): DecompiledLine[] => {
      const { address } = routine.found;
      const written =
        body instanceof Unsupported ? body : attempt(() => new FunctionWriter(file, body).write(structured(body)));
      const differences = [...routine.differences, ...this.departures(routine, bodies)];
      const remarks =
        written instanceof Unsupported
          ? [`at ${hex(address)} is not decompiled: ${written.message}`]
          : differences.length > 0
            ? [`is not equivalent: ${differences.join('; ')}`]
            : [];
      if (remarks.length === 0) result.equivalent.push(address);
      if (!(body instanceof Unsupported)) remarks.push(...body.remarks.map((text) => `ignores a hint: ${text}`));
      const notes = remarks.map((text) => `${file.declarations.nameOf(routine)} ${text}`);
      result.remarks.push(...notes);
      const comments = [
        ...(written instanceof Unsupported ? [] : [this.heading(routine)]),
        ...notes.map((note) => `${note}.`),
      ];
      return [
        ...['', ...comments.map((text) => `/* ${text.replaceAll('*/', '* /')} */`)].map((text) => ({ text, address })),
        ...(written instanceof Unsupported ? [] : written),
      ].map((line) => ({ ...line, function: address }));
    });
    const textOf = (lines: readonly DecompiledLine[]) => lines.map(({ text }) => `${text}\n`).join('');
    const lines = [...file.declarations.lines(textOf(code)).map((text) => ({ text })), ...code];
    const locals = new Set(usable.flatMap((body) => [...body.locals.values()].map(({ name }) => name)));
    return { text: textOf(lines), lines, ...result, data: file.objects.starts(), locals };
  }

  /** What a compiled function in the place of this one would have to do, and is unlikely to. */
  cautions(address: number): string[] {
    const { target, interfaces } = this;
    const routine = this.routines.get(address);
    if (!routine || routine.isCompiled || routine.failure !== undefined || !target.convention) return [];
    const { result, isConventional } = interfaces.signatures.of(routine);
    const isKept = (each: Register) => each.bits > 1 && !routine.changes?.has(each) && !result.includes(each);
    const kept =
      routine.callers.length > 0 ? [...target.scratch].filter(isKept).map((each) => target.nameOf(each)) : [];
    return [
      ...(isConventional ? [] : [`keeps no calling convention (it ${this.places(routine).join(' and ')})`]),
      ...(kept.length > 0 ? [`leaves ${kept.join(', ')} unchanged, which its callers may count on`] : []),
    ];
  }

  /** Functions that keep no calling convention agree with each other in C, but not with the code that stays. */
  private departures(routine: Routine, written: ReadonlyMap<Routine, unknown>): string[] {
    const isOutside = (each: Routine) => this.target.convention && !this.interfaces.signatures.of(each).isConventional;
    const callees = routine.calls.flatMap(({ callee }) =>
      callee instanceof Routine && !written.has(callee) && isOutside(callee) ? callee.found.name : [],
    );
    const isAlone = written.size < this.routines.size;
    return [
      ...(routine.intrinsics.size > 0 ? [`C lacks ${[...routine.intrinsics].join(', ')}`] : []),
      ...(isOutside(routine) && isAlone ? ['it keeps no calling convention, so only C can call it'] : []),
      ...(callees.length > 0 ? [`it calls ${[...new Set(callees)].join(', ')} outside the calling convention`] : []),
    ];
  }

  /** Where no convention says so, the places of its parameters and results. */
  private places(routine: Routine): string[] {
    const { parameters, result, outputs, isConventional } = this.interfaces.signatures.of(routine);
    const nameOf = (place: Location) => (typeof place === 'number' ? `stack+${place}` : this.target.nameOf(place));
    const list = (verb: string, places: readonly Location[]) =>
      places.length === 0 ? [] : `${verb} ${places.map(nameOf).join(', ')}`;
    return isConventional
      ? []
      : [
          list(
            'takes',
            parameters.flatMap(({ locations }) => locations),
          ),
          list('gives', [...result, ...outputs]),
        ].flat();
  }

  private heading(routine: Routine): string {
    const { address } = routine.found;
    return [hex(address), ...this.places(routine), ...(this.target.analysis.comments.get(address) ?? [])].join('; ');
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
