// The symbols for the ends of sections, which start-up code expects of a linker.
import { BLANK } from '../assembler/builder.ts';
import { InputSection, type Name } from '../assembler/unit.ts';
import type { OutputSection } from './placement.ts';
import { labelAtStartOf } from './symbols.ts';

function boundOf(text: string, all: readonly OutputSection[], withUsualEnds: boolean): (() => number) | undefined {
  const loaded = all.filter(({ traits }) => traits.allocated);
  const endOf = (outputs: OutputSection[]) => () =>
    outputs.reduce((end, { address, size }) => Math.max(end, address + size), 0);
  const [, edge, name] = /^_{2,3}(start|stop|load)_(.+)$/.exec(text) ?? [];
  const outputs = loaded.filter((output) => output.name === name || output.name === `.${name}`);
  if (outputs.length > 0)
    return edge === 'stop' ? endOf(outputs) : () => outputs[0][edge === 'load' ? 'loadAddress' : 'address'];
  if (!withUsualEnds) return undefined;
  if (/^_{1,2}etext$/.test(text)) return endOf(loaded.filter(({ traits }) => traits.executable));
  if (/^_{1,2}edata$/.test(text)) return endOf(loaded.filter(({ traits }) => !traits.isBlank));
  if (/^_{1,2}end$/.test(text)) return endOf(loaded);
  if (/^_{2,3}bss_start$/.test(text))
    return () => loaded.find((output) => output.name === '.bss')?.address ?? endOf(loaded)();
  return undefined;
}

/** Defines those that no file does. Call the result whenever sections have moved. A script names the usual ends itself. */
export function provideBounds(
  shared: ReadonlyMap<string, Name>,
  outputs: readonly OutputSection[],
  withUsualEnds: boolean,
): () => void {
  const markers = [...shared.values()].flatMap((name) => {
    const address = name.isDefined ? undefined : boundOf(name.text, outputs, withUsualEnds);
    if (!address) return [];
    const section = new InputSection(name.text, BLANK);
    labelAtStartOf(section, name);
    return { section, address };
  });
  return () => {
    for (const { section, address } of markers) section.address = address();
  };
}
