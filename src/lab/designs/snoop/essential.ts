import { FETCH } from '../../../trace/references.ts';
import { bitsFor } from '../../blocks.ts';
import { defineDesign } from '../../design.ts';
import { KeyTable, NO_KEY } from '../../key-table.ts';
import { choice } from '../../spec.ts';
import { Multicore } from './multicore.ts';
import { MULTICORE } from './parameters.ts';
import { Sharing } from './sharing.ts';

const MOST_INSTRUCTIONS = 1 << 18;

/** The probes that one instruction's requests sent to other cores. */
interface Tally {
  icache: number;
  dcache: number;
  buffers: number;
  needed: number;
  firstNeeded?: string;
}

/** The bits are known only once the profile has ended. So every probe is tallied, and those not sent are taken off. */
export const essential = defineDesign({
  name: 'essential',
  title: 'Essential Snoop Probe: a compiler marks the loads and stores that need no probes',
  family: 'snoop',
  parameters: {
    ...MULTICORE,
    smc: choice(
      ['inferred', 'set', 'clear'],
      'the bit that says that the program modifies code, so instruction caches are probed',
    ),
  },

  build(values, hardware) {
    const machine = new Multicore(values, hardware);
    const { sent, needed, sentForEvictions } = machine;
    const sharing = new Sharing(bitsFor(values.line));
    const instructions = new KeyTable(MOST_INSTRUCTIONS);
    const tallies: Tally[] = [];
    let firstCodeProbe: string | undefined;
    let isProfiled = false;
    hardware.listen({
      references: (batch) => (isProfiled ? undefined : sharing.references(batch)),
      switchTo: (space) => sharing.switchTo(space),
      warmedUp() {
        tallies.length = 0;
        firstCodeProbe = undefined;
      },
    });
    return {
      stream: machine.stream,
      profiler() {
        isProfiled = true;
        return sharing;
      },
      run(rows) {
        for (let row = 0; row < rows.length; row++) {
          const dcacheBefore = sent.dcache - sentForEvictions.dcache;
          const buffersBefore = sent.buffers - sentForEvictions.buffers;
          const neededBefore = needed.dcache;
          machine.access(rows, row);
          if (needed.icache > 0) firstCodeProbe ??= rows.address(row);
          const probes = sent.dcache - sentForEvictions.dcache - dcacheBefore;
          if (probes === 0 || rows.kind[row] === FETCH) continue;
          const key = instructions.add(rows.batch.pc[rows.reference[row]] | 0, rows.space, 0);
          if (key === NO_KEY) continue;
          tallies[key] ??= { icache: 0, dcache: 0, buffers: 0, needed: 0 };
          const tally = tallies[key];
          // A request for data probes both caches of every other core.
          tally.icache += probes;
          tally.dcache += probes;
          tally.buffers += sent.buffers - sentForEvictions.buffers - buffersBefore;
          tally.needed += needed.dcache - neededBefore;
          if (tally.needed > 0) tally.firstNeeded ??= rows.address(row);
        }
      },
      finish() {
        const { isUnshared, modifiesCode } = sharing.conclude();
        const marked = tallies.filter((_, key) => isUnshared(instructions.word(key, 0), instructions.word(key, 1)));
        for (const tally of marked) {
          for (const unit of ['icache', 'dcache', 'buffers'] as const) sent[unit] -= tally[unit];
          if (tally.firstNeeded) hardware.violations('missed-snoop', 'dcache', tally.needed, tally.firstNeeded);
        }
        if (values.smc === 'clear' || (values.smc === 'inferred' && !modifiesCode)) {
          sent.icache = 0;
          if (firstCodeProbe) hardware.violations('missed-snoop', 'icache', needed.icache, firstCodeProbe);
        }
        machine.finish();
        hardware.details.markedInstructions = marked.length;
        if (!isProfiled)
          hardware.notes.add(
            'the bits are inferred from the input itself: an upper bound on what a compiler could save.',
          );
        if (sharing.overflowed)
          hardware.notes.add('the profile outgrew its tables; what did not fit counts as shared.');
      },
    };
  },
});
