// A branch on flags that were set on several paths. The comparison is made whole on each path, and then joined.
import { combine, substitute, type Value } from '../../isa/value.ts';
import { isComparison, partsOf, Variable } from '../values.ts';
import type { Block, Location } from './routine.ts';

/** Places for the new phis, which no stack slot can have. */
const FIRST_LOCATION = 0.5;
const MOST_DEPTH = 3;

const isSame = (a: Value | undefined, b: Value | undefined) =>
  a === b || (a?.known !== undefined && a.known === b?.known);

/** The states hold the sources of every phi. */
export function joinFlags(blocks: readonly Block[]): void {
  let location = FIRST_LOCATION;
  function phiOf(block: Block, sources: Value[]): Value {
    const { predecessors, phis } = block;
    if (sources.every((source) => source.known !== undefined && isSame(source, sources[0]))) return sources[0];
    const [, twin] =
      [...phis].find(
        ([place]) =>
          !isFlag(place) && predecessors.every(({ state }, index) => isSame(state?.get(place), sources[index])),
      ) ?? [];
    if (twin) return twin;
    const phi = new Variable(
      { kind: 'phi', location: ++location, block },
      sources.every(({ mask }) => mask >>> 1 === 0) ? 1 : -1,
    );
    phis.set(location, phi);
    for (const [index, { state }] of predecessors.entries()) state?.set(location, sources[index]);
    return phi;
  }
  function joined(test: Value, depth: number): Value {
    const leaves = [...partsOf([test])].filter((part) => part instanceof Variable).map(({ origin }) => origin);
    const [first] = leaves;
    if (first?.kind !== 'phi' || depth === MOST_DEPTH) return test;
    const { block } = first;
    if (!leaves.every((each) => each.kind === 'phi' && each.block === block && isFlag(each.location))) return test;
    const tests = block.predecessors.map(({ state }) => {
      const source = (leaf: Value) => state?.get(((leaf as Variable).origin as typeof first).location) as Value;
      return joined(substitute(test, source, new Map()), depth + 1);
    });
    const isAlike = tests.every((each) => isComparison(each) && each.op === tests[0].op);
    if (!isAlike) return phiOf(block, tests);
    return combine(
      tests[0].op,
      phiOf(
        block,
        tests.map(({ a }) => a as Value),
      ),
      phiOf(
        block,
        tests.map(({ b }) => b as Value),
      ),
    );
  }
  for (const { exit } of blocks) if (exit.kind === 'branch') exit.value = joined(exit.value, 0);
}

const isFlag = (place: Location) => typeof place !== 'number' && place.bits === 1;
