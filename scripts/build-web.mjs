// The workbench, as static files that any web host can serve from any folder.
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { build } from 'esbuild';
import { watForEsbuild } from './wat.mjs';

/** What the gallery is made from, by path. */
export function exampleTexts() {
  const examples = readdirSync('examples', { recursive: true })
    .map((path) => `examples/${path.replaceAll('\\', '/')}`)
    .filter((path) => /\.(s|src|asm|inc|yaml|csv)$/i.test(path))
    .sort();
  return Object.fromEntries(examples.map((path) => [path, readFileSync(path, 'utf8')]));
}

/** The licences of the packages that were bundled, which must go with their code. */
function licencesOf(inputs) {
  const folders = new Set(inputs.flatMap((path) => /^.*node_modules\/(@[^/]+\/)?[^/]+/.exec(path)?.[0] ?? []));
  const texts = [...folders].sort().map((folder) => {
    const { name, license } = JSON.parse(readFileSync(join(folder, 'package.json'), 'utf8'));
    const file = readdirSync(folder).find((entry) => /^licen[cs]e/i.test(entry));
    return `${name} (${license})\n\n${file ? readFileSync(join(folder, file), 'utf8') : ''}`;
  });
  return [readFileSync('LICENSE', 'utf8'), ...texts].join('\n----\n\n');
}

export async function buildWeb(outdir) {
  const { metafile } = await build({
    entryPoints: [
      'src/web/index.html',
      'src/web/icon.svg',
      'src/web/main.tsx',
      'src/web/styles/main.css',
      'src/web/worker/machine-worker.ts',
      'src/web/worker/lab-worker.ts',
      'src/web/worker/rom-worker.ts',
      'src/web/worker/language-worker.ts',
    ],
    entryNames: '[name]',
    loader: { '.html': 'copy', '.svg': 'copy' },
    outdir,
    bundle: true,
    splitting: true,
    format: 'esm',
    minify: true,
    metafile: true,
    target: ['chrome123', 'firefox121', 'safari18.2'],
    // Reports are drawn in it only where there is no browser.
    external: ['linkedom'],
    plugins: [watForEsbuild],
    logLevel: 'warning',
  });
  writeFileSync(join(outdir, 'examples.json'), JSON.stringify(exampleTexts()));
  writeFileSync(join(outdir, 'licences.txt'), licencesOf(Object.keys(metafile.inputs)));
}
