/** The TLBs for a Java virtual machine: J-iTLB with or without an object iTLB, J-dTLB, and all of them together. */
import { FETCH, WRITE } from '../../trace/references.ts';
import { bitsFor } from '../blocks.ts';
import { defineDesign, type Model } from '../design.ts';
import type { Hardware } from '../hardware.ts';
import { KeyTable, NO_KEY } from '../key-table.ts';
import { type Values, whole } from '../spec.ts';
import { JVM, type Rows } from '../streams/rows.ts';
import { cycles, ITLB_SHAPE, itlb, itlbOptions, page, TLB_FEATURES, tlbFeatures } from './parameters.ts';

const fetchParameters = (objectEntries: number) => ({
  jvm: whole(2, "entries for the virtual machine's own code"),
  application: whole(32, 'entries for all other code'),
  object: whole(objectEntries, 'entries of an object iTLB in front of those; 0 for none', { min: 0 }),
  'l2-cycles': cycles(1, 'cycles that its miss adds'),
  page,
});
const DATA = { read: whole(32, 'entries of the read TLB'), write: whole(8, 'entries of the write TLB'), page };

/** The router compares an address with both ends of the virtual machine's code. */
const ROUTER_COMPARISONS = 2;
const MOST_WRITTEN_PAGES = 1 << 20;

interface Path {
  translate(rows: Rows, row: number): void;
  /** Sees the data rows too. */
  watch?(rows: Rows, row: number): void;
}

/** Tells the virtual machine's code from the application's: by region, or else by whether the run wrote its page. */
function jvmCode(hardware: Hardware) {
  const { regions } = hardware.environment;
  const written = new KeyTable(MOST_WRITTEN_PAGES);
  let version = 0;
  let isGiven = false;
  return {
    watch(rows: Rows, row: number) {
      if (!isGiven && rows.writes[row] > 0) written.add(rows.low[row], rows.high[row], rows.space);
    },
    includes(rows: Rows, row: number): boolean {
      if (version !== regions.version) {
        version = regions.version;
        isGiven = regions.of().some(({ kind }) => kind === 'jvm');
        if (!isGiven)
          hardware.notes.add(
            "no jvm region was given, so it is inferred: code is the application's if the run wrote its page.",
          );
      }
      return isGiven ? rows.region[row] === JVM : written.find(rows.low[row], rows.high[row], rows.space) === NO_KEY;
    },
  };
}

function splitFetches(values: Values<ReturnType<typeof fetchParameters>>, hardware: Hardware): Path {
  const tlb = (part: 'jvm' | 'application' | 'object') =>
    hardware.tlb({ name: `${part}-itlb`, side: 'fetch', entries: values[part], pageBytes: values.page });
  const [jvm, application] = [tlb('jvm'), tlb('application')];
  const first =
    values.object > 0 ? { tlb: tlb('object'), waiting: hardware.stall('second level', 'fetch') } : undefined;
  const comparisons = hardware.logic('router', 'fetch', 'comparator', (bits) => bits - bitsFor(values.page));
  const code = jvmCode(hardware);
  return {
    watch: code.watch,
    translate(rows, row) {
      comparisons.count += rows.count[row] * ROUTER_COMPARISONS;
      if (code.includes(rows, row)) jvm.translate(rows, row);
      else if (!first) application.translate(rows, row);
      else if (!first.tlb.lookup(rows, row)) {
        first.waiting.count += values['l2-cycles'];
        application.translateOnce(rows, row);
        first.tlb.fill(rows, row);
      }
    },
  };
}

function splitData(values: Values<typeof DATA>, hardware: Hardware): Path {
  const tlb = (part: 'read' | 'write') =>
    hardware.tlb({ name: `${part}-tlb`, side: 'data', entries: values[part], pageBytes: values.page });
  const [reads, writes] = [tlb('read'), tlb('write')];
  return { translate: (rows, row) => (rows.kind[row] === WRITE ? writes : reads).translate(rows, row) };
}

function javaModel(pageBytes: number, fetches: Path, data: Path): Model {
  return {
    stream: { blockBytes: pageBytes, fold: 'fetches', regions: fetches.watch !== undefined },
    run(rows) {
      for (let row = 0; row < rows.length; row++) {
        if (rows.kind[row] === FETCH) fetches.translate(rows, row);
        else {
          fetches.watch?.(rows, row);
          data.translate(rows, row);
        }
      }
    },
  };
}

export const jItlb = defineDesign({
  name: 'j-itlb',
  title: "instruction TLBs for a virtual machine's code and for the application's, with an optional object iTLB",
  family: 'tlb',
  parameters: {
    ...fetchParameters(0),
    dtlb: whole(32, 'entries of the data TLB, which is conventional'),
    ...TLB_FEATURES,
  },
  build(values, hardware) {
    hardware.tlbFeatures = tlbFeatures(values);
    const fetches = splitFetches(values, hardware);
    const data = hardware.tlb({ name: 'dtlb', side: 'data', entries: values.dtlb, pageBytes: values.page });
    return javaModel(values.page, fetches, data);
  },
});

export const jDtlb = defineDesign({
  name: 'j-dtlb',
  title: 'one data TLB for reads and one for writes',
  family: 'tlb',
  parameters: { ...DATA, itlb, ...ITLB_SHAPE, ...TLB_FEATURES },
  build(values, hardware) {
    hardware.tlbFeatures = tlbFeatures(values);
    const fetches = hardware.tlb(itlbOptions(values));
    return javaModel(values.page, fetches, splitData(values, hardware));
  },
});

export const java = defineDesign({
  name: 'java',
  title: 'J-iTLB, the object iTLB and J-dTLB together',
  family: 'tlb',
  parameters: { ...fetchParameters(8), ...DATA, ...TLB_FEATURES },
  build(values, hardware) {
    hardware.tlbFeatures = tlbFeatures(values);
    return javaModel(values.page, splitFetches(values, hardware), splitData(values, hardware));
  },
});
