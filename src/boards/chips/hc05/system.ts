import { STOP_SIGNAL } from '../../../cpus/m6805/interrupts.ts';
import { INT_LOW } from '../../../cpus/m6805/registers.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';

export const VECTOR = { irq: 0xfffa, timer: 0xfff8, sci: 0xfff6 };
/** The oscillator settles for this long after STOP. */
const RESTART_CYCLES = 4064;

export const system = defineBuiltIn({
  summary: "The 68HC05's IRQ pin, its priorities, and stop mode",
  options: { trigger: option.withDefault(option.choice('What makes IRQ request', ['edge', 'level']), 'edge') },
  ports: { stop: { output: 'level', about: 'STOP has stopped the oscillator' } },
  create(context, { trigger }) {
    const { core } = context.processor;
    const isHeldLow = () => trigger === 'level' && pin.level === 0;
    const request = context.interrupt('irq', VECTOR.irq, () => {
      device.state.hasEdge = false;
      if (device.state.isStopped) {
        core.addCycles(RESTART_CYCLES);
        device.state.isStopped = false;
      }
      update();
    });
    const pin = context.pin('IRQ', {
      idle: 1,
      onChange(level) {
        device.state.hasEdge ||= level === 0;
        update();
      },
    });
    const rank = context.controlInterrupts({
      // Priority falls with the vector's address.
      request: ({ vector }) =>
        device.state.isStopped && vector !== VECTOR.irq ? undefined : { vector, level: vector },
    });

    function update(): void {
      core.set(INT_LOW, 1 - pin.level);
      request.set(device.state.hasEdge || isHeldLow());
      rank();
      context.ports.stop.update();
    }

    const device = {
      state: { hasEdge: false, isStopped: false },
      registers: [],
      reset() {
        device.state = { hasEdge: false, isStopped: false };
        update();
      },
      signal(name: string) {
        device.state.isStopped ||= name === STOP_SIGNAL;
        update();
      },
    };
    context.ports.stop.follow(() => device.state.isStopped);
    return device;
  },
});
