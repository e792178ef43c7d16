// Assembles the lab's one WebAssembly loop: node scripts/run-typescript.mjs scripts/build-split.ts
import { readFileSync, writeFileSync } from 'node:fs';
import loadWabt from 'wabt';

const wabt = await loadWabt();
const { buffer } = wabt.parseWat('split.wat', readFileSync('src/lab/streams/split.wat', 'utf8')).toBinary({});
const lines =
  Buffer.from(buffer)
    .toString('base64')
    .match(/.{1,100}/g) ?? [];
writeFileSync(
  'src/lab/streams/split-binary.ts',
  `// Written from split.wat by scripts/build-split.ts. Do not edit.\nexport const SPLIT_BINARY = \`\n${lines.join('\n')}\`;\n`,
);
