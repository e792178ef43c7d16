// The passes that take a lifted function to statements over named variables, in order.
import { type CType, sizeOf } from '../../analysis/c/types.ts';
import type { Routine } from '../lift/routine.ts';
import type { Interfaces } from '../signatures/interfaces.ts';
import type { Target } from '../target.ts';
import type { Variable } from '../values.ts';
import { mergeLoads, mergeStores } from './accesses.ts';
import type { Body } from './body.ts';
import { coalesce } from './coalesce.ts';
import { inlineSingleUses } from './inline.ts';
import { nameSharedValues } from './naming.ts';
import { StatementBuilder } from './statements.ts';
import { widthsOf } from './widths.ts';

export interface Local {
  name: string;
  bytes: number;
  type?: CType;
}

export interface LocalBody extends Body {
  /** With the parameters. */
  locals: Map<Variable, Local>;
  /** Hints that were not followed. */
  remarks: string[];
}

export function bodyOf(target: Target, interfaces: Interfaces, routine: Routine): LocalBody {
  let builder = new StatementBuilder(target, interfaces, routine);
  let body = builder.build();
  const split = builder.phisToSplit();
  if (split.size > 0) {
    builder = new StatementBuilder(target, interfaces, routine, split);
    body = builder.build();
  }
  mergeStores(target, body, builder.simplifier.joiner);
  nameSharedValues(body, builder.simplifier.steps);
  inlineSingleUses(body);
  mergeLoads(target, body);
  const sizes = coalesce(body, widthsOf(target, interfaces.signatures, body));
  return { ...body, ...named(target, body, sizes) };
}

function named(
  { analysis, names }: Target,
  body: Body,
  sizes: ReadonlyMap<Variable, number>,
): Pick<LocalBody, 'locals' | 'remarks'> {
  const hints = new Map(analysis.declarations.locals.get(body.routine.found.address));
  const [locals, remarks] = [new Map<Variable, Local>(), [] as string[]];
  const isHinted = hints.size > 0 || body.signature.parameters.some(({ name }) => name);
  const taken = new Set<string>(isHinted ? names.values() : []);
  let count = 0;
  for (const [variable, bytes] of sizes) {
    const [index, output] = [body.parameters.indexOf(variable), body.outputs.indexOf(variable)];
    const own = index >= 0 ? `arg${index + 1}` : output >= 0 ? `out${output + 1}` : `v${++count}`;
    const { hintedBytes = bytes } = body.signature.parameters[index] ?? {};
    if (hintedBytes < bytes) remarks.push(`the code uses ${bytes} bytes of parameter ${index + 1}, not ${hintedBytes}`);
    const hint = hints.get(own);
    hints.delete(own);
    const fits =
      !hint?.type || (index < 0 && sizeOf(hint.type) >= bytes && (sizeOf(hint.type) === 8) === (bytes === 8));
    if (!fits)
      remarks.push(
        `the type in the hint for ${own} is not used: ${index < 0 ? `it holds ${bytes} bytes` : 'give it in a signature'}`,
      );
    let name = hint?.name ?? body.signature.parameters[index]?.name ?? own;
    while (taken.has(name) || (name !== own && /^((arg|out|v)\d+|(ram|memory)_[\da-f]+)$/.test(name))) name += '_';
    taken.add(name);
    locals.set(variable, { name, bytes, type: fits ? hint?.type : undefined });
  }
  return { locals, remarks: [...remarks, ...[...hints.keys()].map((own) => `it has no ${own} for a hint to name`)] };
}
