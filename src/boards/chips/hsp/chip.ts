import { state, TRANSFERS_ENDED } from '../../../cpus/hsp/registers.ts';
import { InputError } from '../../../errors.ts';
import type { Core } from '../../../isa/core.ts';
import type { Services } from '../../core/services.ts';

/** The HSP's I/O registers have no addresses: its devices reach them in the processor's own state. */
export function coreOf({ processor }: Services): Core {
  if (processor.cpu.state !== state)
    throw new InputError(`this device is part of the HSP, and cannot serve the ${processor.cpu.name}`);
  return processor.core;
}

/** Sets flags in STR. */
export function endTransfers(core: Core, flags: number): void {
  core.set(TRANSFERS_ENDED, core.get(TRANSFERS_ENDED) | flags);
}
