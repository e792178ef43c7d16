import { join } from 'node:path';
import { build } from 'esbuild';
import { expect, test } from 'vitest';
import { watForEsbuild } from '../scripts/wat.mjs';
import { scratch } from './support/cli.ts';

function bundle(body: string, platform: 'node' | 'browser' = 'node') {
  const folder = scratch({
    'main.js': `export { default } from './answer.wat';`,
    'answer.wat': `(module\n  (func (export "answer") (result i32) ${body}))`,
  });
  const options = { bundle: true, write: false, format: 'esm', logLevel: 'silent', plugins: [watForEsbuild] } as const;
  return build({ entryPoints: [join(folder, 'main.js')], platform, target: 'es2023', ...options });
}

test.each(['node', 'browser'] as const)('a bundle for %s holds an imported .wat file, assembled', async (platform) => {
  const { outputFiles } = await bundle('(i32x4.extract_lane 1 (v128.const i32x4 0 42 0 0))', platform);
  const { default: binary } = await import(`data:text/javascript;base64,${btoa(outputFiles[0].text)}`);
  const { instance } = await WebAssembly.instantiate(binary);
  expect(instance.exports.answer()).toBe(42);
});

test.each(['(i32.nonsense)', '(i64.const 1)'])('%s fails the build, naming its line', async (body) => {
  await expect(bundle(body)).rejects.toThrow(/answer\.wat:2:/);
});
