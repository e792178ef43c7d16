import assert from 'node:assert';
import { unzipSync, zipSync } from 'fflate';
import { editedHints } from '../../../src/analysis/edit-hints.ts';
import { parseHints } from '../../../src/analysis/hints.ts';
import { loadCpu } from '../../../src/cpus/registry.ts';
import { type Project, textOf as textOfFile } from '../../../src/web/project.ts';
import { programFilesInZip, projectInZip, zipOf } from '../../../src/web/projects/zip.ts';
import { accepts, type Parsers, textOf } from '../parser.ts';

const PROJECT: Project = {
  main: 'a.s',
  files: { 'a.s': ' nop\n', 'inc/b.inc': Uint8Array.of(0x3b, 0xe9), 'a.hints': 'name 0 a\n' },
  encodings: { 'inc/b.inc': 'windows-1252' },
  hints: 'a.hints',
  origin: 0x100,
  breakpoints: [{ file: 'a.s', line: 1 }],
  traps: ['watch a'],
};

function openZip(zip: Uint8Array): void {
  programFilesInZip('a.zip', zip);
  const project = projectInZip('a.zip', zip);
  if (!project) return;
  for (const name of Object.keys(project.files)) textOfFile(project, name);
  zipOf(project);
}

export const workbenchParsers: Parsers = {
  'project-zip': () => ({
    samples: [zipOf(PROJECT), zipSync(unzipSync(zipOf(PROJECT)), { level: 0 })],
    read: openZip,
  }),
  'project-manifest': () => {
    const entries = unzipSync(zipOf(PROJECT));
    return {
      samples: [entries['coresmith-project.json']],
      read: (input) => openZip(zipSync({ ...entries, 'coresmith-project.json': input }, { level: 0 })),
    };
  },
  'edited-hints': async () => {
    const cpu = await loadCpu('h8-300');
    return {
      samples: [
        'version 1\nname 0x10 a # b\ncomment 0x10 c\nentry 0x14 d er0=1\ntargets 0x14 0x16 0x18\nnumber 0x14\nwords 0x10-0x13 a\ntext 0x20 - 0x2f e\ntype struct s {\n int a;\n};\nvariable 0x10 struct s a\n',
      ],
      async read(input) {
        const text = textOf(input).replace(/\r\n?/g, '\n');
        for (const edit of [
          { kind: 'name', address: 0x10, name: 'z' },
          { kind: 'comment', address: 0x10, lines: ['y'] },
          { kind: 'bytes', start: 0x12, end: 0x22 },
        ] as const) {
          let edited = '';
          if (!(await accepts(() => (edited = editedHints(text, 'a', cpu, edit))))) return;
          assert(
            await accepts(() => parseHints(new TextEncoder().encode(edited), 'a', cpu)),
            'the edited hints do not parse',
          );
        }
      },
    };
  },
};
