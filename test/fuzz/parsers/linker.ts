import { assemble, loadCpu, writeImage } from '../../../src/index.ts';
import { archiveOf } from '../../support/archive.ts';
import { LINKED_SOURCES, SCRIPTS } from '../../support/linked.ts';
import type { Parsers } from '../parser.ts';

const [START, WORK] = Object.entries(LINKED_SOURCES).map(([name, source]) => ({ name, source }));

export const linkerParsers: Parsers = {
  async script() {
    const cpu = await loadCpu('h8-300h');
    return {
      samples: Object.values(SCRIPTS),
      read: (script) =>
        assemble(cpu, [START, WORK, { name: 'a.ld', script }], { gcSections: script.length % 2 === 0, map: true }),
    };
  },
  async archive() {
    const cpu = await loadCpu('h8-300h');
    const object = writeImage(assemble(cpu, [WORK], { relocatable: true, lineInformation: true }).image, 'elf');
    return {
      samples: [archiveOf({ 'work.o': object }), archiveOf({ 'a-name-of-more-than-16.o': object })],
      read: (archive) => assemble(cpu, [START, { name: 'a.a', archive }], { defines: { _stack: 0 } }),
    };
  },
};
