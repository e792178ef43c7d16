import { expose } from './calls.ts';
import { PageMachine } from './machine.ts';

expose(new PageMachine());
