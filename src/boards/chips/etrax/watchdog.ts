import { VECTOR } from '../../../cpus/cris/exceptions.ts';
import type { IoRegister } from '../../core/device.ts';
import { defineBuiltIn } from '../../core/services.ts';

const SECONDS = { toNmi: 0.1, thenToReset: 0.0033 } as const;
const KEY = 0b1110;

export const watchdog = defineBuiltIn({
  summary: 'The watchdog of the ETRAX 100LX: an NMI after 0.1 s, and a reset 3.3 ms later',
  options: {},
  ports: { nmi: { output: 'interrupt', about: 'It has run out' } },
  create(context) {
    const after = (seconds: number) => context.now + Math.round(seconds * context.clockHz);
    const line = context.ports.nmi.request('watchdog', VECTOR.nmi);
    const timeout = context.event('timeout', () => {
      if (line.isRaised) return context.resetChip('the watchdog');
      line.set(true);
      timeout.set(after(SECONDS.thenToReset));
    });
    function write(bits: number, written: number): void {
      const isRunning = device.state.control & 1;
      // Once it runs, it heeds only the inverse of the last key.
      if (!(written & 1) || (isRunning && (bits & KEY) !== (~device.state.control & KEY))) return;
      device.state.control = bits & 15;
      line.set(false);
      timeout.set(bits & 1 ? after(SECONDS.toNmi) : Infinity);
    }
    const register: IoRegister = { name: 'R_WATCHDOG', offset: 0x24, size: 4, peek: () => 0, write };
    const device = {
      state: { control: 0 },
      registers: [register],
      reset() {
        device.state = { control: 0 };
      },
    };
    return device;
  },
});
