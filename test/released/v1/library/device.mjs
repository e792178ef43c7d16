// Devices of one's own, which use each part of the context, and a snapshot taken while one of them waits.
import { readFileSync } from 'node:fs';
import { builtInBoard, defineDevice, option, registerDevice, Simulation } from 'coresmith';

registerDevice('one-shot', defineDevice({
  summary: 'Interrupts some cycles after it is written',
  options: { vector: option.integer('Its interrupt', 0, 255), scale: option.withDefault(option.integer('Cycles in a step'), 10) },
  create(context, { vector, scale }) {
    const request = context.interrupt('DONE', vector, () => device.state.taken++);
    const alarm = context.alarm((due) => {
      device.state.rang = due;
      request.set(true);
    });
    const write = (steps) => {
      device.state.delay = steps;
      request.set(false);
      alarm.set(context.now + steps * scale);
    };
    const device = {
      state: { delay: 0, taken: 0, rang: 0 },
      registers: [{ name: 'DELAY', offset: 0, peek: () => device.state.delay, write }],
      reset: () => void (device.state = { delay: 0, taken: 0, rang: 0 }),
    };
    return device;
  },
}));

registerDevice('probe', defineDevice({
  summary: 'Prints what it can see whenever it is written',
  options: { watches: option.text('A one-shot') },
  create(context, { watches }) {
    const line = context.serial(() => {});
    const lamp = context.pin('LAMP');
    const level = context.analogue('LEVEL');
    const write = (value) => {
      const { machine, name, address, clockHz, now } = context;
      const seen = [name, address, clockHz, now, machine.cycles, machine.cpu.name, level.volts, context.device(watches).state];
      for (const byte of Buffer.from(`${JSON.stringify(seen)}\n`)) line.send(byte);
      lamp.drive(value & 1);
      context.emit({ value });
      context.unmodelled('a second probe');
    };
    return { state: {}, registers: [{ name: 'PROBE', offset: 0, peek: () => 0, write }], reset() {} };
  },
}));

const base = await builtInBoard('h8-3292');
const board = {
  ...base,
  console: 'probe',
  devices: [
    { type: 'probe', name: 'probe', address: 0x9002, watches: 'shot' },
    ...base.devices,
    { type: 'one-shot', name: 'shot', address: 0x9000, vector: 12 },
  ],
};
const source = `
        .word   start
        .org    24
        .word   done
        .org    0x100
start:  mov.w   #0xff80,sp
        mov.b   #200,r0l
        mov.b   r0l,@0x9000
        andc    #0x7f,ccr
idle:   sleep
        bra     idle
done:   dec.b   r0l
        mov.b   r0l,@0x9000
        mov.b   r0l,@0x9002
        rte
`;
const chip = await Simulation.load(source, { board });
chip.setVolts('LEVEL', 1.5);
chip.runFor(5000);
console.log(chip.output, chip.cycles, chip.pinChanges('LAMP'), chip.warnings.length);

const again = await Simulation.load(source, { board });
again.restore(readFileSync('snapshots/own-device.snapshot'));
again.runFor(4000);
console.log(again.output, again.cycles, again.pinChanges('LAMP'));
