// A hosted program starts at its first byte, which in a ROM is the table of vectors.
import { Areas } from '../analysis/areas.ts';
import { Stepper } from '../analysis/flow/step.ts';
import { Trial } from '../analysis/flow/trial.ts';
import { boardNames, builtInBoard } from '../boards/registry.ts';
import { InputError } from '../errors.ts';
import type { Image } from '../image/image.ts';
import type { Cpu } from '../isa/public.ts';
import { hex } from '../text/hex.ts';

/** Refuses what can only be a ROM, and warns of what may be one. */
export async function checkNotRom(
  name: string,
  cpu: Cpu,
  image: Image,
  warn: (message: string) => void,
): Promise<void> {
  const areas = new Areas(cpu, image.sections);
  const [reset] = cpu.vectors?.(areas.peek) ?? [];
  if (!reset || reset.address !== areas.all[0]?.start || reset.target < reset.address + reset.size) return;
  const trial = new Trial(areas, new Stepper(areas));
  if (!areas.decode(reset.target) || !trial.holdsTogether(reset.target)) return;
  const boards = (await Promise.all(boardNames().map(builtInBoard))).filter((board) => board.cpu === cpu.name);
  const advice = `add --board${boards.length > 0 ? ` with ${boards.map((board) => board.name).join(', ')} or a board file` : ''}`;
  const finding = `${name} starts with a reset vector to ${hex(reset.target)}`;
  if (!trial.holdsTogether(reset.address)) throw new InputError(`${finding}, so it is a ROM; ${advice}`);
  warn(`${finding}, it seems, but runs from its first byte; if it is a ROM, ${advice}`);
}
