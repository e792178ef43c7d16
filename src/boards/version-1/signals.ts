// Before there were ports, the H8's devices called each other's `signal`. A user's device could take either side.
import type { AnyDeviceType, CommonContext, Device } from '../core/device.ts';
import type { Ports, PortTable } from '../core/ports.ts';

const INPUTS = {
  nmi: { input: 'pulse', about: 'Calls its signal method with "nmi"' },
  watchdogReset: { input: 'pulse', about: 'Calls its signal method with "watchdog reset"' },
  otherDividers: { input: 'level', about: 'Calls its signal method with "other dividers"' },
} as const satisfies PortTable;

const INPUT_OF_SIGNAL = new Map([
  ['nmi', 'nmi'],
  ['watchdog reset', 'watchdogReset'],
  ['other dividers', 'otherDividers'],
]);

/** Gives a user's type that declares no ports the inputs that its `signal` could stand for. */
export function withInputsAsSignals(type: AnyDeviceType): AnyDeviceType {
  if (type.isBuiltIn || type.ports) return type;
  return {
    summary: type.summary,
    options: type.options,
    ports: INPUTS,
    create(context: CommonContext<Ports<typeof INPUTS>>, options) {
      const device = type.create(context, options);
      context.ports.nmi.listen(() => device.signal?.('nmi', undefined));
      context.ports.watchdogReset.listen(() => device.signal?.('watchdog reset', undefined));
      context.ports.otherDividers.listen((isHigh) => device.signal?.('other dividers', Number(isHigh)));
      return device;
    },
  };
}

/** A built-in device as `context.device` gives it: a signal that an input has replaced goes to that input. */
export function withSignalsAsInputs(device: Device, drive: (input: string, isHigh: boolean) => void): Device {
  const signal: Device['signal'] = (name, value) => {
    const input = INPUT_OF_SIGNAL.get(name);
    if (input) drive(input, value !== 0);
    else device.signal?.(name, value);
  };
  return new Proxy(device, { get: (target, key) => (key === 'signal' ? signal : Reflect.get(target, key)) });
}
