// A processor of one's own: checked, assembled, disassembled and run.
import { readFileSync } from 'node:fs';
import { assemble, disassemble, registerCpu, Simulation, writeImage } from 'coresmith';
import { checkDescription } from 'coresmith/isa';
import tutor from './tutor.mjs';

console.log(checkDescription(tutor));
registerCpu(tutor);
const source = readFileSync('library/primes.s', 'utf8');
const { image } = assemble(tutor, [{ name: 'primes.s', source }]);
console.log(Buffer.from(writeImage(image, 'bin')).toString('hex'));
console.log(/ldb\s+r3/.test(await disassemble(tutor, image)));
const chip = await Simulation.load(source, { board: readFileSync('library/tutor.yaml', 'utf8') });
console.log(chip.run(), chip.output, chip.cycles, chip.instructions);
