// A design of one's own beside a built-in one, through `study` and through its two halves.
import { readFileSync } from 'node:fs';
import { countInput, defineDesign, priceStudy, study, traceProgram } from 'coresmith';
import victim from './victim.mjs';

const options = { designs: ['tlb:entries=2', 'victim:entries=1,victims=2'], ownDesigns: [defineDesign(victim)] };
const program = () => traceProgram(readFileSync('programs/sort.elf'), { name: 'sort', maxCycles: 50_000 });
const show = ({ results }) => {
  for (const { input, design, lookups, misses } of results) console.log(input, design, lookups, misses);
};
show(await study([await program()], options));
show(await priceStudy([await countInput(await program(), options)], options));
