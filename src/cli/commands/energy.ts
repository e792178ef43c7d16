import type { Command } from 'commander';
import { arrayCost, DEFAULT_NODE_NM } from '../../lab/energy/model.ts';
import { shapeOfSpec } from '../../lab/energy/spec.ts';
import { significant } from '../../report/quantities.ts';
import { wholeNumber } from '../options/options.ts';

const ENERGY_VERSION = 1;

const EXAMPLES = `
Keys: entries, ways, tag-bits, data-bits, ports, out-bits, cell=hp|lop|lstp, access=parallel|sequential

Examples:
  coresmith energy cam:entries=32,tag-bits=20,data-bits=32     a fully associative TLB
  coresmith energy cache:entries=1024,ways=4 --node 22 --json  a 32 KB cache`;

function energy(spec: string, { node, json }: { node: number; json?: boolean }): void {
  const shape = shapeOfSpec(spec);
  const cost = arrayCost(shape, node);
  const { kind, entries, ways, tagBits, dataBits, ports } = shape;
  const lines = json
    ? [JSON.stringify({ version: ENERGY_VERSION, nodeNm: node, shape, ...cost }, null, 2)]
    : [
        `${kind}:entries=${entries},ways=${ways},tag-bits=${tagBits},data-bits=${dataBits},ports=${ports} at ${node} nm`,
        `  lookup   ${significant(cost.lookupPj)} pJ (tags ${significant(cost.tagPj)}, data ${significant(cost.dataPj)})`,
        `  write    ${significant(cost.writePj)} pJ`,
        `  leakage  ${significant(cost.leakageMw)} mW`,
        `  area     ${significant(cost.areaMm2)} mm²`,
        `  access   ${significant(cost.accessNs)} ns`,
        ...cost.extrapolated.map((how) => `Outside the fit, in ${how}.`),
      ];
  process.stdout.write(`${lines.join('\n')}\n`);
}

export function define(command: Command): void {
  command
    .argument('<spec>', 'cam, tlb, sram or cache, then :key=value,...')
    .option('--node <nm>', 'the process node, from 22 to 90', wholeNumber(), DEFAULT_NODE_NM)
    .option('--json', 'print JSON')
    .addHelpText('after', EXAMPLES)
    .action(energy);
}
