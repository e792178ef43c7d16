import { defineDevice, type IoRegister } from '../device.ts';

const OFFSETS = {
  R_WAITSTATES: 0x00,
  R_BUS_CONFIG: 0x04,
  R_DRAM_TIMING: 0x08,
  R_DRAM_CONFIG: 0x0c,
  R_PORT_G_DATA: 0x28,
  R_GEN_CONFIG: 0x2c,
  R_PORT_PA_SET: 0x30,
  R_GEN_CONFIG_II: 0x34,
  R_PORT_PB_SET: 0x38,
  R_ALT_SER_BAUDRATE: 0x5c,
};

export const setup = defineDevice({
  summary: 'The bus, DRAM and pin set-up registers of the ETRAX 100LX, which keep what is written and change nothing',
  options: {},
  create() {
    const device = {
      state: {} as Record<string, number>,
      registers: Object.entries(OFFSETS).map(
        ([name, offset]): IoRegister => ({
          name,
          offset,
          size: 4,
          peek: (): number => device.state[name] ?? 0,
          write(word) {
            device.state[name] = word;
          },
        }),
      ),
      reset() {
        device.state = {};
      },
    };
    return device;
  },
});
