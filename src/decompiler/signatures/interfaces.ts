// Decides what passes between functions: first what the code shows, and then what must be passed to be safe.

import { sizeOf } from '../../analysis/c/types.ts';
import { lowMask } from '../../isa/operations.ts';
import type { Value } from '../../isa/value.ts';
import { type Call, type Location, Routine } from '../lift/routine.ts';
import type { Target } from '../target.ts';
import { Variable } from '../values.ts';
import { Demand } from './demand.ts';
import { formattedSlots } from './formats.ts';
import { Leftovers } from './leftovers.ts';
import { librarySignature } from './library.ts';
import { declaredPlaces, isOpen, keepsConvention, Signatures } from './signature.ts';

export class Interfaces {
  readonly demand: Demand;
  readonly signatures: Signatures;
  readonly leftovers: Leftovers;
  /** What each function is seen to take, without what it may only be passing on. */
  private readonly shown = new Map<Routine, ReadonlySet<Location>>();

  constructor(
    private readonly target: Target,
    routines: readonly Routine[],
  ) {
    const calls = routines.flatMap((routine) => routine.calls);
    for (const call of calls) if (call.callee instanceof Routine) call.callee.callers.push(call);
    const unread = new Set(
      routines.flatMap(({ failure, found }) => (failure === undefined ? [] : [...found.nodes.keys()])),
    );
    const exposed = new Set(routines.filter((routine) => this.isExposed(routine, unread)));
    this.leftovers = new Leftovers(target, routines, exposed);
    const demand = new Demand(target, this.leftovers, exposed);
    this.demand = demand;
    const open = calls.filter(({ callee }) =>
      callee instanceof Routine ? isOpen(target, callee) : typeof callee !== 'string',
    );
    for (const routine of routines) {
      demand.wantEffects(routine);

      if (exposed.has(routine) && this.isCalledByC(routine)) this.wantComputedResult(routine);
    }
    for (const call of open) this.pass(call, Math.min(this.preparedCount(call), this.leftovers.filled(call)));
    demand.settle();
    for (const routine of routines)
      if (routine.isCompiled || keepsConvention(target, routine)) this.wantDeclared(routine);
    demand.settle();
    for (const routine of routines) this.wantPrepared(routine);
    demand.settle();
    for (const routine of routines) this.shown.set(routine, new Set(routine.inputs.keys()));

    demand.startGuessing();
    const isKnownResult = (node: Value) =>
      node instanceof Variable &&
      node.origin.kind === 'result' &&
      !this.leftovers.isLeftover(node) &&
      !demand.isUnlikely(node);
    for (const call of open)
      this.pass(
        call,
        Math.max(
          Math.min(formattedSlots(target, call) ?? Infinity, this.leftovers.filled(call, isKnownResult)),
          this.preparedCount(call),
        ),
      );
    for (const routine of routines) this.wantUnseen(routine, exposed.has(routine));

    demand.settle();
    this.signatures = new Signatures(target, demand);
  }

  /** A value of two slots counts once. */
  parameterCount(routine: Routine): number {
    const { parameters, isVariadic } = this.signatures.of(routine);
    const isShown = ({ locations }: { locations: Location[] }) =>
      locations.some((each) => this.shown.get(routine)?.has(each));
    return isVariadic ? parameters.length : parameters.findLastIndex(isShown) + 1;
  }

  /** It may have callers whose use of it is not seen. `unread` are the instructions of functions that were not lifted. */
  private isExposed({ found }: Routine, unread: ReadonlySet<number>): boolean {
    const uses = this.target.analysis.referencesTo.get(found.address) ?? [];
    return (
      uses.some(({ kind, from }) => kind === 'address' || unread.has(from)) ||
      uses.every(({ from }) => found.nodes.has(from))
    );
  }

  /** A vector's handler gives no result. */
  private isCalledByC({ found }: Routine): boolean {
    return !this.target.analysis.findings.names.has(found.address);
  }

  private preparedCount({ prepared }: Call): number {
    return this.target.argumentRegisters.findLastIndex((register) => prepared.has(register)) + 1;
  }

  /** Gives a call of any number of arguments this many registers, and what it pushed. */
  private pass(call: Call, registers: number): void {
    const { target } = this;
    const { argumentRegisters, convention } = target;
    const isOnStack =
      call.callee instanceof Routine && call.callee.failure === undefined && convention?.variadicArguments === 'stack';
    const pushed = !convention?.splitsArguments || registers === argumentRegisters.length ? call.pushed : 0;
    const slots = Array.from({ length: pushed }, (_, index) => target.slotAt(index));
    const given = !convention
      ? call.prepared
      : argumentRegisters.slice(0, isOnStack ? 0 : pushed > 0 ? undefined : registers);
    call.passes = [...given, ...slots];
    const callOf = (node: Value | undefined) =>
      node instanceof Variable && node.origin.kind === 'result' ? node.origin.call : undefined;
    for (const held of call.passes.map((location) => call.inputs.get(location))) {
      // The second half of a result is only passed on with the first.
      const isStale =
        callOf(held) &&
        this.leftovers.isDoubtful(held) &&
        callOf(held) !== callOf(call.inputs.get(target.resultRegisters[0]));
      if (!isStale) this.demand.want(held, convention ? target.slotMask : -1);
    }
  }

  private wantDeclared(routine: Routine): void {
    const { target, demand } = this;
    const declared = target.analysis.declarations.signatures.get(routine.found.address);
    const library = librarySignature(target, routine);
    const bitsOf = (bytes: number) => lowMask(8 * Math.min(bytes, target.slotBytes));
    for (const { locations, bytes } of declaredPlaces(target, routine) ?? [])
      for (const location of locations) demand.wantInput(routine, location, bitsOf(bytes));
    const bytes = declared ? sizeOf(declared.result) : (library?.result ?? 0);
    for (const register of target.resultRegisters.slice(0, Math.ceil(bytes / target.slotBytes)))
      demand.wantOutput(routine, register, bitsOf(bytes));
    // A variadic function's named arguments are those below the first that it reaches by address.
    const { argumentsFrom } = routine;
    if (argumentsFrom === undefined || declared) return;
    for (let slot = target.firstSlot; slot < argumentsFrom; slot += target.slotBytes)
      demand.wantInput(routine, slot, target.slotMask);
    const named = argumentsFrom < 0 ? argumentsFrom / target.slotBytes : undefined;
    for (const register of target.convention?.variadicArguments === 'stack'
      ? []
      : target.argumentRegisters.slice(0, named))
      demand.wantInput(routine, register, target.slotMask);
  }

  /** An argument that most callers set is a parameter, even if nothing reads it. */
  private wantPrepared(routine: Routine): void {
    const { target, demand, leftovers } = this;
    const { callers, isCompiled } = routine;
    if (!isCompiled || callers.length === 0 || routine.failure !== undefined || declaredPlaces(target, routine)) return;
    const least = (count: (call: Call) => number) =>
      callers.reduce((low, call) => Math.min(low, count(call)), Infinity);
    const counts = callers
      .map(({ nearby }) => target.argumentRegisters.findLastIndex((each) => nearby.includes(each)) + 1)
      .sort();
    const filled = least((call) => leftovers.filled(call));
    const pushed =
      filled === target.argumentRegisters.length && !isOpen(target, routine) ? least((call) => call.pushed) : 0;
    const named = (routine.argumentsFrom ?? 0) < 0 ? 0 : Math.min(counts[(counts.length - 1) >> 1], filled);
    const last = pushed > 0 ? target.slotAt(pushed - 1) : target.argumentRegisters[named - 1];
    if (last !== undefined && !routine.inputs.has(last)) demand.wantInput(routine, last, target.slotMask);
  }

  /** What is worked out just before a return is its result, even if no caller is seen. */
  private wantComputedResult(routine: Routine): void {
    const [register] = this.target.resultRegisters;
    if (!routine.changes?.has(register) || this.target.analysis.declarations.signatures.has(routine.found.address))
      return;
    for (const held of this.demand.returned(routine, register))
      if (!(held instanceof Variable) || held.origin.kind === 'load') this.demand.want(held, this.target.slotMask);
  }

  /** What a system call takes, and what unseen callers want, is not known. */
  private wantUnseen(routine: Routine, isExposed: boolean): void {
    const { target, demand } = this;
    for (const { callee, inputs } of routine.calls)
      for (const input of typeof callee === 'string' ? inputs.values() : []) demand.want(input, target.slotMask);
    if (target.analysis.declarations.signatures.has(routine.found.address)) return;
    const [first, second] = target.resultRegisters;
    if (!isExposed || !routine.changes?.has(first) || !this.isCalledByC(routine)) return;
    demand.wantOutput(routine, first, target.slotMask);
    if (routine.outputs.has(second)) demand.wantOutput(routine, second, target.slotMask);
  }
}
