/** What each folder of src/ may import, besides itself, text/ and errors.ts. */
const mayImport = {
  text: [],
  isa: [],
  image: [],
  trace: [],
  samples: [],
  cpus: ['isa'],
  assembler: ['isa', 'image'],
  disassembler: ['isa', 'image', 'assembler'],
  engine: ['isa', 'trace'],
  boards: ['isa', 'cpus', 'image', 'engine', 'trace'],
  lab: ['trace'],
  sweep: ['trace', 'lab'],
  debug: ['isa', 'image', 'disassembler', 'engine', 'boards', 'trace', 'program', 'report'],
  report: ['trace', 'lab', 'sweep'],
  program: ['isa', 'cpus', 'image', 'assembler', 'engine', 'boards', 'trace'],
};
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
      name: 'node-only-in-cli',
      severity: 'error',
      from: { path: '^src/', pathNot: `^src/cli/|${test}` },
      to: { dependencyTypes: ['core'] },
    },
    { name: 'no-cycles', severity: 'error', from: {}, to: { circular: true } },
  ],
  options: { doNotFollow: { path: 'node_modules' }, tsConfig: { fileName: 'tsconfig.json' } },
};
