// Each small program lies beside the WebAssembly that it yields, so a change in code generation is a readable diff.
// After a change that is meant, run `npx vitest run test/expect --update` and read the diff.
import { readdirSync, readFileSync } from 'node:fs';
import { afterEach, expect, test, vi } from 'vitest';
import loadWabt from 'wabt';
import { loadCpu } from '../../src/cpus/registry.ts';
import { Machine } from '../../src/engine/machine.ts';
import { assembleBytes } from '../../src/linker/assemble.ts';

const FOLDER = 'test/expect';
const wabt = await loadWabt();

function textOf(bytes) {
  const module = wabt.readWasm(bytes, { readDebugNames: true, tail_call: true });
  module.applyNames();
  const text = module.toText({ foldExprs: true });
  module.destroy();
  return `${text.slice(text.indexOf('  (func $'), text.lastIndexOf('  (export')).trimEnd()}\n`;
}

/** The modules that a run makes, other than that of the outer loop, which every run has. */
async function modulesOf(file, engine) {
  const cpu = await loadCpu(file.split('.')[1]);
  const areas = [{ name: 'ram', kind: 'ram', start: 0, size: 0x10000 }];
  const machine = new Machine({ cpu, engine, areas, host: { call() {} } });
  machine.memory.poke(0, assembleBytes(cpu, readFileSync(`${FOLDER}/${file}`, 'utf8')));
  const modules = [];
  const { Module } = WebAssembly;
  vi.spyOn(WebAssembly, 'Module').mockImplementation(
    new Proxy(Module, {
      construct(_, [bytes]) {
        modules.push(bytes.slice());
        return new Module(bytes);
      },
    }),
  );
  machine.run({ until: 2 });
  return modules.slice(1).map(textOf);
}

afterEach(() => vi.restoreAllMocks());

test.each(readdirSync(FOLDER).filter((file) => file.endsWith('.s')))('%s', async (file) => {
  const [region, ...handlers] = await modulesOf(file, 'jit-eager');
  expect(region).toContain('(func $guest');
  const text = `;; The region at 0.\n${region}\n;; The first tier's handler for the first instruction.\n${handlers[0]}`;
  await expect(text).toMatchFileSnapshot(file.replace(/\.s$/, '.wat'));
});
