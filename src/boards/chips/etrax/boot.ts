import type { DeviceReport } from '../../core/device.ts';
import { option } from '../../core/options.ts';
import { defineBuiltIn } from '../../core/services.ts';
import { RECEIVER, SETTINGS } from './links.ts';

const FIRST_BLOCK = { address: 0x380000f0, bytes: 784 } as const;

export const boot = defineBuiltIn({
  summary: 'The boot ROM of the ETRAX 100LX: if the pin SERIAL_BOOT is high at a reset, it loads and runs 784 bytes',
  options: { serial: option.withDefault(option.boolean('SERIAL_BOOT is high while nothing drives it'), false) },
  ports: {
    serial: { input: RECEIVER, about: 'The port that it loads from' },
    settings: { input: SETTINGS, about: 'R_BUS_STATUS, which tells the program how it was booted' },
  },
  create(context, options) {
    const { processor, busMaster, ports } = context;
    const pin = context.pin('SERIAL_BOOT', { idle: options.serial ? 1 : 0 });
    // It is an event so that it comes after the processor's own reset, and after input for the same cycle.
    const start = context.event('start', () => {
      if (pin.level === 0) return;
      device.state.isLoading = true;
      processor.isAsleep = true;
      ports.settings.target?.noteSerialBoot();
      load();
    });
    function load(): void {
      const { state } = device;
      while (state.isLoading) {
        const byte = ports.serial.target?.take();
        if (byte === undefined) return;
        busMaster.storePhysical(FIRST_BLOCK.address + state.loaded++, 1, byte);
        if (state.loaded < FIRST_BLOCK.bytes) continue;
        state.isLoading = false;
        processor.core.pc = FIRST_BLOCK.address;
        processor.isAsleep = false;
      }
    }
    const device = {
      state: { isLoading: false, loaded: 0 },
      registers: [],
      reset(isPowerUp: boolean) {
        device.state = { isLoading: false, loaded: 0 };
        ports.serial.target?.listen(load);
        if (!isPowerUp) start.set(context.now);
      },
      started: () => start.set(context.now),
      report: (): DeviceReport | undefined =>
        device.state.isLoading
          ? { text: `the boot ROM got only ${device.state.loaded} of its ${FIRST_BLOCK.bytes} bytes`, figures: {} }
          : undefined,
    };
    return device;
  },
});
