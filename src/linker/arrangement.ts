// Chooses the sections of a program, and what places them: a script, or the built-in order.
import type { Evaluator } from '../assembler/layout/evaluate.ts';
import type { Diagnostics } from '../assembler/source/diagnostics.ts';
import type { Expression } from '../assembler/syntax/expression.ts';
import type { InputSection, Name, Unit } from '../assembler/unit.ts';
import type { Cpu } from '../isa/cpu.ts';
import { provideBounds } from './bounds.ts';
import type { LinkOptions } from './link.ts';
import { ProgramPlacer, zerosBeforeCode } from './placement.ts';
import { gather } from './script/gather.ts';
import { planSteps } from './script/outputs.ts';
import { ScriptPlacer } from './script/placer.ts';
import { neededBy, ScriptSymbols } from './script/symbols.ts';
import type { Script } from './script/syntax.ts';
import { allocateCommons } from './symbols.ts';
import { cutReferences, reachable } from './unused.ts';

export const ENTRY_NAMES = ['__start', '_start', 'start', 'START'];
/** Start-up code finds these by their place, and so refers to none of them. */
const ALWAYS_KEPT = /^\.(vectors|startup|init|fini|ctors|dtors|(preinit|init|fini)_array|jcr|eh_frame)(\.|$)/;

export interface Arrangement {
  units: Unit[];
  placer: ProgramPlacer | ScriptPlacer;
  /** Left out by the script, or as unused. */
  dropped: Set<InputSection>;
}

export function arrange(
  cpu: Cpu,
  files: readonly Unit[],
  shared: Map<string, Name>,
  script: Script | undefined,
  options: LinkOptions,
  { evaluator, diagnostics }: { evaluator: Evaluator; diagnostics: Diagnostics },
): Arrangement {
  const symbols = script && new ScriptSymbols(script, shared);
  const units = [
    ...(script?.hasSections ? [] : zerosBeforeCode(cpu, files, options.origin)),
    ...files,
    allocateCommons(shared, files),
  ];
  const all = units.flatMap(({ sections }) => sections);
  const gathered = script?.hasSections ? gather(script, units) : undefined;
  const dropped = new Set(gathered?.discarded);
  if (options.gcSections) {
    const entry = options.entry ?? script?.entry;
    const stated = units.find((unit) => unit.entry)?.entry?.value;
    const entries = (typeof entry === 'string' ? [entry] : ENTRY_NAMES).flatMap((text) =>
      files.flatMap(({ symbols }) => symbols.get(text) ?? []),
    );
    const needed = script && symbols ? [...script.wanted, ...neededBy(script, (each) => symbols.isInForce(each))] : [];
    const names = [...entries, ...needed.flatMap((text) => symbols?.replaced.get(text) ?? shared.get(text) ?? [])];
    const wanted: Expression[] = [stated ?? 0, ...names.map((name) => ({ kind: 'name', name, at: 0 }) as const)];
    const roots = all.filter(
      (section) => section.origin || (gathered ? gathered.kept.has(section) : ALWAYS_KEPT.test(section.name)),
    );
    const firstCode =
      entries.length > 0 || stated !== undefined
        ? []
        : all.filter(({ traits, length }) => traits.executable && length > 0).slice(0, 1);
    const live = reachable(all, [...roots, ...firstCode], wanted);
    for (const section of all) if (!live.has(section)) dropped.add(section);
  }
  const isLive = (section: InputSection) => !dropped.has(section);
  for (const unit of dropped.size > 0 ? units : []) unit.sections = unit.sections.filter(isLive);
  cutReferences(all.filter(isLive), dropped, diagnostics);

  const places = options.sections ?? {};
  if (!script || !symbols) return { units, dropped, placer: builtIn() };
  const setting = { cpu, script, symbols, shared, places, evaluator };
  if (!gathered) {
    // A script without SECTIONS only adds its symbols to the built-in order.
    const placer = builtIn();
    const assigner = new ScriptPlacer({
      ...setting,
      fixed: [],
      steps: script.statements.filter((each) => each.kind !== 'section'),
    });
    placer.afterwards = assigner;
    return { units: [...units, symbols.unit], dropped, placer };
  }
  const fixed = all.filter((section) => isLive(section) && (section.origin || section.isDummy));
  const placer = new ScriptPlacer({ ...setting, fixed, steps: planSteps(script, gathered, isLive, diagnostics) });
  placer.bounds = provideBounds(shared, placer.outputs, false);
  return { units: [...units, symbols.unit], dropped, placer };

  function builtIn(): ProgramPlacer {
    const placer = new ProgramPlacer(units, evaluator, options.origin, places, options.dataOrigin);
    placer.bounds = provideBounds(shared, placer.outputs, true);
    return placer;
  }
}
