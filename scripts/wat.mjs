// Lets source import WebAssembly text: `import binary from './loop.wat'` gives the assembled module's bytes.
import { readFileSync } from 'node:fs';

const WAT_FILE = /\.wat$/;
let wabt;

async function assemble(path) {
  wabt ??= import('wabt').then(({ default: load }) => load());
  const module = (await wabt).parseWat(path, readFileSync(path, 'utf8'));
  try {
    module.validate();
    return module.toBinary({}).buffer;
  } finally {
    module.destroy();
  }
}

export const watForEsbuild = {
  name: 'wat',
  setup(build) {
    build.onLoad({ filter: WAT_FILE }, async ({ path }) => ({ contents: await assemble(path), loader: 'binary' }));
  },
};

export const watForVitest = {
  name: 'wat',
  async load(path) {
    return WAT_FILE.test(path) ? `export default new Uint8Array([${await assemble(path)}]);` : undefined;
  },
};
