const { readdirSync } = require('node:fs');

/** What each folder of src/ may import, besides itself, text/ and errors.ts. */
const mayImport = {
  text: [],
  isa: [],
  image: [],
  trace: [],
  samples: [],
  cpus: ['isa'],
  assembler: ['isa', 'image'],
  linker: ['isa', 'image', 'assembler'],
  analysis: ['isa', 'image'],
  disassembler: ['isa', 'image', 'assembler', 'linker', 'analysis'],
  decompiler: ['isa', 'image', 'analysis'],
  patch: ['isa', 'image', 'assembler', 'linker', 'analysis', 'decompiler'],
  engine: ['isa', 'trace'],
  hosted: ['isa', 'cpus', 'image', 'engine', 'trace'],
  boards: ['isa', 'cpus', 'image', 'engine', 'trace'],
  program: ['isa', 'cpus', 'image', 'analysis', 'assembler', 'linker', 'engine', 'hosted', 'boards', 'trace'],
  debug: ['isa', 'image', 'analysis', 'disassembler', 'engine', 'hosted', 'boards', 'trace', 'program', 'report'],
  firmware: ['image', 'linker', 'analysis', 'disassembler', 'decompiler', 'patch', 'program', 'debug'],
  language: ['isa', 'image', 'assembler', 'linker'],
  protocols: ['isa', 'cpus', 'assembler', 'linker', 'engine', 'program', 'debug', 'language'],
  lab: ['trace'],
  sweep: ['trace', 'lab'],
  report: ['trace', 'lab', 'sweep'],
};
const core = Object.keys(mayImport);
// The front ends see the whole core, and not each other.
mayImport.cli = core;
mayImport.web = core.filter((folder) => folder !== 'protocols');

for (const entry of readdirSync('src', { withFileTypes: true }))
  if (entry.isDirectory() && !mayImport[entry.name]) throw new Error(`src/${entry.name} has no row in mayImport`);

const test = '\\.test\\.tsx?$';

module.exports = {
  forbidden: [
    ...Object.entries(mayImport).map(([folder, others]) => ({
      name: `layer-${folder}`,
      severity: 'error',
      from: { path: `^src/${folder}/`, pathNot: test },
      to: { path: '^src/', pathNot: `^src/(${[folder, 'text', ...others].join('|')})/|^src/errors\\.ts$` },
    })),
    {
      // So a user's processor can do all that a built-in one does.
      name: 'descriptions-use-the-public-language',
      severity: 'error',
      from: { path: '^src/cpus/([^/]+)/', pathNot: test },
      to: { pathNot: '^src/cpus/$1/|^src/isa/public\\.ts$' },
    },
    {
      name: 'node-only-in-cli',
      severity: 'error',
      from: { path: '^src/', pathNot: `^src/cli/|${test}` },
      to: { dependencyTypes: ['core'] },
    },
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsConfig: { fileName: 'tsconfig.json' } },
};
